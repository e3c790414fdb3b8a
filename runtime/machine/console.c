#include "runtime/machine/console.h"

#include "base/file.h"
#include "runtime/machine/private.h"

#include <errno.h>

enum {
    EBCDIC_NEW_LINE = 0x15
};

static Buffer *empty_output(Machine *machine)
{
    Buffer *text = &machine->private_part->console_out;
    text->length = 0;
    return text;
}

static bool record(const Machine *machine, Str text)
{
    const ConsoleFilter *filter = &machine->console_filter;
    return filter->record && filter->record(filter->context, text);
}

static void send(Machine *machine, const Buffer *text)
{
    FILE *output = machine->settings->output;
    if (record(machine, buffer_str(text)))
        return;
    if (!stream_write_safely(output, false, buffer_bytes(text))) {
        diag_fail(machine->settings->diag, NULL, "cannot write to standard output: %s",
                  strerror(errno));
        machine_stop(machine);
    }
    if (machine->settings->interactive)
        fflush(output);
}

void console_render(const CodePage *page, Bytes text, Buffer *out)
{
    for (size_t i = 0; i < text.length; i++) {
        CodePoint character = page->to_unicode[text.data[i]];
        if (is_control(character))
            buffer_add_byte(out, text.data[i] == EBCDIC_NEW_LINE ? '\n' : ' ');
        else if (character < 0x80)
            buffer_add_byte(out, (uint8_t)character);
        else
            buffer_add_utf8(out, character);
    }
}

void console_write(Machine *machine, Bytes text)
{
    Buffer *out = empty_output(machine);
    console_render(machine->settings->codepage, text, out);
    send(machine, out);
}

void console_write_line(Machine *machine, Bytes text)
{
    const ConsoleFilter *filter = &machine->console_filter;
    if (filter->take && filter->take(filter->context, text))
        return;
    Buffer *out = empty_output(machine);
    console_render(machine->settings->codepage, text, out);
    buffer_add_byte(out, '\n');
    send(machine, out);
}

void console_print(Machine *machine, const char *format, ...)
{
    Buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vformat(&text, format, arguments);
    va_end(arguments);
    Buffer *out = empty_output(machine);
    buffer_add_printable(out, buffer_str(&text));
    buffer_add_byte(out, '\n');
    buffer_free(&text);
    send(machine, out);
}

bool console_read_line(Machine *machine, Bytes *line)
{
    const Settings *settings = machine->settings;
    LineReader *input = settings->input;
    task_heed_time_limit(machine);
    while (!line_reader_ready(input))
        task_wait_for_input(machine, input->fd);
    Str text;
    if (!line_reader_next(input, &text)) {
        if (input->error)
            machine_fail(machine, "cannot read standard input: %s", strerror(input->error));
        return false;
    }
    record(machine, text);
    record(machine, STR("\n"));
    Buffer *ebcdic = &machine->private_part->console_in;
    ebcdic->length = 0;
    CodePoint lacking;
    if (!codepage_encode(settings->codepage, text, ebcdic, &lacking)) {
        Place place = {"standard input", input->line_number, (uint32_t)ebcdic->length + 1, 1,
                       .source = text};
        diag_report(settings->diag, SEVERITY_ERROR, &place, "code page %s has no character U+%04X",
                    settings->codepage->name, lacking);
        machine_stop(machine);
    }
    *line = buffer_bytes(ebcdic);
    return true;
}
