/* Shares the CPU among ready tasks in turn, fires timers, and sleeps when there is nothing to do.
 */
#include "emu/devices/display.h"
#include "runtime/debug/loop.h"
#include "runtime/machine/private.h"

#include <poll.h>

enum {
    SLICE_INSTRUCTIONS = 500000, /* a millisecond or so: the most by which a timer can be late */
    DISPATCH_COST = 200,         /* so that tasks which only wake each other spend the slice too */
};

void machine_set_timer(Machine *machine, Microseconds moment, Action *action, void *context)
{
    vector_push(&machine->private_part->timers, (Deferred){action, context, moment});
}

void machine_cancel_timers(Machine *machine, const void *context)
{
    MachinePrivate *self = machine->private_part;
    for (size_t i = self->timers.count; i--;)
        if (self->timers.items[i].context == context)
            vector_remove(&self->timers, i);
}

Microseconds machine_next_timer(const Machine *machine)
{
    const MachinePrivate *self = machine->private_part;
    Microseconds next = FOREVER;
    VECTOR_EACH (timer, &self->timers)
        next = MIN(next, timer->moment);
    VECTOR_EACH (task, &self->tasks)
        if ((*task)->status == TASK_WAITING)
            next = MIN(next, (*task)->deadline);
    return next;
}

int machine_awaited_file(const Machine *machine)
{
    int fd = -1;
    VECTOR_EACH (task, &machine->private_part->tasks)
        if ((*task)->status == TASK_WAITING && fd < 0 && (*task)->awaited_fd != -1)
            fd = (*task)->awaited_fd;
    return fd;
}

static bool fire_earliest_timer(MachinePrivate *self, Microseconds now)
{
    const Deferred *earliest = NULL;
    VECTOR_EACH (timer, &self->timers)
        if (timer->moment <= now && (!earliest || timer->moment < earliest->moment))
            earliest = timer;
    if (!earliest)
        return false;
    Deferred due = *earliest;
    vector_remove(&self->timers, (size_t)(earliest - self->timers.items));
    due.action(due.context);
    return true;
}

static bool has_input(int fd)
{
    return fd >= 0 && poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, 0) > 0;
}

static void wake_due_tasks(MachinePrivate *self, Microseconds now)
{
    /* Bounded, so that a timer which sets itself again cannot keep the tasks from running. */
    for (size_t left = self->timers.count; left && fire_earliest_timer(self, now); left--)
        continue;
    VECTOR_EACH (task, &self->tasks)
        if ((*task)->status == TASK_WAITING &&
            ((*task)->deadline <= now || has_input((*task)->awaited_fd)))
            task_wake(*task);
}

/* The first ready task, which goes to the back of the queue. */
static Task *pick_task(MachinePrivate *self)
{
    for (size_t i = 0; i < self->tasks.count; i++) {
        Task *task = self->tasks.items[i];
        if (task->status == TASK_READY) {
            vector_remove(&self->tasks, i);
            vector_push(&self->tasks, task);
            return task;
        }
    }
    return NULL;
}

static void dispatch(Machine *machine, Task *task)
{
    MachinePrivate *self = machine->private_part;
    self->current = task;
    *cpu_state(machine->cpu) = task->saved;
    fiber_switch(&self->scheduler, &task->fiber);
    task->saved = *cpu_state(machine->cpu);
    self->current = NULL;
    if (task->status == TASK_ENDED)
        task_cancel(machine, task);
    self->ended |= !self->tasks.count;
}

/* Ends the run from outside any task, and says where each of them stood. */
static void give_up(Machine *machine, const char *why)
{
    MachinePrivate *self = machine->private_part;
    diag_fail(machine->settings->diag, NULL, "%s", why);
    VECTOR_EACH (each, &self->tasks) {
        const Task *task = *each;
        char doing[128] = "it was running at";
        GuestAddr address = task->saved.psw.address;
        if (task->status == TASK_WAITING) {
            snprintf(doing, sizeof doing, "it was waiting for %s at", task->awaited);
            address = stop_origin(&task->stop, &task->saved);
        }
        map_note(&machine->programs, machine->settings->diag, doing, address);
        if (task->status != TASK_WAITING)
            explain_loop(machine, &task->saved);
    }
    self->ended = true;
    self->status = STATUS_FAILURE;
}

MachineState machine_run_slice(Machine *machine, int32_t budget)
{
    MachinePrivate *self = machine->private_part;
    Microseconds now = clock_now(machine->settings->clock);
    self->ended |= !self->tasks.count;
    if (!self->ended && now >= self->time_limit)
        give_up(machine, "the program did not end within the time that --timeout allows");
    if (self->ended)
        return MACHINE_ENDED;
    if (machine->settings->display)
        display_service(machine->settings->display);
    if (machine->slice_watcher.begin)
        machine->slice_watcher.begin(machine->slice_watcher.context);
    wake_due_tasks(self, now);
    self->slice_end = MIN(now + MICROSECONDS_PER_SECOND, self->time_limit);
    for (self->budget = budget; self->budget > 0 && !self->ended;) {
        Task *task = pick_task(self);
        if (!task)
            return MACHINE_WAITING;
        dispatch(machine, task);
        self->budget -= DISPATCH_COST;
    }
    return self->ended ? MACHINE_ENDED : MACHINE_RUNNABLE;
}

static void sleep_until_due(Machine *machine)
{
    const MachinePrivate *self = machine->private_part;
    VECTOR(struct pollfd) inputs = {0};
    VECTOR_EACH (task, &self->tasks)
        if ((*task)->awaited_fd >= 0)
            vector_push(&inputs, (struct pollfd){.fd = (*task)->awaited_fd, .events = POLLIN});
    const Display *display = machine->settings->display;
    if (display && display_fd(display) >= 0)
        vector_push(&inputs, (struct pollfd){display_fd(display), display_events(display), 0});
    Microseconds due = machine_next_timer(machine);
    if (due == FOREVER && !inputs.count) {
        give_up(machine, "the program waits for something that can never happen");
        return;
    }
    due = MIN(due, self->time_limit);
    Microseconds delay = MAX(due - clock_now(machine->settings->clock), 0);
    struct timespec span = clock_span(delay);
    fflush(machine->settings->output);
    ppoll(inputs.items, inputs.count, due == FOREVER ? NULL : &span, NULL);
    vector_free(&inputs);
}

int machine_run(Machine *machine)
{
    for (MachineState state;
         (state = machine_run_slice(machine, SLICE_INSTRUCTIONS)) != MACHINE_ENDED;)
        if (state == MACHINE_WAITING)
            sleep_until_due(machine);
    return machine_finish(machine);
}
