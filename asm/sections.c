/*
 * A size may depend on a symbol that is defined further on. The pass then goes on in a new
 * stretch, in which distances are known but addresses are not, and a later pass tries again with
 * what this one learnt. When a pass learns nothing, the sizes that remain depend on themselves.
 */
#include "asm/expression.h"
#include "asm/state.h"

enum {
    /* ORG, or a new section, makes room for ever more, so the limit on addresses is not enough. */
    MOST_CONSTANT_BYTES = 64 << 20
};

void enter_in_esd(Assembler *as, Section *section)
{
    if (!section->is_in_esd)
        vector_push(&as->layout.esd, section);
    section->is_in_esd = true;
}

Section *add_section(Assembler *as, SectionKind kind, Str name)
{
    Layout *layout = &as->layout;
    Section *section = ARENA_NEW(&as->arena, Section);
    vector_push(&layout->sections, section);
    *section = (Section){.kind = kind,
                         .name = arena_upper(&as->arena, name),
                         .number = (EsdId)layout->sections.count,
                         .definition = as->index};
    if (kind == SECTION_CONTROL && !layout->first_control)
        layout->first_control = section;
    if (kind != SECTION_DUMMY)
        enter_in_esd(as, section);
    return section;
}

static void set_afloat(Assembler *as, Counter *counter, uint32_t known_alignment)
{
    counter->now.stretch = ++as->layout.last_stretch;
    counter->known_alignment = known_alignment;
}

Counter *add_counter(Assembler *as, Section *section, Str name)
{
    Counter *counter = ARENA_NEW(&as->arena, Counter);
    counter->name = name;
    counter->section = section;
    if (section->counters) {
        set_afloat(as, counter, 1);
        counter->start = counter->now;
        section->last_counter->next = counter;
    } else {
        section->counters = counter;
    }
    return section->last_counter = counter;
}

void enter_unnamed_section(Assembler *as, SectionKind kind)
{
    Section **section = &as->layout.unnamed[kind];
    if (!*section) {
        *section = add_section(as, kind, STR(""));
        add_counter(as, *section, STR(""));
    }
    as->layout.counter = (*section)->counters;
}

Counter *current_counter(Assembler *as)
{
    if (UNLIKELY(!as->layout.counter))
        enter_unnamed_section(as, SECTION_CONTROL);
    return as->layout.counter;
}

Value location(Assembler *as)
{
    const Counter *counter = current_counter(as);
    return (Value){(int32_t)counter->now.offset, counter->now.stretch, counter->section, NULL};
}

uint32_t gap_to_boundary(Assembler *as, uint32_t boundary)
{
    Counter *counter = current_counter(as);
    if (counter->now.stretch != ANCHORED && boundary > counter->known_alignment)
        set_afloat(as, counter, boundary);
    return -counter->now.offset & (boundary - 1);
}

static void report_overflow(Assembler *as)
{
    if (!as->layout.overflowed)
        report(as, SEVERITY_SEVERE, as->statement->operand,
               "this takes the location counter past X'%X', the highest address",
               as->target->address_limit - 1);
    as->layout.overflowed = true;
}

bool reserve(Assembler *as, uint64_t count)
{
    Counter *counter = current_counter(as);
    uint64_t end = counter->now.offset + count;
    if (UNLIKELY(end + counter->section->origin > as->target->address_limit)) {
        report_overflow(as);
        if (end > as->target->address_limit)
            return false;
    }
    counter->now.offset = (uint32_t)end;
    return true;
}

bool admit_constant(Assembler *as, uint64_t count)
{
    Layout *layout = &as->layout;
    bool had_room = layout->constant_bytes <= MOST_CONSTANT_BYTES;
    layout->constant_bytes += count;
    if (had_room && layout->constant_bytes > MOST_CONSTANT_BYTES)
        report(as, SEVERITY_SEVERE, as->statement->operand,
               "the program's constants come to more than %d MB, which is the limit",
               MOST_CONSTANT_BYTES >> 20);
    return as->pass == PASS_FINAL && !layout->too_many_constants;
}

static Position highest_position(Assembler *as, const Counter *counter)
{
    if (!counter->went_back)
        return counter->now;
    bool comparable = counter->now.stretch == counter->highest.stretch;
    return (Position){MAX(counter->now.offset, counter->highest.offset),
                      comparable ? counter->now.stretch : ++as->layout.last_stretch};
}

static void go_to(Counter *counter, Position position)
{
    if (position.stretch != counter->now.stretch)
        counter->known_alignment = 1;
    counter->now = position;
}

void move_location(Assembler *as, const Value *address)
{
    Counter *counter = current_counter(as);
    if (address->number > (int64_t)as->target->address_limit) {
        report_overflow(as);
        return;
    }
    counter->highest = highest_position(as, counter);
    counter->went_back = true;
    if (address->number >= 0)
        go_to(counter, (Position){(uint32_t)address->number, address->stretch});
    else
        set_afloat(as, counter, 1);
}

void move_to_highest_location(Assembler *as)
{
    Counter *counter = current_counter(as);
    go_to(counter, highest_position(as, counter));
    counter->went_back = false;
}

static bool check_not_circular(Assembler *as, const Expression *expression)
{
    as->unsettled = false;
    if (!as->layout.circular || !as->layout.circular[as->index] ||
        expression->kind == EXPRESSION_DECIMAL)
        return true;
    return report_error(as, expression->text,
                        "this value is needed to lay out the storage that it depends on");
}

bool evaluate_for_layout(Assembler *as, const Expression *expression, Value *value)
{
    if (!check_not_circular(as, expression) || !evaluate(as, expression, value))
        return false;
    as->unsettled =
        value->stretch != ANCHORED && value->stretch != current_counter(as)->now.stretch;
    return !as->unsettled;
}

bool evaluate_size(Assembler *as, const Expression *expression, int32_t low, int32_t high,
                   const char *what, int32_t *number)
{
    return check_not_circular(as, expression) &&
           evaluate_number(as, expression, low, high, what, number);
}

void put_off_layout(Assembler *as)
{
    if (!as->unsettled)
        return;
    vector_push(&as->layout.put_off, as->index);
    if (as->layout.counter)
        set_afloat(as, as->layout.counter, 1);
}

void layout_begin_pass(Assembler *as)
{
    Layout *layout = &as->layout;
    layout->counter = NULL;
    layout->put_off.count = 0;
    layout->overflowed = false;
    layout->too_many_constants = layout->constant_bytes > MOST_CONSTANT_BYTES;
    layout->constant_bytes = 0;
    VECTOR_EACH (section, &layout->sections) {
        for (Counter *counter = (*section)->counters; counter; counter = counter->next) {
            counter->now = counter->start;
            counter->went_back = false;
            counter->known_alignment = 1;
        }
    }
}

/* Puts each location counter after the one before. Returns how many began this pass afloat. */
static size_t chain_counters(Assembler *as, Section *section)
{
    size_t afloat = 0;
    Position end = {0, ANCHORED};
    for (Counter *counter = section->counters; counter; counter = counter->next) {
        Position start = end;
        end = highest_position(as, counter);
        if (counter->start.stretch == ANCHORED)
            continue;
        afloat++;
        counter->start =
            start.stretch == ANCHORED ? start : (Position){0, ++as->layout.last_stretch};
    }
    if (section->counters)
        section->length = end.offset;
    return afloat;
}

size_t layout_end_pass(Assembler *as)
{
    size_t unknown = as->layout.put_off.count;
    VECTOR_EACH (section, &as->layout.sections)
        unknown += chain_counters(as, *section);
    return unknown;
}

void layout_condemn_circles(Assembler *as)
{
    Layout *layout = &as->layout;
    if (!layout->circular)
        layout->circular = arena_alloc(&as->arena, as->statements.count * sizeof(bool));
    VECTOR_EACH (index, &layout->put_off)
        layout->circular[*index] = true;
}

void assign_origins(Assembler *as)
{
    size_t next = as->layout.start_address;
    VECTOR_EACH (each, &as->layout.sections) {
        Section *section = *each;
        if (section->kind != SECTION_CONTROL)
            continue;
        next = MIN(align_up(next, as->target->section_alignment), as->target->address_limit);
        section->origin = (GuestAddr)next;
        next += section->length;
    }
}

void layout_free(Layout *layout)
{
    vector_free(&layout->sections);
    vector_free(&layout->esd);
    vector_free(&layout->put_off);
    table_free(&layout->references);
    table_free(&layout->entries);
}
