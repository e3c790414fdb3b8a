/*
 * Gives each ready machine a slice in turn, in the order of logon, and sleeps when none is ready.
 * A slice is a count of instructions, so only timers and host files can change the order of events.
 * For the same reason a script's next line is typed only once the last has had its effect.
 */
#include "runtime/cp/private.h"
#include "runtime/machine/task.h"

#include <errno.h>
#include <poll.h>

enum {
    SLICE_INSTRUCTIONS = 100000,
    SCRIPT_PATIENCE = 200, /* rounds for which busy machines can hold up a script */
    POLL_INTERVAL = 2000,  /* microseconds, while machines are busy */
};

typedef struct Scheduler {
    CpSystem *system;
    VECTOR(struct pollfd) files;
    Microseconds now;
    Microseconds next_poll;
    Microseconds time_limit;
    unsigned rounds_held;
    bool input_ended;
    bool output_failed;
} Scheduler;

/* What a round leaves behind. */
typedef struct Outlook {
    bool ready;       /* some machine can run */
    bool calculating; /* some machine waits for a process of ours */
    Microseconds due;
} Outlook;

void cp_system_shut_down(CpSystem *system)
{
    system->shutting_down = true;
}

void cp_system_watch(CpSystem *system, const CpWatch *watch)
{
    vector_push(&system->watches, *watch);
}

void cp_system_unwatch(CpSystem *system, int fd)
{
    for (size_t i = system->watches.count; i--;)
        if (system->watches.items[i].fd == fd)
            vector_remove(&system->watches, i);
}

static void run_slice(Scheduler *scheduler, Cp *cp)
{
    CpSystem *system = scheduler->system;
    system->dispatched = cp;
    system->dispatched_at = scheduler->now;
    cp->state = machine_run_slice(cp->machine, SLICE_INSTRUCTIONS);
    scheduler->now = clock_now(system->settings->clock);
    cp->time_used += scheduler->now - system->dispatched_at;
    system->dispatched = NULL;
    if (cp->state == MACHINE_WAITING) {
        cp->due = machine_next_timer(cp->machine);
        cp->awaited_fd = machine_awaited_file(cp->machine);
    } else if (cp->state == MACHINE_ENDED && !cp->fate) {
        cp_note_stop(cp);
    }
}

static bool is_calculating(const Cp *cp)
{
    return cp->state == MACHINE_WAITING && cp->awaited_fd >= 0;
}

static void await_calculation(const Scheduler *scheduler, Cp *cp)
{
    Microseconds left = scheduler->time_limit - scheduler->now;
    poll(&(struct pollfd){.fd = cp->awaited_fd, .events = POLLIN}, 1,
         (int)MIN(MAX(left / 1000, 0), INT32_MAX));
    cp->state = MACHINE_RUNNABLE;
}

static Outlook run_round(Scheduler *scheduler)
{
    CpSystem *system = scheduler->system;
    for (size_t i = 0; i < system->users.count && !system->shutting_down; i++) {
        Cp *cp = system->users.items[i];
        if (!cp->fate && (cp->state == MACHINE_RUNNABLE ||
                          (cp->state == MACHINE_WAITING && cp->due <= scheduler->now)))
            run_slice(scheduler, cp);
        if (system->options.repeatable && is_calculating(cp))
            await_calculation(scheduler, cp);
    }
    for (size_t i = system->users.count; i--;)
        if (system->users.items[i]->fate)
            cp_meet_fate(system->users.items[i]);
    Outlook outlook = {.due = FOREVER};
    VECTOR_EACH (user, &system->users) {
        outlook.ready |= (*user)->state == MACHINE_RUNNABLE;
        outlook.calculating |= is_calculating(*user);
        if ((*user)->state == MACHINE_WAITING)
            outlook.due = MIN(outlook.due, (*user)->due);
    }
    return outlook;
}

static bool script_may_go_on(Scheduler *scheduler, const Outlook *outlook)
{
    const Cp *cp = scheduler->system->console->user;
    bool stopped = !cp || cp->state == MACHINE_ENDED;
    bool waits = !stopped && cp->state == MACHINE_WAITING;
    bool reads = stopped || (waits && cp->awaited_fd == LINE_READER_FED);
    if (outlook->ready || outlook->calculating)
        return reads && ++scheduler->rounds_held > SCRIPT_PATIENCE;
    return reads || cp->due == FOREVER;
}

static bool take_typing(Scheduler *scheduler)
{
    const Settings *settings = scheduler->system->settings;
    Str line;
    if (!line_reader_ready(settings->input))
        return false;
    scheduler->rounds_held = 0;
    scheduler->input_ended = !line_reader_next(settings->input, &line);
    if (!scheduler->input_ended)
        cp_terminal_type(scheduler->system->console, line);
    else if (settings->input->error)
        diag_fail(settings->diag, NULL, "cannot read standard input: %s",
                  strerror(settings->input->error));
    return true;
}

static void add_file(Scheduler *scheduler, int fd, short events)
{
    vector_push(&scheduler->files, (struct pollfd){.fd = fd, .events = events});
}

/* A watcher may add and remove watches, so each is found afresh. */
static void answer_file(CpSystem *system, int fd)
{
    VECTOR_EACH (user, &system->users)
        if (is_calculating(*user) && (*user)->awaited_fd == fd)
            (*user)->state = MACHINE_RUNNABLE;
    VECTOR_EACH (watch, &system->watches) {
        if (watch->fd == fd) {
            watch->ready(watch->context);
            return;
        }
    }
}

static void poll_files(Scheduler *scheduler, bool with_input, Microseconds until)
{
    CpSystem *system = scheduler->system;
    scheduler->files.count = 0;
    if (with_input)
        add_file(scheduler, system->settings->input->fd, POLLIN);
    VECTOR_EACH (watch, &system->watches)
        add_file(scheduler, watch->fd, watch->events ? watch->events(watch->context) : POLLIN);
    VECTOR_EACH (user, &system->users)
        if (is_calculating(*user))
            add_file(scheduler, (*user)->awaited_fd, POLLIN);
    Microseconds delay = MAX(until - scheduler->now, 0);
    struct timespec span = clock_span(delay);
    if (fflush(system->settings->output) != 0) {
        diag_fail(system->settings->diag, NULL, "cannot write to standard output: %s",
                  strerror(errno));
        scheduler->output_failed = true;
        cp_system_shut_down(system);
    }
    if (system->options.log)
        fflush(system->options.log);
    if (!system->shutting_down && ppoll(scheduler->files.items, scheduler->files.count,
                                        until == FOREVER ? NULL : &span, NULL) > 0)
        VECTOR_EACH (file, &scheduler->files)
            if (file->revents)
                answer_file(system, file->fd);
    scheduler->now = clock_now(system->settings->clock);
    scheduler->next_poll = scheduler->now + POLL_INTERVAL;
}

static bool can_change(const Scheduler *scheduler, const Outlook *outlook)
{
    VECTOR_EACH (watch, &scheduler->system->watches)
        if (watch->keeps_running)
            return true;
    return outlook->ready || outlook->calculating || outlook->due != FOREVER ||
           !scheduler->input_ended;
}

static void take_turn(Scheduler *scheduler)
{
    CpSystem *system = scheduler->system;
    Outlook outlook = run_round(scheduler);
    if (system->shutting_down)
        return;
    bool polls = !outlook.ready || scheduler->now >= scheduler->next_poll;
    bool listens = !scheduler->input_ended &&
                   (system->settings->interactive ? polls : script_may_go_on(scheduler, &outlook));
    if (listens && take_typing(scheduler)) {
        scheduler->now = clock_now(system->settings->clock);
        if (scheduler->now >= scheduler->next_poll)
            poll_files(scheduler, false, 0);
        return;
    }
    if (!can_change(scheduler, &outlook))
        cp_system_shut_down(system);
    else if (polls)
        poll_files(scheduler, listens, outlook.ready ? 0 : MIN(outlook.due, scheduler->time_limit));
}

bool cp_system_run(CpSystem *system)
{
    const Settings *settings = system->settings;
    Scheduler scheduler = {.system = system, .now = clock_now(settings->clock)};
    scheduler.time_limit = settings->timeout ? scheduler.now + settings->timeout : FOREVER;
    if (!system->console->user)
        terminal_say(system->console, "GREENBAR ONLINE");
    while (!system->shutting_down && scheduler.now < scheduler.time_limit)
        take_turn(&scheduler);
    vector_free(&scheduler.files);
    if (!system->shutting_down)
        return diag_fail(settings->diag, NULL,
                         "the system did not shut down within the time that --timeout allows");
    return !settings->input->error && !scheduler.output_failed;
}
