/*
 * The one reader of text that people save or type. It takes UTF-8 with or without a byte-order
 * mark, UTF-16 and Latin-1; LF or CRLF; a final Ctrl-Z or no final newline. Lines come out as
 * UTF-8.
 */
#pragma once

#include "base/buffer.h"

typedef enum TextEncoding {
    TEXT_UNKNOWN,
    TEXT_8_BIT,
    TEXT_UTF16_LE,
    TEXT_UTF16_BE,
} TextEncoding;

/* The `fd` of a reader whose lines come from line_reader_feed(). */
enum {
    LINE_READER_FED = -2
};

typedef struct LineReader {
    uint32_t line_number; /* of the line last returned */
    int error;            /* errno of a failed read, which also ends the lines */

    int fd; /* -1 once nothing more can come */
    TextEncoding encoding;
    bool has_had_latin1;
    Bytes unread;
    Buffer window;
    Buffer converted;
    void (*wait)(void *context);
    void *context;
} LineReader;

/* Reads in constant memory, and never waits for more than the line asked for. Borrows `fd`. */
LineReader line_reader_from_fd(int fd);

/* Borrows `text`. A line that needs no conversion is returned in place. */
LineReader line_reader_from_bytes(Bytes text);

/* A reader that never ends. It calls `wait` for as long as it needs a line and has none. */
LineReader line_reader_fed(void (*wait)(void *context), void *context);
void line_reader_feed(LineReader *reader, Str line);

/* The next line without its ending, valid until the next call. False at the end. */
bool line_reader_next(LineReader *reader, Str *line);

/* Whether line_reader_next would return without waiting. */
bool line_reader_ready(LineReader *reader);

void line_reader_free(LineReader *reader);

/* Appends all the lines of `text`, each with a newline. */
void buffer_add_lines(Buffer *out, Bytes text);
