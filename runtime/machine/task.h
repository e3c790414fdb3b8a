/* Tasks and timers. One task runs at a time, on a host stack of its own, with its own registers. */
#pragma once

#include "runtime/machine/machine.h"

typedef struct Task Task;

/* The new task is ready, with a copy of the present registers. It ends when `body` returns. */
Task *task_start(Machine *machine, Action *body, void *context);

/* Ends another task where it stands, and runs its cleanups. An ended task's pointer is dead. */
void task_cancel(Machine *machine, Task *task);

Task *task_current(const Machine *machine);

/* Whether a pointer that was kept is still that of a task. */
bool task_is_alive(const Machine *machine, const Task *task);

/* The stop that the running task is answering. */
const Stop *task_last_stop(const Machine *machine);

/*
 * Lets others run until task_wake(), an interrupt, or `deadline` (a moment, or FOREVER). It may
 * return early, so call it in a loop that tests what is awaited. `awaited` names that, should
 * every task wait for ever.
 */
void task_wait(Machine *machine, Microseconds deadline, const char *awaited);
void task_wake(Task *task);
void machine_wake_tasks(Machine *machine);

/* From outside any task: the one that ran last is to keep a change made to the registers. */
void machine_keep_registers(Machine *machine);

/* For an interrupt: whether it has come within a wait, and not between two instructions. */
bool task_is_in_wait(const Task *task);

/* The same, until a host file has something to read. */
void task_wait_for_input(Machine *machine, int fd);

/* Lets timers, the time limit and other tasks have their turn. A long service should call it. */
void task_yield(Machine *machine);

/* The same for a loop that no other task may interrupt: only the time limit has a turn. */
void task_heed_time_limit(Machine *machine);

/* Ends the run if the host's stack is nearly used up. `what` is nested, and is plural. */
void task_require_stack(Machine *machine, const char *what);

/*
 * Has `task` run `action` between two of its instructions, or within its wait, and then carry on
 * with its registers and PSW restored. This is how timer, attention and I/O exits are driven.
 * Interrupts of one task run in order, and never within one another.
 */
void task_interrupt(Task *task, Action *action, void *context);

/* Withdraws the interrupts with this context that have not yet begun. */
void task_cancel_interrupts(Task *task, const void *context);

/* Calls `action` once at `moment`, outside any task: it may wake or interrupt one, but not abend.
 */
void machine_set_timer(Machine *machine, Microseconds moment, Action *action, void *context);
void machine_cancel_timers(Machine *machine, const void *context);

/* The next moment at which a timer or a wait is due, or FOREVER. */
Microseconds machine_next_timer(const Machine *machine);

/* A host file that some task waits for, or else LINE_READER_FED if one waits for that, or -1. */
int machine_awaited_file(const Machine *machine);
