/* The IUCV instruction, a machine's buffers and masks, and the order of its interruptions. */
#include "runtime/cp/iucv/private.h"
#include "runtime/machine/guest.h"
#include "runtime/machine/task.h"

enum {
    IUCV_OPCODE = 0xB2F0,

    /* Of SET MASK. The bits of SET CONTROL MASK follow the types, from the left. */
    IPSNDN = 0x80,
    IPSNDP = 0x40,
    IPRPYN = 0x20,
    IPRPYP = 0x10,
    IPCTRL = 0x08,
    IPCLPC = 0x80,
    ALL_ENABLED = 0xF8,
};

uint16_t iucv_most_connections(const Cp *cp)
{
    return cp->entry->most_connections;
}

static bool is_control_path(const IucvPath *path)
{
    return path->flags & IPCNTRL;
}

static PathEvent *first_event(const Iucv *iucv)
{
    VECTOR_EACH (event, &iucv->events)
        if (is_control_path(event->path) ||
            (iucv->mask & IPCTRL &&
             iucv->control_mask & IPCLPC >> (event->buffer[IPTYPE] - CONNECTION_PENDING)))
            return event;
    return NULL;
}

/* Which messages a search is for. The masks have no hold over control paths. */
enum {
    WANT_ORDINARY = 1,
    WANT_PRIORITY = 2,
    WANT_CONTROL = 4,
};

static bool is_wanted(const IucvMessage *message, unsigned wanted)
{
    if (message->target && message->described)
        return false;
    if (is_control_path(message->target ? message->target : message->source))
        return wanted & WANT_CONTROL;
    return wanted & (message->flags & IPPRTY ? WANT_PRIORITY : WANT_ORDINARY);
}

/* A queue has its priority messages first. */
static IucvMessage *first_message(const MessageQueue *queue, unsigned wanted)
{
    VECTOR_EACH (message, queue)
        if (is_wanted(*message, wanted))
            return *message;
    return NULL;
}

static unsigned enabled_by(uint8_t mask, uint8_t ordinary, uint8_t priority)
{
    return WANT_CONTROL | (mask & ordinary ? WANT_ORDINARY : 0) |
           (mask & priority ? WANT_PRIORITY : 0);
}

static IucvMessage *first_enabled_message(const Iucv *iucv)
{
    IucvMessage *completed =
        first_message(&iucv->completed, enabled_by(iucv->mask, IPRPYN, IPRPYP));
    return completed ? completed
                     : first_message(&iucv->incoming, enabled_by(iucv->mask, IPSNDN, IPSNDP));
}

static IucvMessage *first_for_application(const MessageQueue *queue)
{
    return first_message(queue, WANT_ORDINARY | WANT_PRIORITY);
}

bool iucv_has_interrupt(const Cp *cp)
{
    return cp->iucv && (first_event(cp->iucv) || first_enabled_message(cp->iucv));
}

static void store_buffer(const Cp *cp, InterruptBuffer buffer, const uint8_t *contents)
{
    if (buffer.declared)
        memcpy(cpu_writable(cp->machine->cpu, buffer.address, IPARML_LENGTH), contents,
               IPARML_LENGTH);
}

void iucv_present(Cp *cp)
{
    Iucv *iucv = cp->iucv;
    uint8_t buffer[IPARML_LENGTH] = {0};
    const PathEvent *event = first_event(iucv);
    IucvMessage *message = event ? NULL : first_enabled_message(iucv);
    const IucvPath *path = event             ? event->path
                           : message->target ? message->target
                                             : message->source;
    if (event) {
        memcpy(buffer, event->buffer, sizeof buffer);
        vector_remove(&iucv->events, (size_t)(event - iucv->events.items));
    } else if (message->target) {
        buffer[IPTYPE] = message->flags & IPPRTY ? PRIORITY_MESSAGE : ORDINARY_MESSAGE;
        message_describe(message, buffer);
    } else {
        buffer[IPTYPE] = message->flags & IPPRTY ? PRIORITY_COMPLETION : ORDINARY_COMPLETION;
        message_report_completion(message, buffer);
    }
    if (!is_control_path(path)) {
        store_buffer(cp, iucv->application, buffer);
        memset(buffer + IPFLAGS1, 0, IPARML_LENGTH - IPFLAGS1);
    }
    store_buffer(cp, iucv->control, buffer);
}

static IucvResult declare_buffer(Cp *cp, uint8_t *list)
{
    GuestAddr address = guest_address(cp->machine, load_be32(list + IPBFADR1));
    if (!guest_has(cp->machine, address, IPARML_LENGTH))
        cp_exception(cp, CHECK_ADDRESSING, "IUCV DCLBFR: the buffer is outside storage");
    Iucv *iucv = cp->iucv ? cp->iucv : (cp->iucv = NEW(Iucv));
    InterruptBuffer *buffer = list[IPFLAGS1] & IPCNTRL ? &iucv->control : &iucv->application;
    if (buffer->declared)
        return IUCV_BUFFER_IN_USE;
    *buffer = (InterruptBuffer){address, true};
    if (buffer == &iucv->application)
        iucv->mask = iucv->control_mask = ALL_ENABLED;
    return IUCV_DONE;
}

void iucv_retrieve_buffer(Cp *cp)
{
    if (!cp->iucv)
        return;
    paths_sever_all(cp, false);
    cp->iucv->application.declared = false;
    cp_update_externals(cp);
}

void iucv_reset(Cp *cp)
{
    Iucv *iucv = cp->iucv;
    if (!iucv)
        return;
    paths_sever_all(cp, true);
    vector_free(&iucv->paths);
    vector_free(&iucv->events);
    vector_free(&iucv->incoming);
    vector_free(&iucv->completed);
    free(iucv);
    cp->iucv = NULL;
}

static IucvResult describe(Cp *cp, uint8_t *list)
{
    IucvMessage *message = first_for_application(&cp->iucv->incoming);
    if (!message)
        return IUCV_NO_MESSAGE;
    message_describe(message, list);
    return IUCV_DONE;
}

/* NOLINTBEGIN(readability-non-const-parameter): the table gives every function one type */
static IucvResult set_mask(Cp *cp, uint8_t *list)
{
    cp->iucv->mask = list[IPMASK];
    return IUCV_DONE;
}

static IucvResult set_control_mask(Cp *cp, uint8_t *list)
{
    cp->iucv->control_mask = list[IPMASK];
    return IUCV_DONE;
}
/* NOLINTEND(readability-non-const-parameter) */

typedef enum Needs {
    NEEDS_APPLICATION_BUFFER,
    NEEDS_EITHER_BUFFER,
    NEEDS_NOTHING,
} Needs;

static const struct {
    IucvHandler *run;
    Needs needs;
} functions[IUCV_FUNCTIONS] = {
    [IUCV_DESCRIBE] = {describe, NEEDS_APPLICATION_BUFFER},
    [IUCV_SEND] = {iucv_send, NEEDS_EITHER_BUFFER},
    [IUCV_RECEIVE] = {iucv_receive, NEEDS_EITHER_BUFFER},
    [IUCV_REPLY] = {iucv_reply, NEEDS_EITHER_BUFFER},
    [IUCV_TEST_COMPLETION] = {iucv_test_completion, NEEDS_APPLICATION_BUFFER},
    [IUCV_REJECT] = {iucv_reject, NEEDS_EITHER_BUFFER},
    [IUCV_PURGE] = {iucv_purge, NEEDS_EITHER_BUFFER},
    [IUCV_ACCEPT] = {iucv_accept, NEEDS_APPLICATION_BUFFER},
    [IUCV_CONNECT] = {iucv_connect, NEEDS_EITHER_BUFFER},
    [IUCV_DECLARE_BUFFER] = {declare_buffer, NEEDS_NOTHING},
    [IUCV_QUIESCE] = {iucv_quiesce, NEEDS_EITHER_BUFFER},
    [IUCV_RESUME] = {iucv_resume, NEEDS_EITHER_BUFFER},
    [IUCV_SEVER] = {iucv_sever, NEEDS_EITHER_BUFFER},
    [IUCV_SET_MASK] = {set_mask, NEEDS_APPLICATION_BUFFER},
    [IUCV_SET_CONTROL_MASK] = {set_control_mask, NEEDS_APPLICATION_BUFFER},
};

static void require_buffer(Cp *cp, Needs needs)
{
    const Iucv *iucv = cp->iucv;
    if (needs != NEEDS_NOTHING &&
        !(iucv &&
          (iucv->application.declared || (needs == NEEDS_EITHER_BUFFER && iucv->control.declared))))
        cp_exception(cp, CHECK_OPERATION, "IUCV needs DCLBFR first");
}

uint8_t iucv_call(Cp *cp, IucvFunction function, uint8_t list[IPARML_LENGTH])
{
    require_buffer(cp, functions[function].needs);
    IucvResult result = functions[function].run(cp, list);
    cp_update_externals(cp);
    list[IPRCODE] = result < IUCV_NO_MESSAGE ? (uint8_t)result : 0;
    return result == IUCV_NO_MESSAGE ? 2 : result == IUCV_AUDITED ? 3 : result != IUCV_DONE;
}

/* With nothing to find it waits, and is then run again, so that interruptions can come between. */
static void test_message(Cp *cp, const Stop *stop)
{
    Machine *machine = cp->machine;
    require_buffer(cp, NEEDS_APPLICATION_BUFFER);
    uint8_t code = (first_for_application(&cp->iucv->incoming) ? 1 : 0) |
                   (first_for_application(&cp->iucv->completed) ? 2 : 0);
    if (code) {
        machine->psw->cc = code;
        return;
    }
    machine->psw->address = stop->address;
    task_wait(machine, cpu_next_timer(machine->cpu), "an IUCV message");
}

static void call_with_list(Cp *cp, IucvFunction function, const Stop *stop)
{
    Machine *machine = cp->machine;
    unsigned base = stop->instruction[2] >> 4;
    GuestAddr address = guest_address(machine, (load_be16(stop->instruction + 2) & 0xFFF) +
                                                   (base ? machine->gpr[base] : 0));
    require_buffer(cp, functions[function].needs);
    if (address % DOUBLEWORD)
        cp_exception(cp, CHECK_SPECIFICATION, "IUCV's list is not on a doubleword boundary");
    uint8_t list[IPARML_LENGTH];
    memcpy(list, guest_user_writable(machine, address, sizeof list), sizeof list);
    machine->psw->cc = iucv_call(cp, function, list);
    guest_store_bytes(machine, address, (Bytes){list, sizeof list});
}

bool iucv_is_instruction(const Stop *stop)
{
    return stop->reason == STOP_PROGRAM_CHECK && stop->code == CHECK_OPERATION &&
           load_be16(stop->instruction) == IUCV_OPCODE;
}

void iucv_execute(Cp *cp, const Stop *stop)
{
    Machine *machine = cp->machine;
    uint32_t function = machine->gpr[0];
    if (machine->psw->problem_state || function >= IUCV_FUNCTIONS)
        cp_exception(cp, CHECK_OPERATION, "IUCV needs the supervisor state, and a function in R0");
    if (function == IUCV_QUERY) {
        machine->gpr[0] = IPARML_LENGTH;
        machine->gpr[1] = iucv_most_connections(cp);
        machine->psw->cc = 0;
    } else if (function == IUCV_TEST_MESSAGE) {
        test_message(cp, stop);
    } else if (function == IUCV_RETRIEVE_BUFFER) {
        require_buffer(cp, NEEDS_APPLICATION_BUFFER);
        iucv_retrieve_buffer(cp);
        machine->psw->cc = 0;
    } else {
        call_with_list(cp, function, stop);
    }
}
