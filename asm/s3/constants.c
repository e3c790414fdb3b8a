/* DC and DS. Nothing is aligned, and a label names the rightmost byte. */
#include "asm/s3/s3.h"
#include "base/endian.h"

enum {
    MINUS_ZONE = 0xD0,
    DIGIT = 0x0F,
    USUAL_BINARY_LENGTH = 2
};

typedef struct ConstantKind {
    char letter;
    char attribute; /* T', in System/370's terms, which the debugger knows */
    uint32_t (*implied_length)(Assembler *as, const Constant *constant);
    /* Fills a field of zeros. */
    void (*encode)(Assembler *as, const Constant *constant, uint8_t *field, uint32_t length);
} ConstantKind;

static uint32_t character_length(Assembler *as, const Constant *constant)
{
    Bytes text = {0};
    unquote_to_ebcdic(as, constant->quoted, &text);
    return (uint32_t)text.length;
}

static uint32_t hexadecimal_length(Assembler *as, const Constant *constant)
{
    (void)as;
    return (uint32_t)(constant->quoted.length + 1) / 2;
}

static uint32_t bits_length(Assembler *as, const Constant *constant)
{
    (void)as;
    return (uint32_t)(constant->quoted.length + 7) / 8;
}

static uint32_t zoned_length(Assembler *as, const Constant *constant)
{
    (void)as;
    uint32_t digits = 0;
    for (size_t i = 0; i < constant->quoted.length; i++)
        digits += constant->quoted.text[i] >= '0' && constant->quoted.text[i] <= '9';
    return digits;
}

static void encode_characters(Assembler *as, const Constant *constant, uint8_t *field,
                              uint32_t length)
{
    Bytes text = {0};
    unquote_to_ebcdic(as, constant->quoted, &text);
    for (size_t i = 0; i < length; i++)
        field[i] = i < text.length ? text.data[i] : EBCDIC_BLANK;
}

static void encode_digits(Assembler *as, Str digits, unsigned bits, uint8_t *field, uint32_t length)
{
    for (size_t place = 0; place < digits.length; place++) {
        Str digit = {digits.text + digits.length - 1 - place, 1};
        uint64_t value = 0;
        if (!str_to_unsigned(digit, 1U << bits, UINT8_MAX, &value)) {
            report(as, SEVERITY_ERROR, digit, "this is not a %s digit",
                   bits == 1 ? "binary" : "hexadecimal");
            return;
        }
        if (place * bits / 8 < length)
            field[length - 1 - place * bits / 8] |= (uint8_t)(value << place * bits % 8);
    }
}

static void encode_hexadecimal(Assembler *as, const Constant *constant, uint8_t *field,
                               uint32_t length)
{
    encode_digits(as, constant->quoted, 4, field, length);
}

static void encode_bits(Assembler *as, const Constant *constant, uint8_t *field, uint32_t length)
{
    encode_digits(as, constant->quoted, 1, field, length);
}

static bool take_minus(Str *text)
{
    bool minus = str_starts_with(*text, STR("-"));
    *text = str_skip(*text, minus || str_starts_with(*text, STR("+")));
    return minus;
}

/* A field of bytes has no sign of its own, so a value may use either range. */
static bool put_binary(int64_t value, uint8_t *field, uint32_t length)
{
    uint32_t low_bytes = MIN(length, sizeof value);
    memset(field, value < 0 ? UINT8_MAX : 0, length);
    store_be(field + length - low_bytes, low_bytes, (uint64_t)value);
    return low_bytes == sizeof value ||
           (value < INT64_C(1) << 8 * length && value >= -(INT64_C(1) << (8 * length - 1)));
}

static void encode_integer(Assembler *as, const Constant *constant, uint8_t *field, uint32_t length)
{
    Str digits = constant->quoted;
    bool minus = take_minus(&digits);
    uint64_t magnitude = 0;
    if (!str_to_unsigned(digits, 10, INT64_MAX, &magnitude))
        report(as, SEVERITY_ERROR, constant->quoted, "type I takes a whole decimal number");
    else if (!put_binary(minus ? -(int64_t)magnitude : (int64_t)magnitude, field, length))
        report(as, SEVERITY_ERROR, constant->quoted, "this does not fit in a length of %u", length);
}

static void encode_zoned(Assembler *as, const Constant *constant, uint8_t *field, uint32_t length)
{
    Str text = constant->quoted;
    bool minus = take_minus(&text);
    uint32_t digits = zoned_length(as, constant);
    if (!digits || digits + (memchr(text.text, '.', text.length) != NULL) != text.length) {
        report(as, SEVERITY_ERROR, constant->quoted, "type D takes a decimal number");
        return;
    }
    memset(field, EBCDIC_ZERO, length);
    for (size_t i = 0; i < text.length; i++) {
        if (text.text[i] == '.')
            continue;
        if (digits <= length) {
            field[length - digits] |= (uint8_t)(text.text[i] - '0');
        } else if (text.text[i] != '0') {
            report(as, SEVERITY_ERROR, constant->quoted, "this does not fit in a length of %u",
                   length);
            return;
        }
        digits--;
    }
    if (minus)
        field[length - 1] = MINUS_ZONE | (field[length - 1] & DIGIT);
}

/* The location counter is at the field. A relocated address is its last two bytes. */
static void encode_address(Assembler *as, const Constant *constant, uint8_t *field, uint32_t length)
{
    const Operand *operand = constant->addresses;
    Value address;
    if (!plain_operand(as, operand) || !evaluate(as, operand->value, &address))
        return;
    if (operand->next) {
        report(as, SEVERITY_ERROR, operand->next->text, "a constant has one value");
    } else if (is_absolute(&address)) {
        if (!put_binary(address.number, field, length))
            report(as, SEVERITY_ERROR, operand->text, "%d does not fit in a length of %u",
                   address.number, length);
    } else if (length < 2) {
        report(as, SEVERITY_ERROR, operand->text, "an address that is relocated needs 2 bytes");
    } else {
        Value place = location(as);
        place.number += (int32_t)length - 2;
        store_be16(field + length - 2, (uint16_t)assembled_address(&address));
        relocate(as, &place, 2, &address, operand->text);
    }
}

static const ConstantKind kinds[] = {
    {'C', 'C', character_length, encode_characters},
    {'X', 'X', hexadecimal_length, encode_hexadecimal},
    {'B', 'B', bits_length, encode_bits},
    {'D', 'Z', zoned_length, encode_zoned},
    {'I', 'G', NULL, encode_integer},
    {'A', 'R', NULL, encode_address},
};

typedef struct Shape {
    const ConstantKind *kind;
    int32_t count;
    int32_t length;
} Shape;

static bool check_value(Assembler *as, const Constant *constant, char letter, bool required)
{
    bool absent = !constant->addresses && !constant->quoted.text;
    if (constant->scale || constant->exponent || constant->length_in_bits)
        return report_error(as, constant->text, "a length in bytes is the only modifier");
    if (absent          ? !required
        : letter == 'A' ? constant->addresses != NULL
        : letter == 'C' ? !constant->addresses
                        : constant->quoted.length)
        return true;
    return report_error(as, constant->text, "this needs a value in %s",
                        letter == 'A' ? "parentheses" : "quotes");
}

static bool measure(Assembler *as, const Constant *constant, bool has_text, Shape *shape)
{
    *shape = (Shape){.count = 1, .length = USUAL_BINARY_LENGTH};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (str_equal_nocase(constant->type, (Str){&kinds[i].letter, 1}))
            shape->kind = &kinds[i];
    if (!shape->kind)
        return report_error(as, constant->type, "System/3's types are C, X, B, I, D and A");
    if (!check_value(as, constant, shape->kind->letter, has_text) ||
        (constant->duplication && !evaluate_size(as, constant->duplication, 0, S3_ADDRESS_LIMIT,
                                                 "the duplication factor", &shape->count)))
        return false;
    if (constant->length)
        return evaluate_size(as, constant->length, 1,
                             has_text ? S3_LONGEST_FIELD : S3_ADDRESS_LIMIT, "the length",
                             &shape->length);
    if (shape->kind->implied_length) {
        uint32_t implied = constant->quoted.text ? shape->kind->implied_length(as, constant) : 1;
        shape->length = (int32_t)MAX(implied, 1);
    }
    return true;
}

static void label_rightmost_byte(Assembler *as, const Shape *shape, uint64_t size)
{
    define_label(as, (Attributes){.length = (uint32_t)shape->length,
                                  .count = (uint32_t)shape->count,
                                  .type = shape->kind->attribute});
    Symbol *label = as->pass != PASS_FINAL ? find_symbol(as, as->statement->name) : NULL;
    if (label && label->definition == as->index)
        label->value.number +=
            (int32_t)MIN(size ? size : (uint64_t)shape->length, S3_ADDRESS_LIMIT) - 1;
}

static void emit_constant(Assembler *as, const Constant *constant, const Shape *shape)
{
    Buffer *bytes = &s3_of(as)->bytes;
    unsigned errors = as->messages.collector.error_count;
    for (int32_t i = 0; i < shape->count; i++) {
        bytes->length = 0;
        buffer_fill(bytes, 0, (size_t)shape->length);
        if (errors == as->messages.collector.error_count)
            shape->kind->encode(as, constant, bytes->data, (uint32_t)shape->length);
        emit(as, CONTENT_DATA, bytes->data, bytes->length);
    }
}

static void assemble_constants(Assembler *as, bool has_text)
{
    as->unsettled = false;
    const Constant *first = parse_constants(as, as->statement->operand);
    listing_show_location(as);
    Shape shape;
    for (const Constant *constant = first; constant || !first; constant = constant->next) {
        if (!constant || !measure(as, constant, has_text, &shape)) {
            if (constant == first)
                define_label(as,
                             (Attributes){.length = 1, .type = 'U', .unsettled = as->unsettled});
            put_off_layout(as);
            return;
        }
        uint64_t size = (uint64_t)shape.count * (uint64_t)shape.length;
        if (constant == first)
            label_rightmost_byte(as, &shape, size);
        if (has_text && size <= S3_ADDRESS_LIMIT && admit_constant(as, size))
            emit_constant(as, constant, &shape);
        else
            emit(as, CONTENT_NONE, NULL, size);
    }
}

void assemble_s3_dc(Assembler *as)
{
    assemble_constants(as, true);
}

void assemble_s3_ds(Assembler *as)
{
    assemble_constants(as, false);
}
