#include <tally/tally.h>

#include <cstdio>
#include <fstream>
#include <iostream>

// Prints the most frequent words of the given files, or of standard input.
int main(int argc, char* argv[])
{
	tally words;
	if(argc == 1)
		words.read(std::cin);

	for(int i = 1; i < argc; ++i)
	{
		std::ifstream file(argv[i]);
		if(!file)
		{
			std::perror(argv[i]);
			return 1;
		}
		words.read(file);
	}

	for(auto const& [word, count] : words.most_frequent(5))
		std::printf("%4zu %s\n", count, word.c_str());
}
