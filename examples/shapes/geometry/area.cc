module geometry;

double area(const Point *corners, int count) {
	double twice = 0;
	for (int at = 0; at < count; at++) twice += cross(corners[at], corners[(at + 1) % count]);
	return (twice < 0 ? -twice : twice) / 2;
}
