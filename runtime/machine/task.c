/* Tasks as they see themselves: starting, waiting, being interrupted and ending. */
#include "runtime/machine/private.h"

enum {
    MOST_TASKS = 2048
};

Task *task_current(const Machine *machine)
{
    return machine->private_part->current;
}

const Stop *task_last_stop(const Machine *machine)
{
    return &task_current(machine)->stop;
}

bool task_is_alive(const Machine *machine, const Task *task)
{
    VECTOR_EACH (each, &machine->private_part->tasks)
        if (*each == task)
            return true;
    return false;
}

static void announce_dispatch(const Machine *machine)
{
    if (machine->system.dispatched)
        machine->system.dispatched(machine->system.context);
}

void task_suspend(Machine *machine)
{
    MachinePrivate *self = machine->private_part;
    fiber_switch(&self->current->fiber, &self->scheduler);
    announce_dispatch(machine);
}

static void run_task(void *argument)
{
    Task *task = argument;
    announce_dispatch(task->machine);
    task->body(task->context);
    task->status = TASK_ENDED;
    task_suspend(task->machine);
}

Task *task_start(Machine *machine, Action *body, void *context)
{
    if (machine->private_part->tasks.count == MOST_TASKS)
        machine_fail(machine, "a machine may have at most %d tasks at once", MOST_TASKS);
    Task *task = NEW(Task);
    task->machine = machine;
    task->body = body;
    task->context = context;
    task->saved = *cpu_state(machine->cpu);
    task->saved.linkage_stack = 0;
    task->awaited_fd = -1;
    fiber_create(&task->fiber, run_task, task);
    vector_push(&machine->private_part->tasks, task);
    return task;
}

void task_cancel(Machine *machine, Task *task)
{
    MachinePrivate *self = machine->private_part;
    while (task->frames)
        frame_leave(task, task->frames);
    for (size_t i = self->tasks.count; i--;)
        if (self->tasks.items[i] == task)
            vector_remove(&self->tasks, i);
    fiber_destroy(&task->fiber);
    vector_free(&task->interrupts);
    free(task);
}

void task_wake(Task *task)
{
    if (task->status == TASK_WAITING)
        task->status = TASK_READY;
}

void machine_wake_tasks(Machine *machine)
{
    VECTOR_EACH (task, &machine->private_part->tasks)
        task_wake(*task);
}

void machine_keep_registers(Machine *machine)
{
    MachinePrivate *self = machine->private_part;
    if (!self->current && self->tasks.count)
        (*vector_last(&self->tasks))->saved = *cpu_state(machine->cpu);
}

bool task_is_in_wait(const Task *task)
{
    return task->in_wait;
}

void task_yield(Machine *machine)
{
    machine->private_part->budget = 0;
    task_suspend(machine);
}

void task_heed_time_limit(Machine *machine)
{
    const MachinePrivate *self = machine->private_part;
    if (self->time_limit != FOREVER && self->current && !self->ended &&
        clock_now(machine->settings->clock) >= self->time_limit)
        task_yield(machine);
}

static void wait_for(Machine *machine, Microseconds deadline, int fd, const char *awaited)
{
    Task *task = task_current(machine);
    task->in_wait = true;
    if (!task->interrupts.count || task->interrupted) {
        task->status = TASK_WAITING;
        task->deadline = deadline;
        task->awaited_fd = fd;
        task->awaited = awaited;
        task_suspend(machine);
    }
    task_take_interrupts(machine);
    task->in_wait = false;
}

void task_wait(Machine *machine, Microseconds deadline, const char *awaited)
{
    wait_for(machine, deadline, -1, awaited);
}

void task_wait_for_input(Machine *machine, int fd)
{
    wait_for(machine, FOREVER, fd, "input");
}

void task_interrupt(Task *task, Action *action, void *context)
{
    vector_push(&task->interrupts, (Deferred){.action = action, .context = context});
    task_wake(task);
}

void task_cancel_interrupts(Task *task, const void *context)
{
    for (size_t i = task->interrupts.count; i--;)
        if (task->interrupts.items[i].context == context)
            vector_remove(&task->interrupts, i);
}

void task_take_interrupts(Machine *machine)
{
    Task *task = task_current(machine);
    while (task->interrupts.count && !task->interrupted) {
        Deferred interrupt = task->interrupts.items[0];
        vector_remove(&task->interrupts, 0);
        CpuState before = *cpu_state(machine->cpu);
        task->interrupted = true;
        interrupt.action(interrupt.context);
        task->interrupted = false;
        *cpu_state(machine->cpu) = before;
    }
}
