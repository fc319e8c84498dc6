export module geometry;
export import :point;

// The corners are in order, clockwise or not.
export double area(const Point *corners, int count);
