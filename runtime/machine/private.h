/* The insides of a machine, for this folder and for ASSIST. */
#pragma once

#include "runtime/machine/abend.h"
#include "runtime/machine/fiber.h"
#include "runtime/machine/task.h"

#include <setjmp.h>

/* The hook area starts with a return address for each depth of call. */
enum {
    DEEPEST_CALL = 512,
    FIRST_SERVICE_HOOK = HOOK_AREA + 2 * (DEEPEST_CALL + 1),
};

typedef enum FrameKind {
    FRAME_CALL,
    FRAME_TRY,
    FRAME_PROTECT,
} FrameKind;

/* A place on a task's host stack that unwinding must know of. */
typedef struct Frame {
    struct Frame *outer;
    FrameKind kind;
    unsigned call_depth; /* the task's, when the frame began */
    bool interrupted;    /* likewise */
    Stop stop;           /* likewise */
    jmp_buf landing;     /* of a call or a try */
    Abend *caught;       /* of a try */
    Action *cleanup;     /* of a protect */
    void *context;
} Frame;

typedef struct Deferred {
    Action *action;
    void *context;
    Microseconds moment; /* of a timer */
} Deferred;

typedef enum TaskStatus {
    TASK_READY,
    TASK_WAITING,
    TASK_ENDED,
} TaskStatus;

struct Task {
    Machine *machine;
    Action *body;
    void *context;
    Fiber fiber;
    CpuState saved; /* while another task runs */
    Stop stop;      /* the one that it is serving */

    Frame *frames; /* the innermost */
    unsigned call_depth;

    TaskStatus status;
    Microseconds deadline;
    int awaited_fd; /* or -1 */
    const char *awaited;
    bool in_wait; /* until the wait returns, though it may have been woken */

    VECTOR(Deferred) interrupts;
    bool interrupted; /* it is running one of them */
};

typedef struct Hook {
    const char *name;
    Action *action;
    void *context;
} Hook;

struct MachinePrivate {
    Fiber scheduler;
    VECTOR(Task *) tasks; /* in the order in which they will next run */
    Task *current;        /* null while the scheduler runs */
    VECTOR(Deferred) timers;
    int32_t budget;
    uint32_t service_count;
    Microseconds slice_end; /* whatever is left of the budget by then */
    Microseconds time_limit;
    bool ended;
    int status;

    VECTOR(Hook) hooks;
    Buffer console_in;
    Buffer console_out;
    struct Assist *assist; /* made at the first of ASSIST's instructions */
};

/* Links a frame into the running task. */
void frame_enter(Machine *machine, Frame *frame, FrameKind kind);

/* Unlinks a frame and all within it, and runs their cleanups. */
void frame_leave(Task *task, Frame *frame);

/* Suspends the running task until the scheduler picks it again. */
void task_suspend(Machine *machine);

void task_take_interrupts(Machine *machine);

/* The hook at an address, or null. */
const Hook *machine_hook_at(const Machine *machine, GuestAddr address);
