#include "tally.h"

#include <text/words.h>

#include <algorithm>
#include <cctype>

void tally::read(std::istream& in)
{
	for(std::string line; std::getline(in, line);)
	{
		for(char& c : line)
			c = std::tolower(static_cast<unsigned char>(c));

		char const* cursor = line.c_str();
		while(std::size_t length = next_word(&cursor))
		{
			++counts[std::string(cursor, length)];
			cursor += length;
		}
	}
}

std::vector<tally::entry> tally::most_frequent(std::size_t limit) const
{
	std::vector<entry> entries(counts.begin(), counts.end());
	std::stable_sort(entries.begin(), entries.end(), [](entry const& a, entry const& b){ return a.second > b.second; });
	entries.resize(std::min(limit, entries.size()));
	return entries;
}
