#include "words.h"

#include <ctype.h>

static int is_letter(char c)
{
	return isalpha((unsigned char)c) || (c & 0x80);
}

size_t next_word(char const** cursor)
{
	while(**cursor && !is_letter(**cursor))
		++*cursor;

	size_t length = 0;
	while(is_letter((*cursor)[length]))
		++length;
	return length;
}
