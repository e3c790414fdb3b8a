#include "asm/s370/constants.h"

#include "asm/expression.h"
#include "asm/listing.h"
#include "asm/output.h"
#include "asm/s370/s370.h"

enum {
    LONGEST_AREA = 65535,
    LOWEST_FIXED_SCALE = -187,
    HIGHEST_FIXED_SCALE = 346,
    HIGHEST_FLOAT_SCALE = 28,
    LOWEST_EXPONENT = -85,
    HIGHEST_EXPONENT = 75,
};

/* Walks the nominal values of a constant. One that has none has one empty value. */
typedef struct Values {
    const Shape *shape;
    Str rest;
    const Operand *next_address;
    bool finished;
} Values;

static Values values_of(const Shape *shape)
{
    return (Values){shape, shape->constant->quoted, shape->constant->addresses, false};
}

static bool next_value(Values *values, Nominal *nominal)
{
    if (values->finished)
        return false;
    const Shape *shape = values->shape;
    const ConstantType *type = shape->type;
    Str rest = values->rest;
    nominal->address = values->next_address;
    nominal->text = rest;
    if (nominal->address)
        values->next_address = nominal->address->next;
    else if (rest.length && type->family != FAMILY_CHARACTER)
        nominal->text = str_split(&values->rest, ',');
    values->finished = !values->next_address && nominal->text.length == rest.length;

    size_t length = type->usual_length;
    if (!length && !shape->stated_bits)
        length = rest.text ? type->implied_length(nominal->text) : type->shortest;
    nominal->bits = shape->stated_bits ? shape->stated_bits : (uint32_t)MIN(length, 1 << 24) * 8;
    nominal->length = (nominal->bits + 7) / 8;
    return true;
}

static int32_t longest_of(const ConstantType *type, ConstantUse use)
{
    bool is_area = use == USE_DS && (type->family == FAMILY_CHARACTER || type->name[0] == 'X');
    return is_area ? LONGEST_AREA : type->longest;
}

static bool measure_length(Assembler *as, ConstantUse use, Shape *shape)
{
    const Constant *constant = shape->constant;
    const ConstantType *type = shape->type;
    int32_t length = 0;
    if (!constant->length)
        return true;
    if (!constant->length_in_bits) {
        if (!evaluate_size(as, constant->length, type->shortest, longest_of(type, use),
                           "the length", &length))
            return false;
        length *= 8;
    } else if (type->family == FAMILY_LINKAGE) {
        return report_error(as, constant->length->text, "type %s takes no length in bits",
                            type->name);
    } else if (!evaluate_size(as, constant->length, 1, longest_of(type, use) * 8,
                              "the length in bits", &length)) {
        return false;
    }
    shape->stated_bits = (uint32_t)length;
    return true;
}

static bool measure_scale(Assembler *as, Shape *shape)
{
    const Constant *constant = shape->constant;
    TypeFamily family = shape->type->family;
    const Expression *modifier = constant->scale ? constant->scale : constant->exponent;
    if (modifier && family != FAMILY_FIXED && family != FAMILY_FLOAT)
        return report_error(as, modifier->text, "type %s takes no scale or exponent",
                            shape->type->name);
    int32_t scale = 0;
    bool fixed = family == FAMILY_FIXED;
    if (constant->scale &&
        !evaluate_size(as, constant->scale, fixed ? LOWEST_FIXED_SCALE : 0,
                       fixed ? HIGHEST_FIXED_SCALE : HIGHEST_FLOAT_SCALE, "the scale", &scale))
        return false;
    shape->attributes.scale = (int16_t)scale;
    return true;
}

static bool check_nominal(Assembler *as, ConstantUse use, const Shape *shape)
{
    const Constant *constant = shape->constant;
    bool wants_addresses = takes_addresses(shape->type);
    if (wants_addresses ? constant->quoted.text != NULL : constant->addresses != NULL)
        return report_error(as, constant->text, "type %s takes its value between %s",
                            shape->type->name, wants_addresses ? "parentheses" : "quotes");
    if (use == USE_DC && shape->duplication && !constant->quoted.text && !constant->addresses)
        return report_error(as, constant->text,
                            "DC needs a value; DS reserves storage without one");
    return true;
}

static int16_t decimal_places(Str text)
{
    int16_t places = 0;
    str_split(&text, '.');
    for (size_t i = 0; i < text.length; i++)
        places += text.text[i] != ' ';
    return places;
}

static char type_with_stated_length(const ConstantType *type)
{
    if (type->family == FAMILY_FIXED)
        return 'G';
    if (type->family == FAMILY_FLOAT)
        return 'K';
    return takes_addresses(type) ? 'R' : type->name[0];
}

static void describe(Shape *shape, const Nominal *first)
{
    TypeFamily family = shape->type->family;
    Attributes *attributes = &shape->attributes;
    int32_t length = (int32_t)first->length;
    attributes->length = first->length;
    if (family == FAMILY_PACKED || family == FAMILY_ZONED)
        attributes->scale = decimal_places(first->text);

    int32_t digits = 0;
    if (family == FAMILY_FIXED)
        digits = 8 * length - 1;
    else if (family == FAMILY_FLOAT)
        digits = 2 * (length - 1) - (length > DOUBLEWORD ? 2 : 0);
    else if (family == FAMILY_PACKED)
        digits = 2 * length - 1;
    else if (family == FAMILY_ZONED)
        digits = length;
    attributes->integer = (int16_t)(digits - attributes->scale);
}

static bool measure_values(Assembler *as, ConstantUse use, Shape *shape)
{
    Values values = values_of(shape);
    Nominal nominal;
    for (bool first = true; next_value(&values, &nominal); first = false) {
        if (!nominal.length && shape->duplication)
            return report_error(as, shape->constant->text, "the constant has an empty value");
        if (nominal.length > (uint32_t)longest_of(shape->type, use))
            return report_error(as, shape->constant->text,
                                "the constant is %u bytes long, and type %s allows %d",
                                nominal.length, shape->type->name, longest_of(shape->type, use));
        if (first)
            describe(shape, &nominal);
        shape->bits += nominal.bits;
    }
    if (shape->attributes.length)
        shape->attributes.count =
            (uint32_t)MIN(shape_bytes(shape), UINT32_MAX) / shape->attributes.length;
    return true;
}

static bool find_type(Assembler *as, const Constant *constant, Shape *shape)
{
    const ConstantType *type = find_constant_type(as, constant->type);
    *shape = (Shape){constant, type, .duplication = 1, .boundary = 1};
    shape->attributes = PLAIN_ATTRIBUTES(type ? type->name[0] : 'U', 1);
    if (type && type->usual_length && !constant->length)
        shape->boundary = MIN(type->usual_length, DOUBLEWORD);
    as->unsettled = false;
    return type;
}

/* The duplication factor comes last, since the attributes do not depend on it. */
static bool measure_typed(Assembler *as, ConstantUse use, Shape *shape)
{
    const Expression *factor = shape->constant->duplication;
    if (shape->constant->length)
        shape->attributes.type = type_with_stated_length(shape->type);
    if (!measure_length(as, use, shape) || !measure_scale(as, shape)) {
        shape->attributes.unsettled = as->unsettled;
        return false;
    }
    bool counted = !factor || evaluate_size(as, factor, use == USE_LITERAL, INT32_MAX,
                                            "the duplication factor", &shape->duplication);
    if (!counted)
        shape->duplication = 0;
    return check_nominal(as, use, shape) && measure_values(as, use, shape) && counted;
}

bool measure_constant(Assembler *as, const Constant *constant, ConstantUse use, Shape *shape)
{
    return find_type(as, constant, shape) && measure_typed(as, use, shape);
}

void predict_constant(Assembler *as, const Statement *statement, Attributes *attributes)
{
    const Constant *constant = parse_constants(as, statement->operand);
    Shape shape;
    if (!constant)
        return;
    measure_constant(as, constant, USE_DS, &shape);
    *attributes = shape.attributes;
}

/* Constants that have been assembled but not emitted: more than one only if they share bytes. */
typedef struct Run {
    ConstantUse use;
    Buffer *bytes; /* null if there is no text to make */
    uint64_t bits;
} Run;

static Run begin_run(Assembler *as, ConstantUse use)
{
    Buffer *bytes = &s370_of(as)->constant_bytes;
    bytes->length = 0;
    return (Run){use, use != USE_DS && as->pass == PASS_FINAL ? bytes : NULL, 0};
}

static void flush(Assembler *as, Run *run)
{
    uint64_t length = (run->bits + 7) / 8;
    if (!length)
        return;
    if (run->bytes && run->bytes->length == length)
        emit(as, CONTENT_DATA, run->bytes->data, length);
    else
        emit(as, CONTENT_NONE, NULL, length);
    if (run->bytes)
        run->bytes->length = 0;
    run->bits = 0;
}

static void append_field(Run *run, const Nominal *nominal, bool from_left)
{
    if (run->bits % 8 == 0 && nominal->bits % 8 == 0) {
        buffer_add(run->bytes, nominal->field, nominal->length);
        run->bits += nominal->bits;
        return;
    }
    uint32_t first = from_left ? 0 : nominal->length * 8 - nominal->bits;
    for (uint32_t bit = first; bit < first + nominal->bits; bit++, run->bits++) {
        if (run->bits % 8 == 0)
            buffer_add_byte(run->bytes, 0);
        if (nominal->field[bit / 8] & 0x80 >> bit % 8)
            run->bytes->data[run->bits / 8] |= 0x80 >> run->bits % 8;
    }
}

/* In a DC, `*` is the address of each value; in a literal it stays that of the instruction. */
static bool append_values(Assembler *as, Run *run, const Shape *shape, int32_t exponent)
{
    TypeFamily family = shape->type->family;
    uint8_t field[LONGEST_CONSTANT];
    Nominal nominal = {.type = shape->type,
                       .scale = shape->attributes.scale,
                       .exponent = exponent,
                       .length_in_bits = shape->constant->length_in_bits,
                       .field = field};
    Value outer_here = as->here;
    bool valid = true;
    for (Values values = values_of(shape); next_value(&values, &nominal);) {
        nominal.place = location(as);
        nominal.place.number += (int32_t)(run->bits / 8);
        if (!outer_here.section)
            as->here = nominal.place;
        memset(field, 0, nominal.length);
        valid &= shape->type->encode(as, &nominal);
        append_field(run, &nominal, family == FAMILY_CHARACTER || family == FAMILY_FLOAT);
    }
    as->here = outer_here;
    return valid;
}

static void repeat_last_bytes(Run *run, size_t length, size_t copies)
{
    uint8_t *copy = buffer_extend(run->bytes, length * copies);
    for (const uint8_t *end = copy + length * copies; copy < end; copy++)
        *copy = *(copy - length);
    run->bits += length * copies * 8;
}

/* What a zero duplication factor leaves out must still be sound. */
static void check_unused_addresses(Assembler *as, const Shape *shape)
{
    Value unused;
    for (const Operand *each = shape->constant->addresses; each; each = each->next)
        if (shape->type->family == FAMILY_ADDRESS && is_given(each))
            evaluate(as, each->value, &unused);
}

static void append_constant(Assembler *as, Run *run, const Shape *shape)
{
    uint64_t end = run->bits + shape_bits(shape);
    uint64_t limit = (uint64_t)as->target->address_limit * 8;
    const Expression *modifier = shape->constant->exponent;
    int32_t exponent = 0;
    if (as->pass == PASS_FIRST && run->use != USE_DS && shape->duplication)
        enter_external_names(as, shape->constant);
    bool admitted = run->use != USE_DS && end <= limit && admit_constant(as, shape_bytes(shape));
    if (!admitted || !run->bytes) {
        run->bits = MIN(end, 2 * limit);
        return;
    }
    if (modifier)
        evaluate_number(as, modifier, LOWEST_EXPONENT, HIGHEST_EXPONENT, "the exponent", &exponent);
    if (!shape->duplication)
        check_unused_addresses(as, shape);
    bool copies_alike = !takes_addresses(shape->type) && !shape->constant->length_in_bits;
    for (int32_t made = 1; run->bits < end; made++) {
        /* One message is enough for all the copies. */
        if (!append_values(as, run, shape, exponent) || !takes_addresses(shape->type))
            as->messages.muted = true;
        if (copies_alike)
            repeat_last_bytes(run, shape->bits / 8, (size_t)(shape->duplication - made));
    }
    as->messages.muted = false;
}

void assemble_literal(Assembler *as, const Shape *shape)
{
    Run run = begin_run(as, USE_LITERAL);
    append_constant(as, &run, shape);
    flush(as, &run);
}

static void assemble_constants(Assembler *as, ConstantUse use)
{
    const Constant *first = parse_constants(as, as->statement->operand);
    if (!first)
        define_label(as, PLAIN_ATTRIBUTES('U', 1));
    Run run = begin_run(as, use);
    for (const Constant *constant = first; constant; constant = constant->next) {
        Shape shape;
        bool typed = find_type(as, constant, &shape);
        if (!constant->length_in_bits) {
            flush(as, &run);
            (use == USE_DC ? pad_to_boundary : skip_to_boundary)(as, shape.boundary);
        }
        bool measured = typed && measure_typed(as, use, &shape);
        if (constant == first) {
            define_label(as, shape.attributes);
            listing_show_location(as);
        }
        if (measured)
            append_constant(as, &run, &shape);
        else
            put_off_layout(as);
    }
    flush(as, &run);
}

void assemble_dc(Assembler *as)
{
    assemble_constants(as, USE_DC);
}

void assemble_ds(Assembler *as)
{
    assemble_constants(as, USE_DS);
}
