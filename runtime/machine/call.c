/* The service loop: run the CPU, answer each stop, and carry on until the guest returns. */
#include "runtime/assist/assist.h"
#include "runtime/debug/monitor.h"
#include "runtime/debug/names.h"
#include "runtime/debug/s370_target.h"
#include "runtime/debug/service_trace.h"
#include "runtime/machine/guest.h"
#include "runtime/machine/private.h"

enum {
    SERVICES_BETWEEN_LOOKS = 16, /* at the clock */
    SERVICE_COST = 20, /* in instructions, so that a loop of services spends its budget too */
    STACK_RESERVE = 1024 * 1024 /* for the deepest that one service may go */
};

GuestAddr machine_return_address(unsigned depth)
{
    return HOOK_AREA + 2 * depth;
}

unsigned machine_call_depth(const Machine *machine)
{
    return task_current(machine)->call_depth;
}

static void answer_svc(Machine *machine, uint8_t number)
{
    const System *system = &machine->system;
    if (system->svc && system->svc(system->context, number))
        return;
    const char *name = svc_name(number);
    if (name)
        machine_fail(machine, "SVC %u (%s) is not supported under %s", number, name, system->name);
    machine_fail(machine, "SVC %u is not supported under %s", number, system->name);
}

static void answer_program_check(Machine *machine, const Stop *stop)
{
    const System *system = &machine->system;
    if (stop->code == CHECK_OPERATION && assist_execute(machine, stop))
        return;
    if (system->program_check && system->program_check(system->context, stop))
        return;
    bool basic = stop->code <= CHECK_FLOATING_DIVIDE;
    machine_abend(machine, SYSTEM_ABEND(basic ? 0x0C0 + stop->code : 0x0E0), stop->code, "%s",
                  program_check_name(stop->code));
}

static void answer_hook(Machine *machine, GuestAddr address)
{
    if (address < FIRST_SERVICE_HOOK)
        machine_return(machine, (address - HOOK_AREA) / 2);
    const Hook *hook = machine_hook_at(machine, address);
    if (!hook)
        machine_abend(machine, SYSTEM_ABEND(0x0C1), CHECK_OPERATION,
                      "a branch to X'%06X', where the system has no entry point", address);
    machine->psw->address = guest_address(machine, machine->gpr[14]);
    hook->action(hook->context);
}

static const char *control_name(const Stop *stop)
{
    switch (stop->reason) {
    case STOP_DIAGNOSE:
        return "DIAGNOSE";
    case STOP_IO:
        return "an I/O instruction";
    case STOP_WAIT:
        return "a PSW with the wait bit";
    case STOP_INTERRUPT:
        return "enabling this interruption";
    default:
        return stop->feature;
    }
}

static void answer_control(Machine *machine, const Stop *stop)
{
    const System *system = &machine->system;
    if (system->control && system->control(system->context, stop))
        return;
    machine_fail(machine, "%s is not supported under %s", control_name(stop), system->name);
}

static void answer(Machine *machine, const Stop *stop)
{
    switch (stop->reason) {
    case STOP_BUDGET:
        break;
    case STOP_SVC:
        answer_svc(machine, (uint8_t)stop->code);
        break;
    case STOP_PROGRAM_CHECK:
        answer_program_check(machine, stop);
        break;
    case STOP_HOOK:
        answer_hook(machine, machine->psw->address);
        break;
    default:
        answer_control(machine, stop);
    }
}

static void answer_under_monitor(Machine *machine, const Stop *stop)
{
    const Hook *hook =
        stop->reason == STOP_HOOK ? machine_hook_at(machine, machine->psw->address) : NULL;
    const char *hook_name = hook ? hook->name : NULL;
    bool is_service = hook || stop->reason == STOP_SVC || stop->reason == STOP_DIAGNOSE;
    if (is_service)
        trace_service_call(machine, stop, hook_name);
    answer(machine, stop);
    if (is_service)
        trace_service_result(machine, stop, hook_name);
}

static const Stop *run_cpu(Machine *machine)
{
    MachinePrivate *self = machine->private_part;
    Monitor *monitor = machine->settings->monitor;
    if (LIKELY(!monitor) || !monitor_steps(monitor))
        return cpu_run(machine->cpu, &self->budget);
    Target target = s370_target(machine, machine->psw->address);
    if (target.address - HOOK_AREA >= HOOK_AREA_LENGTH && !monitor_instruction(monitor, &target))
        machine_exit(machine, 0);
    int32_t one = 1;
    self->budget--;
    return cpu_run(machine->cpu, &one);
}

/* A wide copy of fields that were just stored one by one stalls the host, so services avoid it. */
static void keep_stop(Task *task, const Stop *stop)
{
    if (stop->reason != STOP_SVC && stop->reason != STOP_HOOK) {
        task->stop = *stop;
        return;
    }
    task->stop.reason = stop->reason;
    task->stop.code = stop->code;
    task->stop.length = stop->length;
    task->stop.address = stop->address;
    task->stop.interruption = stop->interruption;
}

/* A service may take any time, so counting them is not enough. */
static void charge_for_service(Machine *machine)
{
    MachinePrivate *self = machine->private_part;
    self->budget -= SERVICE_COST;
    if (++self->service_count % SERVICES_BETWEEN_LOOKS == 0 &&
        clock_now(machine->settings->clock) >= self->slice_end)
        self->budget = 0;
}

static void serve(Machine *machine, GuestAddr return_address)
{
    MachinePrivate *self = machine->private_part;
    Task *task = self->current;
    for (;;) {
        if (self->budget <= 0)
            task_yield(machine);
        if (task->interrupts.count)
            task_take_interrupts(machine);
        const Stop *stop = run_cpu(machine);
        if (stop->reason == STOP_HOOK && machine->psw->address == return_address)
            return;
        keep_stop(task, stop);
        charge_for_service(machine);
        (machine->settings->monitor ? answer_under_monitor : answer)(machine, &task->stop);
    }
}

void task_require_stack(Machine *machine, const char *what)
{
    if (fiber_room(&task_current(machine)->fiber) < STACK_RESERVE)
        machine_fail(machine, "%s are nested too deeply", what);
}

void machine_resume(Machine *machine)
{
    Task *const task = task_current(machine);
    if (task->call_depth == DEEPEST_CALL || fiber_room(&task->fiber) < STACK_RESERVE)
        machine_fail(machine, "programs and exits are nested too deeply: %u levels",
                     task->call_depth);
    Frame frame;
    frame_enter(machine, &frame, FRAME_CALL);
    if (_setjmp(frame.landing) == 0) {
        serve(machine, machine_return_address(++task->call_depth));
        frame_leave(task, &frame);
    }
}

void machine_call(Machine *machine, GuestAddr entry)
{
    Psw caller = *machine->psw;
    machine->gpr[14] = machine_return_address(machine_call_depth(machine) + 1) |
                       (caller.amode31 ? AMODE31_BIT : 0);
    machine->gpr[15] = entry;
    machine->psw->address = guest_address(machine, entry);
    machine_resume(machine);
    *machine->psw = caller;
}
