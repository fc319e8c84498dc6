import geometry;

int main() {
	const Point clockwise[] = {{0, 0}, {0, 2}, {3, 0}};
	return area(clockwise, 3) != 3;
}
