#include "base/line_reader.h"

#include "base/unicode.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

enum {
    READ_SIZE = 64 * 1024,
    LONGEST_LINE = 64 * 1024 * 1024, /* a device or a pipe may never end one */
    CTRL_Z = 0x1A,
    HIGH_SURROGATE = 0xD800,
    LOW_SURROGATE = 0xDC00,
    SURROGATE_MASK = 0xFC00,
    REPLACEMENT_CHARACTER = 0xFFFD,
};

LineReader line_reader_from_fd(int fd)
{
    return (LineReader){.fd = fd};
}

LineReader line_reader_from_bytes(Bytes text)
{
    return (LineReader){.fd = -1, .unread = text};
}

static void consume(LineReader *reader, size_t count)
{
    reader->unread = str_bytes(str_skip(str_from_bytes(reader->unread), count));
}

static size_t drop_what_was_read(LineReader *reader)
{
    if (reader->unread.length && reader->unread.data != reader->window.data)
        memmove(reader->window.data, reader->unread.data, reader->unread.length);
    return reader->window.length = reader->unread.length;
}

LineReader line_reader_fed(void (*wait)(void *context), void *context)
{
    return (LineReader){
        .fd = LINE_READER_FED, .encoding = TEXT_8_BIT, .wait = wait, .context = context};
}

void line_reader_feed(LineReader *reader, Str line)
{
    drop_what_was_read(reader);
    buffer_add_str(&reader->window, line);
    buffer_add_byte(&reader->window, '\n');
    reader->unread = buffer_bytes(&reader->window);
}

static bool read_more(LineReader *reader)
{
    if (reader->fd == LINE_READER_FED)
        reader->wait(reader->context);
    if (reader->fd < 0)
        return reader->fd == LINE_READER_FED;
    if (reader->unread.length > LONGEST_LINE) {
        reader->error = EMSGSIZE;
        reader->fd = -1;
        reader->unread.length = 0;
        return false;
    }
    Buffer *window = &reader->window;
    size_t kept = drop_what_was_read(reader);
    uint8_t *room = buffer_extend(window, READ_SIZE);
    ssize_t count;
    do
        count = read(reader->fd, room, READ_SIZE);
    while (count < 0 && errno == EINTR);
    if (count <= 0) {
        reader->error = count < 0 ? errno : 0;
        reader->fd = -1;
    }
    reader->unread = (Bytes){window->data, kept + (size_t)MAX(count, 0)};
    return count > 0;
}

static bool take_mark(LineReader *reader, Str mark)
{
    if (!str_starts_with(str_from_bytes(reader->unread), mark))
        return false;
    consume(reader, mark.length);
    return true;
}

/* Unmarked UTF-16 shows itself by the zero half of its first two characters. */
static TextEncoding detect_encoding(LineReader *reader)
{
    enum {
        PROBE = 4
    };
    while (reader->unread.length < PROBE &&
           !(reader->unread.length && memchr(reader->unread.data, '\n', reader->unread.length)))
        if (!read_more(reader))
            break;
    if (take_mark(reader, STR("\xFF\xFE")))
        return TEXT_UTF16_LE;
    if (take_mark(reader, STR("\xFE\xFF")))
        return TEXT_UTF16_BE;
    if (take_mark(reader, STR("\xEF\xBB\xBF")) || reader->unread.length < PROBE)
        return TEXT_8_BIT;
    const uint8_t *head = reader->unread.data;
    if (head[0] && !head[1] && head[2] && !head[3])
        return TEXT_UTF16_LE;
    return !head[0] && head[1] && !head[2] && head[3] ? TEXT_UTF16_BE : TEXT_8_BIT;
}

static uint16_t utf16_unit(const LineReader *reader, size_t offset)
{
    const uint8_t *at = reader->unread.data + offset;
    return (uint16_t)(reader->encoding == TEXT_UTF16_LE ? at[1] << 8 | at[0] : at[0] << 8 | at[1]);
}

/* Looks from `*offset` on, and leaves there the newline's offset or the place to look next. */
static bool find_newline(const LineReader *reader, size_t *offset)
{
    Bytes unread = reader->unread;
    if (reader->encoding != TEXT_8_BIT) {
        for (; *offset + 2 <= unread.length; *offset += 2)
            if (utf16_unit(reader, *offset) == '\n')
                return true;
        return false;
    }
    const uint8_t *found = *offset < unread.length
                               ? memchr(unread.data + *offset, '\n', unread.length - *offset)
                               : NULL;
    *offset = found ? (size_t)(found - unread.data) : unread.length;
    return found;
}

static Str convert_utf16(LineReader *reader, size_t length)
{
    reader->converted.length = 0;
    for (size_t i = 0; i + 2 <= length; i += 2) {
        CodePoint character = utf16_unit(reader, i);
        uint16_t next = i + 4 <= length ? utf16_unit(reader, i + 2) : 0;
        if ((character & SURROGATE_MASK) == HIGH_SURROGATE &&
            (next & SURROGATE_MASK) == LOW_SURROGATE) {
            character = 0x10000 + ((character - HIGH_SURROGATE) << 10) + (next - LOW_SURROGATE);
            i += 2;
        }
        buffer_add_utf8(&reader->converted, character);
    }
    /* No code page has this character, so half a unit is reported instead of lost. */
    if (length % 2)
        buffer_add_utf8(&reader->converted, REPLACEMENT_CHARACTER);
    return buffer_str(&reader->converted);
}

/* Latin-1 seldom looks like UTF-8, so a line that mostly does is UTF-8 that has been damaged. */
static bool mend_utf8(Str line, Buffer *out)
{
    ptrdiff_t balance = 0;
    while (line.length) {
        size_t before = line.length;
        CodePoint character = utf8_next(&line);
        bool is_sequence = before - line.length > 1;
        bool is_stray = !is_sequence && character > INT8_MAX;
        balance += is_sequence - is_stray;
        buffer_add_utf8(out, is_stray ? REPLACEMENT_CHARACTER : character);
    }
    return balance >= 0;
}

static Str convert_8_bit(LineReader *reader, size_t length)
{
    Str line = str_take(str_from_bytes(reader->unread), length);
    if (is_ascii(line) || utf8_is_valid(line))
        return line;
    reader->converted.length = 0;
    if (reader->has_had_latin1 || !mend_utf8(line, &reader->converted)) {
        reader->has_had_latin1 = true;
        reader->converted.length = 0;
        buffer_add_latin1(&reader->converted, line);
    }
    return buffer_str(&reader->converted);
}

static Str without_last(Str line, char unwanted)
{
    line.length -= line.length && line.text[line.length - 1] == unwanted;
    return line;
}

/* A file that has no line feed at all ends its lines with carriage returns, as old Macs did. */
static bool take_returns_as_line_ends(LineReader *reader)
{
    if (reader->line_number || !reader->unread.length ||
        !memchr(reader->unread.data, '\r', reader->unread.length))
        return false;
    Str whole = reader->encoding == TEXT_8_BIT ? str_from_bytes(reader->unread)
                                               : convert_utf16(reader, reader->unread.length);
    Buffer mended = {0};
    for (size_t i = 0; i < whole.length; i++)
        buffer_add_byte(&mended, whole.text[i] == '\r' ? '\n' : (uint8_t)whole.text[i]);
    reader->encoding = TEXT_8_BIT;
    buffer_free(&reader->window);
    reader->window = mended;
    reader->unread = buffer_bytes(&mended);
    return true;
}

bool line_reader_next(LineReader *reader, Str *line)
{
    if (reader->encoding == TEXT_UNKNOWN)
        reader->encoding = detect_encoding(reader);
    size_t length = 0;
    bool ended;
    while (!(ended = find_newline(reader, &length)) && read_more(reader))
        continue;
    if (!ended && take_returns_as_line_ends(reader))
        return line_reader_next(reader, line);
    if (!ended)
        length = reader->unread.length;
    bool wide = reader->encoding != TEXT_8_BIT;
    *line = wide ? convert_utf16(reader, length) : convert_8_bit(reader, length);
    consume(reader, length + (wide ? 2 : 1));
    if (!ended) {
        *line = without_last(*line, CTRL_Z);
        if (!line->length || reader->error)
            return false;
    }
    *line = without_last(*line, '\r');
    reader->line_number++;
    return true;
}

bool line_reader_ready(LineReader *reader)
{
    if (reader->fd == LINE_READER_FED)
        return reader->unread.length;
    for (size_t searched = 0;;) {
        Str fresh = str_skip(str_from_bytes(reader->unread), searched);
        if (reader->fd < 0 || (fresh.length && memchr(fresh.text, '\n', fresh.length)))
            return true;
        searched = reader->unread.length;
        struct pollfd input = {.fd = reader->fd, .events = POLLIN};
        if (poll(&input, 1, 0) <= 0)
            return false;
        read_more(reader);
    }
}

void line_reader_free(LineReader *reader)
{
    buffer_free(&reader->window);
    buffer_free(&reader->converted);
}

void buffer_add_lines(Buffer *out, Bytes text)
{
    LineReader reader = line_reader_from_bytes(text);
    for (Str line; line_reader_next(&reader, &line);) {
        buffer_add_str(out, line);
        buffer_add_byte(out, '\n');
    }
    line_reader_free(&reader);
}
