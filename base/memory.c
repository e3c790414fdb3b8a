#include "base/memory.h"

__attribute__((weak)) void memory_will_take(size_t size)
{
    (void)size;
}

void *memory_alloc(size_t size)
{
    memory_will_take(size);
    void *block = calloc(1, MAX(size, 1));
    if (!block)
        out_of_memory();
    return block;
}

void *memory_resize(void *block, size_t count, size_t item_size)
{
    memory_will_take(count * item_size); /* if this wraps around, the next line fails */
    void *resized = reallocarray(block, MAX(count, 1), item_size);
    if (!resized)
        out_of_memory();
    return resized;
}
