#pragma once

#include <istream>
#include <map>
#include <string>
#include <vector>

struct tally
{
	using entry = std::pair<std::string, std::size_t>;

	void read(std::istream& in);
	std::vector<entry> most_frequent(std::size_t limit) const;

private:
	std::map<std::string, std::size_t> counts;
};
