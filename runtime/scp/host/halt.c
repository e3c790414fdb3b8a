#include "runtime/scp/host/halt.h"

#include "base/file.h"
#include "runtime/scp/host/carriage.h"

#include <errno.h>

bool console_show(Installation *site, Str text)
{
    Buffer line = {0};
    buffer_add_printable(&line, text);
    line.length = str_trim_end(buffer_str(&line)).length;
    buffer_add_byte(&line, '\n');
    bool written = stream_write_safely(site->settings->output, false, buffer_bytes(&line));
    buffer_free(&line);
    return written ||
           diag_fail(site->diag, NULL, "cannot write to standard output: %s", strerror(errno));
}

bool system_log(Installation *site, Str text)
{
    if (!site->log_printer)
        return console_show(site, text);
    Carriage *carriage = carriage_of(site, site->log_printer, NULL);
    Buffer ebcdic = {0};
    codepage_encode_message(site->settings->codepage, text, &ebcdic);
    bool printed =
        carriage && carriage_print_line(carriage, buffer_bytes(&ebcdic), site->page_lines);
    buffer_free(&ebcdic);
    return printed;
}

static void show_options(Installation *site, const Halt *halt)
{
    Buffer text = {0};
    buffer_add_str(&text, STR("OPTIONS"));
    for (int option = 0; option < OPTION_COUNT; option++)
        if (halt->allowed & OPTION_BIT(option))
            buffer_format(&text, " %d", option);
    console_show(site, buffer_str(&text));
    buffer_free(&text);
}

/* Away from a terminal, only a line that is one digit is an answer; any other is left for later. */
static HaltOption ask(Installation *site, const Halt *halt)
{
    Operator *console = &site->console;
    bool attended = site->settings->interactive;
    if (attended)
        show_options(site, halt);
    Str line;
    while (attended ? operator_await(console, &line)
                    : !console->carries_cards && operator_glance(console, &line)) {
        uint64_t option = 0;
        line = str_trim(line);
        bool is_digit = line.length == 1 && str_to_unsigned(line, 10, 9, &option);
        if (!is_digit && !attended)
            break;
        operator_take(console);
        if (is_digit && halt->allowed & OPTION_BIT(option))
            return (HaltOption)option;
        show_options(site, halt);
    }
    return halt->usual;
}

HaltOption halt_answer(Installation *site, const Halt *halt)
{
    bool unattended = halt->usual != OPTION_NONE && halt->severity <= site->nohalt_severity;
    HaltOption option = unattended ? halt->usual : ask(site, halt);
    char text[] = "OPTION n TAKEN";
    *strchr(text, 'n') = (char)('0' + option);
    if (option != OPTION_NONE)
        system_log(site, str_from(text));
    return option;
}
