/* Ends a run that has outlasted --timeout in a place where it does not look at the clock. */
#pragma once

#include "base/clock.h"

typedef struct Watchdog {
    bool is_set;
    timer_t timer;
} Watchdog;

/* A timeout of 0 sets none. */
Watchdog watchdog_set(Microseconds timeout);
void watchdog_cancel(Watchdog *watchdog);
