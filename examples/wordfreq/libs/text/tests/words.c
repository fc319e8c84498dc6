#include <text/words.h>

int main(void)
{
	char const* text = "  ... hello, world";
	return next_word(&text) == 5 && *text == 'h' ? 0 : 1;
}
