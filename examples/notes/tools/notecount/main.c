#include <stdio.h>

/* Counts the notes on standard input: one per line. */
int main(void)
{
	unsigned long count = 0;
	for(int c; (c = getchar()) != EOF;)
		count += c == '\n';
	printf("%lu\n", count);
	return 0;
}
