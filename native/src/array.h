// Memory for vectors and factors.
#ifndef S4J_ARRAY_H
#define S4J_ARRAY_H

#include <stddef.h>

// Returns zeros that start on a cache line, or NULL if memory is short.
void *s4j_array_new(size_t bytes);

// Takes NULL too.
void s4j_array_free(void *array);

#endif
