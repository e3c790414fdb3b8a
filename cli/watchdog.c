/* The ending is as sudden as a kill, so it too leaves each file old or new. */
#include "cli/watchdog.h"

#include "runtime/machine/settings.h"

#include <poll.h>
#include <signal.h>
#include <unistd.h>

enum {
    GRACE = 2 * MICROSECONDS_PER_SECOND, /* for the orderly ending, which says more */
};

static void end_run(int number)
{
    static const char message[] =
        "greenbar: error: the run did not end within the time that --timeout allows\n";
    (void)number;
    /* A full pipe may be the very thing that the run is waiting for. */
    if (poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, 0) > 0)
        (void)!write(STDERR_FILENO, message, sizeof message - 1);
    _Exit(STATUS_FAILURE);
}

Watchdog watchdog_set(Microseconds timeout)
{
    Watchdog watchdog = {0};
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN};
    watchdog.is_set = timeout && timer_create(CLOCK_MONOTONIC, &event, &watchdog.timer) == 0;
    if (watchdog.is_set) {
        struct itimerspec once = {.it_value = clock_span(timeout + GRACE)};
        sigaction(SIGRTMIN, &(struct sigaction){.sa_handler = end_run}, NULL);
        timer_settime(watchdog.timer, 0, &once, NULL);
    }
    return watchdog;
}

void watchdog_cancel(Watchdog *watchdog)
{
    if (watchdog->is_set)
        timer_delete(watchdog->timer);
    watchdog->is_set = false;
}
