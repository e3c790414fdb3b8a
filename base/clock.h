/* The time of day, for date stamps and for guests. */
#pragma once

#include "base/diagnostics.h"

#include <time.h>

/* A span of time, or a moment counted from the start of 1970 (UTC). */
typedef int64_t Microseconds;

#define MICROSECONDS_PER_SECOND INT64_C(1000000)
#define FOREVER INT64_MAX

typedef struct Clock {
    Microseconds start; /* the date that tools stamp on their output */
    Microseconds host_start;
    bool pinned; /* by SOURCE_DATE_EPOCH; local time is then UTC */
} Clock;

/* Starts at `epoch`, the value of SOURCE_DATE_EPOCH, or at the host's time if that is null. */
bool clock_start(Clock *clock, const char *epoch, Diagnostics *diag);

/* Never goes backward. */
Microseconds clock_now(const Clock *clock);

struct tm clock_local_time(const Clock *clock, Microseconds moment);

/* A moment as System/370's time-of-day clock holds it: bit 51 counts microseconds from 1900. */
uint64_t clock_to_tod(Microseconds moment);

/* A length of time as the host's calls take it. */
struct timespec clock_span(Microseconds length);
