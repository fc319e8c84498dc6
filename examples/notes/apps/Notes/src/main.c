#include <stdio.h>

int main(int argc, char* argv[])
{
	if(argc == 1)
		return puts("Notes " APP_VERSION) < 0;

	FILE* notes = fopen("notes.txt", "a");
	if(!notes)
	{
		perror("notes.txt");
		return 1;
	}
	for(int i = 1; i < argc; ++i)
		fprintf(notes, "%s%c", argv[i], i + 1 < argc ? ' ' : '\n');
	return fclose(notes) != 0;
}
