#pragma once

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Moves *cursor to the start of the next word and returns its length, or 0 at the end of the text. */
size_t next_word(char const** cursor);

#ifdef __cplusplus
}
#endif
