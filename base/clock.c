#include "base/clock.h"

#define SECONDS_FROM_1900_TO_1970 INT64_C(2208988800)
#define LAST_SECOND_OF_9999 INT64_C(253402300799)

static Microseconds host_time(clockid_t which)
{
    struct timespec now;
    clock_gettime(which, &now);
    return now.tv_sec * MICROSECONDS_PER_SECOND + now.tv_nsec / 1000;
}

bool clock_start(Clock *clock, const char *epoch, Diagnostics *diag)
{
    *clock = (Clock){host_time(CLOCK_REALTIME), host_time(CLOCK_MONOTONIC), epoch && *epoch};
    if (!epoch || !*epoch)
        return true;
    uint64_t seconds;
    if (!str_to_unsigned(str_from(epoch), 10, LAST_SECOND_OF_9999, &seconds))
        return diag_fail(diag, NULL, "SOURCE_DATE_EPOCH is '%s', not a count of seconds", epoch);
    clock->start = (Microseconds)seconds * MICROSECONDS_PER_SECOND;
    return true;
}

Microseconds clock_now(const Clock *clock)
{
    return clock->start + (host_time(CLOCK_MONOTONIC) - clock->host_start);
}

struct tm clock_local_time(const Clock *clock, Microseconds moment)
{
    time_t seconds = moment / MICROSECONDS_PER_SECOND;
    struct tm parts = {0};
    (clock->pinned ? gmtime_r : localtime_r)(&seconds, &parts);
    return parts;
}

uint64_t clock_to_tod(Microseconds moment)
{
    return (uint64_t)(moment + SECONDS_FROM_1900_TO_1970 * MICROSECONDS_PER_SECOND) << 12;
}

struct timespec clock_span(Microseconds length)
{
    return (struct timespec){length / MICROSECONDS_PER_SECOND,
                             length % MICROSECONDS_PER_SECOND * 1000};
}
