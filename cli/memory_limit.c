/*
 * Ends a run that has no more memory. The limit lies behind every limit of a service, so that a
 * guest which hoards something else gets a message, before the host kills whatever it chooses.
 */
#include "base/memory.h"
#include "runtime/machine/settings.h"

#include <malloc.h>
#include <stdio.h>

enum {
    MOST_GIGABYTES = 4,
    BYTES_BETWEEN_LOOKS = 64 << 20, /* a look walks the allocator's lists */
};

static _Noreturn void give_up(void)
{
    _Exit(STATUS_FAILURE); /* this may be a task's stack, on which no exit handler should run */
}

_Noreturn void out_of_memory(void)
{
    fflush(stdout);
    fputs("greenbar: error: out of memory\n", stderr);
    give_up();
}

static uint64_t bytes_in_use(void)
{
#ifdef __GLIBC__
#if __GLIBC_PREREQ(2, 33)
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
#endif
#endif
    return 0;
}

void memory_will_take(size_t size)
{
    static uint64_t since_last_look;
    const uint64_t limit = (uint64_t)MOST_GIGABYTES << 30;
    since_last_look += MIN(size, limit);
    if (since_last_look < BYTES_BETWEEN_LOOKS)
        return;
    since_last_look = 0;
    if (size < limit && bytes_in_use() < limit - size)
        return;
    fflush(stdout);
    fprintf(stderr, "greenbar: error: this needs more than %d GB of memory, which is the limit\n",
            MOST_GIGABYTES);
    give_up();
}
