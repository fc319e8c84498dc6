#include <tally/tally.h>

#include <sstream>

int main()
{
	std::istringstream text("b a B");
	tally words;
	words.read(text);
	return words.most_frequent(1).at(0) == tally::entry("b", 2) ? 0 : 1;
}
