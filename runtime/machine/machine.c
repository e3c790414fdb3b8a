/* A machine's life: its making, its hooks, and the ways in which a run ends. */
#include "runtime/assist/assist.h"
#include "runtime/machine/private.h"

Machine *machine_create(const Settings *settings)
{
    return machine_create_spanning(settings, 0);
}

static Microseconds time_limit_of(const Settings *settings)
{
    if (settings->deadline)
        return settings->deadline;
    return settings->timeout ? clock_now(settings->clock) + settings->timeout : FOREVER;
}

Machine *machine_create_spanning(const Settings *settings, uint32_t span)
{
    span = MAX(span, settings->storage_size);
    Machine *machine = NEW(Machine);
    machine->settings = settings;
    machine->cpu = cpu_create(span, settings->engine, settings->clock);
    cpu_set_fence(machine->cpu, settings->storage_size, span - settings->storage_size,
                  FENCE_ABSENT);
    machine->gpr = cpu_state(machine->cpu)->gpr;
    machine->psw = &cpu_state(machine->cpu)->psw;
    machine->storage =
        (Bytes){cpu_readable(machine->cpu, 0, settings->storage_size), settings->storage_size};
    machine->private_part = NEW(MachinePrivate);
    machine->private_part->time_limit = time_limit_of(settings);
    cpu_set_hooks(machine->cpu, HOOK_AREA, HOOK_AREA_LENGTH);
    return machine;
}

void machine_destroy(Machine *machine)
{
    MachinePrivate *self = machine->private_part;
    while (self->tasks.count)
        task_cancel(machine, *vector_last(&self->tasks));
    assist_destroy(self->assist);
    map_free(&machine->programs);
    vector_free(&self->tasks);
    vector_free(&self->timers);
    vector_free(&self->hooks);
    buffer_free(&self->console_in);
    buffer_free(&self->console_out);
    cpu_destroy(machine->cpu);
    free(self);
    free(machine);
}

GuestAddr machine_hook(Machine *machine, const char *name, Action *action, void *context)
{
    MachinePrivate *self = machine->private_part;
    GuestAddr address = FIRST_SERVICE_HOOK;
    VECTOR_EACH (hook, &self->hooks) {
        if (hook->action == action && hook->context == context)
            return address;
        address += 2;
    }
    if (address == HOOK_AREA + HOOK_AREA_LENGTH)
        machine_fail(machine, "there is no room for the entry point of %s", name);
    vector_push(&self->hooks, (Hook){name, action, context});
    return address;
}

const Hook *machine_hook_at(const Machine *machine, GuestAddr address)
{
    const MachinePrivate *self = machine->private_part;
    size_t index = (address - FIRST_SERVICE_HOOK) / 2;
    return index < self->hooks.count ? &self->hooks.items[index] : NULL;
}

int machine_finish(Machine *machine)
{
    MachinePrivate *self = machine->private_part;
    if (!assist_close_files(self->assist))
        self->status = STATUS_FAILURE;
    return self->status;
}

static _Noreturn void end_run(Machine *machine, int status)
{
    MachinePrivate *self = machine->private_part;
    self->ended = true;
    self->status = status;
    if (self->current)
        task_suspend(machine);
    abort(); /* only a task can end the run, and none runs after that */
}

void machine_stop(Machine *machine)
{
    end_run(machine, STATUS_FAILURE);
}

int exit_status_for(int32_t return_code, Diagnostics *diag)
{
    if (return_code >= 0 && return_code < STATUS_FAILURE)
        return return_code;
    diag_fail(diag, NULL, "the program's return code, %d (X'%08X'), is outside 0 to 254",
              return_code, (uint32_t)return_code);
    return STATUS_FAILURE;
}

void machine_exit(Machine *machine, int32_t return_code)
{
    end_run(machine, exit_status_for(return_code, machine->settings->diag));
}

void machine_fail(Machine *machine, const char *format, ...)
{
    const Task *task = task_current(machine);
    GuestAddr origin = task ? stop_origin(&task->stop, cpu_state(machine->cpu)) : 0;
    Place place = map_place(&machine->programs, origin);
    va_list arguments;
    va_start(arguments, format);
    diag_vreport(machine->settings->diag, SEVERITY_ERROR, &place, format, arguments);
    va_end(arguments);
    if (!place.file && map_program(&machine->programs, origin))
        map_note(&machine->programs, machine->settings->diag, "called from", origin);
    machine_stop(machine);
}
