/* Host memory. These never return null: exhaustion goes to out_of_memory(). */
#pragma once

#include "base/common.h"

#include <stdlib.h>

/* Defined by the program that links the library, since only it may print and exit. */
_Noreturn void out_of_memory(void);

/* Hears of each request beforehand. A program that limits its memory defines its own. */
void memory_will_take(size_t size);

/* Zeroed. Release with free(). */
__attribute__((returns_nonnull)) void *memory_alloc(size_t size);
__attribute__((returns_nonnull)) void *memory_resize(void *block, size_t count, size_t item_size);

#define NEW(Type) ((Type *)memory_alloc(sizeof(Type)))
