#include <cstdio>

import geometry;

int main() {
	const Point house[] = {{0, 0}, {4, 0}, {4, 3}, {2, 5}, {0, 3}};
	std::printf("The house covers %g\n", area(house, 5));
}
