/* Sections and other external symbols, location counters, and the layout of storage. */
#pragma once

#include "asm/symbols.h"
#include "asm/syntax.h"
#include "formats/object.h"

typedef enum SectionKind {
    SECTION_CONTROL,
    SECTION_COMMON,
    SECTION_DUMMY,
    SECTION_EXTERNAL_DUMMY, /* DXD */
    SECTION_EXTERNAL,       /* EXTRN, or a V-type constant */
    SECTION_WEAK,           /* WXTRN */
    SECTION_ENTRY,          /* no section, but it has its place among them in the ESD */
    SECTION_KIND_COUNT,
} SectionKind;

typedef struct Position {
    uint32_t offset; /* from the start of the section */
    Stretch stretch;
} Position;

struct Counter {
    Str name;
    Section *section;
    Counter *next; /* in its section */
    Position start, now;
    Position highest; /* before an ORG went back, if `went_back` */
    bool went_back;
    uint32_t known_alignment; /* of the start of an unanchored stretch */
};

/* Whatever an address can be relative to. */
struct Section {
    SectionKind kind;
    Str name; /* in upper case; empty if it has none */
    Str alias;
    EsdId number; /* its place in Layout.sections, from 1 */
    EsdId id;     /* in the object module, once that is finished */
    StatementIndex definition;
    GuestAddr origin;
    uint32_t length;
    uint16_t alignment;
    bool read_only;
    bool is_in_esd;
    AddressMode amode, rmode;
    Counter *counters, *last_counter;
};

typedef struct Layout {
    VECTOR(Section *) sections;
    VECTOR(Section *) esd; /* those that the linker sees, in its order */
    Section *unnamed[SECTION_KIND_COUNT];
    Section *first_control;
    Table references; /* SECTION_EXTERNAL and SECTION_WEAK, by name */
    Table entries;    /* the names that ENTRY has given */
    Counter *counter; /* null before the first section */
    GuestAddr start_address;
    Stretch last_stretch;
    VECTOR(StatementIndex) put_off; /* statements whose size this pass could not find */
    bool *circular;                 /* by statement: no pass can; null if there are none */
    bool overflowed;
    uint64_t constant_bytes; /* so far in this pass */
    bool too_many_constants; /* in the pass before */
} Layout;

Section *add_section(Assembler *as, SectionKind kind, Str name);

/* A DSECT is the only kind that is not there from the start. */
void enter_in_esd(Assembler *as, Section *section);

Counter *add_counter(Assembler *as, Section *section, Str name);

/* Begins or resumes the section of that kind which has no name. */
void enter_unnamed_section(Assembler *as, SectionKind kind);

/* These open private code if no section has begun. */
Counter *current_counter(Assembler *as);
Value location(Assembler *as);

/* The bytes that lie between the location counter and the next such boundary. */
uint32_t gap_to_boundary(Assembler *as, uint32_t boundary);

/* False after an error, if the section would grow too large; the counter then stays. */
bool reserve(Assembler *as, uint64_t count);

/* Every pass counts each constant's bytes here. True if they are to be made now. */
bool admit_constant(Assembler *as, uint64_t count);

void move_location(Assembler *as, const Value *address);
void move_to_highest_location(Assembler *as);

/* As evaluate() and evaluate_number(), for a value that decides where later statements go. */
bool evaluate_for_layout(Assembler *as, const Expression *expression, Value *value);
bool evaluate_size(Assembler *as, const Expression *expression, int32_t low, int32_t high,
                   const char *what, int32_t *number);

/* Call after a failure of those two: if another pass may succeed, what follows is left afloat. */
void put_off_layout(Assembler *as);

void layout_begin_pass(Assembler *as);

/* Returns how many sizes and starts are still unknown. */
size_t layout_end_pass(Assembler *as);

/* Gives up on the statements that the last pass put off: each will be an error. */
void layout_condemn_circles(Assembler *as);

void assign_origins(Assembler *as);
void layout_free(Layout *layout);
