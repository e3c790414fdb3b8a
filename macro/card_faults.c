/*
 * A continuation that goes wrong shows up as some other error, or as none at all. These checks
 * look at the columns, and at the card that follows, for what the author must have meant.
 */
#include "macro/card_faults.h"

typedef struct Inspection {
    const Fields *fields;
    const OperandField *operand; /* null for a comment or a card of data */
    const CardDeck *deck;
    Origin origin;
    size_t last; /* the statement's last card */
    Diagnostics *diag;
} Inspection;

/* True unless the severity is that of an error. */
PRINTF_LIKE(5)
static bool report(const Inspection *inspection, unsigned severity, size_t card, size_t offset,
                   const char *format, ...)
{
    Buffer line = {0};
    Place place = cards_place(inspection->deck, card, offset, 1, &line);
    va_list arguments;
    va_start(arguments, format);
    origin_vreport(&inspection->origin, &place, inspection->diag, severity, format, arguments);
    va_end(arguments);
    buffer_free(&line);
    return severity <= SEVERITY_WARNING;
}

static char column_at(Str card, size_t offset)
{
    Str rest = str_skip(card, offset);
    return rest.text && rest.length ? rest.text[0] : ' ';
}

static size_t indentation(Str card)
{
    size_t offset = 0;
    while (offset < card.length && column_at(card, offset) == ' ')
        offset++;
    return offset;
}

/* Where the fields end on a card, and the remarks begin. */
static size_t end_of_fields(const Inspection *inspection, size_t card)
{
    const Fields *fields = inspection->fields;
    Str text = inspection->deck->cards.items[card];
    Str operand = inspection->operand->text;
    Str last_field = operand.length ? operand : fields->operation;
    if (is_slice_of(last_field, text))
        return (size_t)(last_field.text - text.text) + last_field.length;
    Buffer line = {0};
    Place end =
        origin_place(&fields->origin, str_skip(last_field, last_field.length - 1), operand, &line);
    buffer_free(&line);
    if (card + 1 != end.line)
        return card + 1 < end.line ? inspection->deck->columns.end : 0;
    return end.column;
}

static size_t first_suspect_from(const CardDeck *deck, size_t card)
{
    size_t low = 0;
    for (size_t high = deck->suspects.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (deck->suspects.items[middle].card < card)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Whether the stand-in for a lacked character made its way into the fields. */
static bool reaches_fields(const Inspection *inspection, const SuspectCharacter *suspect)
{
    if (!inspection->operand)
        return suspect->offset < CARD_WIDTH;
    if (suspect->offset >= end_of_fields(inspection, suspect->card))
        return false;
    const Fields *fields = inspection->fields;
    char stand_in = inspection->deck->cards.items[suspect->card].text[suspect->offset];
    const Str parts[] = {fields->name, fields->operation, inspection->operand->text};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (parts[i].length && memchr(parts[i].text, stand_in, parts[i].length))
            return true;
    return false;
}

static bool is_ahead_of_operand(const Inspection *inspection, const SuspectCharacter *suspect)
{
    const Fields *fields = inspection->fields;
    return inspection->operand && suspect->card == inspection->origin.card &&
           suspect->offset <
               inspection->deck->columns.begin + fields->text.length - fields->rest.length;
}

static bool check_characters(const Inspection *inspection)
{
    const CardDeck *deck = inspection->deck;
    for (size_t i = first_suspect_from(deck, inspection->origin.card);
         i < deck->suspects.count && deck->suspects.items[i].card <= inspection->last; i++) {
        const SuspectCharacter *suspect = &deck->suspects.items[i];
        if (suspect->character == NO_BREAK_SPACE && is_ahead_of_operand(inspection, suspect))
            return report(inspection, SEVERITY_ERROR, suspect->card, suspect->offset,
                          "this is a no-break space (U+00A0), not a blank");
        if (suspect->character == NO_BREAK_SPACE || !reaches_fields(inspection, suspect))
            continue;
        Buffer shown = {0};
        buffer_add_utf8(&shown, suspect->character);
        report(inspection, SEVERITY_ERROR, suspect->card, suspect->offset,
               "code page %s has no character '%s' (U+%04X)", deck->page->name,
               buffer_cstring(&shown), suspect->character);
        buffer_free(&shown);
        return false;
    }
    return true;
}

static bool is_unfinished(const OperandField *operand)
{
    return operand->unclosed_quote ||
           (operand->text.length > 1 && ends_with_char(operand->text, ','));
}

/* The last card is marked, yet no continuation card follows. */
static bool check_stray_mark(const Inspection *inspection)
{
    const CardDeck *deck = inspection->deck;
    size_t last = inspection->last;
    unsigned end = deck->columns.end;
    if (end_of_fields(inspection, last) >= end || inspection->operand->unclosed_quote)
        return report(inspection, SEVERITY_ERROR, last, end,
                      "the statement runs past column %u; column %u marks a continuation, which "
                      "must go on in column %u of the next line",
                      end, end + 1, deck->columns.resume + 1U);
    return report(inspection,
                  is_unfinished(inspection->operand) ? SEVERITY_ERROR : SEVERITY_WARNING, last, end,
                  "column %u marks a continuation, but no line follows that starts in column %u",
                  end + 1, deck->columns.resume + 1U);
}

/* Whether a card's first word could only be operands. */
static bool starts_with_operands(Str columns)
{
    Str word = cut_card(columns).operation;
    return word.length && !is_valid_symbol(word) && !starts_with_char(word, '&');
}

/* The last card is not marked, yet the next looks like a continuation card. */
static bool check_missing_mark(const Inspection *inspection)
{
    const CardDeck *deck = inspection->deck;
    size_t last = inspection->last;
    unsigned end = deck->columns.end;
    Str card = deck->cards.items[last];
    Str next = statement_columns(deck, last + 1);
    bool unfinished = is_unfinished(inspection->operand);
    bool operands_follow = starts_with_operands(next);
    if (!unfinished && !operands_follow)
        return true;
    if (column_at(card, end + 1) != ' ' && column_at(card, end + 2) == ' ')
        return report(inspection, SEVERITY_ERROR, last, end + 1,
                      "the continuation mark is in column %u; it belongs in column %u", end + 2,
                      end + 1);
    if (column_at(card, end - 1) != ' ' &&
        (column_at(card, end - 2) == ' ' ||
         (inspection->operand->unclosed_quote && card.length == end &&
          column_at(card, end - 1) == 'X')))
        return report(inspection, SEVERITY_ERROR, last, end - 1,
                      "the continuation mark is in column %u; it belongs in column %u", end,
                      end + 1);
    if (!unfinished && end_of_fields(inspection, last) < end)
        return true;
    bool certain = operands_follow || inspection->operand->unclosed_quote;
    unsigned severity = certain ? SEVERITY_ERROR : SEVERITY_WARNING;
    Str written = str_trim_end(card);
    if (written.length > end_of_fields(inspection, last) &&
        str_ends_with_nocase(written, STR(" X")))
        return report(inspection, severity, last, written.length - 1,
                      "the continuation mark is in column %zu; it belongs in column %u",
                      written.length, end + 1);
    return report(inspection, severity, last, end,
                  "the next line looks like a continuation, but the continuation mark in column "
                  "%u is missing",
                  end + 1);
}

/* The operand ends in a comma, and the continuation card has operands in the wrong column. */
static bool check_late_resumption(const Inspection *inspection)
{
    const CardDeck *deck = inspection->deck;
    size_t card = inspection->origin.card + 1;
    while (card <= inspection->last && end_of_fields(inspection, card))
        card++;
    if (card > inspection->last)
        return true;
    Str text = str_take(deck->cards.items[card], deck->columns.end);
    Str word = cut_card(text).operation;
    size_t offset = indentation(text);
    if (!word.length ||
        (offset > deck->columns.resume + 1U && !memchr(word.text, '=', word.length)))
        return true;
    return report(inspection, SEVERITY_WARNING, card, offset,
                  "this is taken as a remark: continued operands must start in column %u",
                  deck->columns.resume + 1U);
}

/* Whether its text flows through the mark's column, where a punched card has a sequence field. */
static bool is_overlong(const CardDeck *deck, size_t card)
{
    Str text = str_trim_end(deck->cards.items[card]);
    Str beyond = str_skip(text, deck->columns.end + 1U);
    if (deck->columns.long_end || text.length == CARD_WIDTH || !beyond.length)
        return false;
    return text.length > CARD_WIDTH || memchr(beyond.text, ' ', beyond.length) ||
           text.text[deck->columns.end - 1] != ' ';
}

/* A line that is too long takes an indented one after it for its continuation, as it does for IBM.
 */
static void check_swallowed_lines(const Inspection *inspection)
{
    const CardDeck *deck = inspection->deck;
    for (size_t card = inspection->origin.card; card < inspection->last; card++)
        if (is_overlong(deck, card) && str_trim(statement_columns(deck, card + 1)).length &&
            (inspection->fields->is_comment || !end_of_fields(inspection, card + 1)))
            report(inspection, SEVERITY_WARNING, card, deck->columns.end,
                   "this line runs through column %u, so the next is taken as a remark that "
                   "continues it",
                   deck->columns.end + 1U);
}

static bool check_continuation(const Inspection *inspection)
{
    const CardDeck *deck = inspection->deck;
    size_t last = inspection->last;
    if (deck->columns.long_end)
        return true;
    if (card_is_marked(deck, last))
        return check_stray_mark(inspection);
    if (last > inspection->origin.card && is_unfinished(inspection->operand) &&
        !inspection->operand->unclosed_quote && !end_of_fields(inspection, last))
        return check_late_resumption(inspection);
    if (deck->columns.resume && last + 1 < deck->cards.count &&
        indentation(statement_columns(deck, last + 1)) ==
            (size_t)(deck->columns.resume - deck->columns.begin))
        return check_missing_mark(inspection);
    return true;
}

bool check_cards(const Fields *fields, const OperandField *operand, const Expansion *expansion,
                 Diagnostics *diag)
{
    Origin origin = fields->origin;
    origin.expansion = expansion;
    Inspection inspection = {
        fields, operand, origin.deck, origin, origin.card + origin.card_count - 1, diag};
    check_swallowed_lines(&inspection);
    return fields->is_comment || (check_characters(&inspection) && check_continuation(&inspection));
}

void check_data_card(const Fields *card, Diagnostics *diag)
{
    Origin origin = card->origin;
    Inspection inspection = {card, NULL, origin.deck, origin, origin.card, diag};
    size_t length = str_trim_end(card->text).length;
    if (check_characters(&inspection) && length > CARD_WIDTH)
        report(&inspection, SEVERITY_ERROR, origin.card, CARD_WIDTH,
               "this line has %zu characters, and a card holds %d", length, CARD_WIDTH);
}
