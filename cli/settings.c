#include "cli/settings.h"

#include "cli/outputs.h"
#include "cli/watchdog.h"
#include "emu/devices/display.h"
#include "runtime/debug/monitor.h"

#include <unistd.h>

enum {
    KILOBYTE = 1024,
    MEGABYTE = 1024 * KILOBYTE,
    PAGE_SIZE = 4 * KILOBYTE,
    SMALLEST_STORAGE = 256 * KILOBYTE,
    DEFAULT_STORAGE = 16 * MEGABYTE,
    LARGEST_STORAGE = 2047 * MEGABYTE,
    LONGEST_TIMEOUT = 1000000000,
};

const Option settings_options[] = {
    {"--dd", "NAME=PATH[,recfm=FB][,lrecl=80][,blksize=N][,binary][,mod]",
     "a data set; PATH may be -, dummy or temp"},
    {"--catalog", "DIR", "the folder of catalogued data sets"},
    {"--disk", "A=DIR",
     "a CMS disk (A is the current folder by default), or a System/3 pack: R1=DIR"},
    {"-I", "LIB", "a macro library, searched before the built-in ones"},
    {"-L", "LIB", "a library to load programs from"},
    {"--sysparm", "TEXT", "the value of &SYSPARM"},
    {"--reader", "FILE", "the card reader (standard input by default)"},
    {"--printer", "FILE", "the printer (standard output by default)"},
    {"--punch", "FILE", "the card punch"},
    {"--tape", "FILE", "a tape"},
    {"--dasd", "ADDRESS=FILE[,ro]", "a CKD or FBA disk, in a Hercules image"},
    {"--tn3270", "PORT", "serve 3270 displays on 127.0.0.1"},
    {"--user", "ID", "the user's name (GREENBAR by default)"},
    {"--storage", "SIZE", "the size of storage, as 512K or 2M (16M by default)"},
    {"--codepage", "NAME", "the EBCDIC code page (1047 by default)"},
    {"--engine", "jit|interp", "translate to host code (the default), or only interpret"},
    {"--timeout", "SECONDS", "end the run after this long"},
    {"--debug", NULL, "stop before the first instruction, and take gdb's commands"},
    {"--trace", NULL, "show each instruction on standard error"},
    {"--trace-services", NULL, "show each call of a service on standard error"},
    {"--profile", "[=FILE]", "count the instructions run for each source line"},
    {"--coverage", "[=FILE]", "write lcov's tracefile (coverage.info by default)"},
    {0},
};

const CodePage *chosen_codepage(const Arguments *arguments, CodePage *storage, Diagnostics *diag)
{
    const char *name = argument_value(arguments, "--codepage");
    if (!name)
        return &codepage_1047;
    return codepage_load(storage, name, diag) ? storage : NULL;
}

static bool parse_storage(const char *text, Settings *settings)
{
    if (!text)
        return true;
    Str size = str_from(text);
    uint32_t unit = str_ends_with_nocase(size, STR("K")) ? KILOBYTE : MEGABYTE;
    uint64_t count = 0;
    if ((unit == MEGABYTE && !str_ends_with_nocase(size, STR("M"))) ||
        !str_to_unsigned(str_take(size, size.length - 1), 10, LARGEST_STORAGE / unit, &count) ||
        count * unit < SMALLEST_STORAGE)
        return diag_fail(settings->diag, NULL,
                         "--storage takes a size from 256K to 2047M, not '%s'", text);
    settings->storage_size = (uint32_t)align_up(count * unit, PAGE_SIZE);
    return true;
}

static bool parse_engine(const char *text, Settings *settings)
{
    if (!text || strcmp(text, "jit") == 0)
        return true;
    settings->engine = ENGINE_INTERPRETER;
    return strcmp(text, "interp") == 0 ||
           diag_fail(settings->diag, NULL, "--engine takes jit or interp, not '%s'", text);
}

static bool parse_timeout(const char *text, Settings *settings)
{
    if (!text)
        return true;
    char *end;
    double seconds = strtod(text, &end);
    if (*end || !(seconds > 0 && seconds <= LONGEST_TIMEOUT))
        return diag_fail(settings->diag, NULL,
                         "--timeout takes a number of seconds above 0, not '%s'", text);
    settings->timeout = MAX((Microseconds)(seconds * MICROSECONDS_PER_SECOND), 1);
    return true;
}

static bool parse_user(const char *text, Name *user, Diagnostics *diag)
{
    Str typed = str_from(text ? text : "GREENBAR");
    *user = name_from_str(typed);
    size_t valid = strspn(user->text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789@#$-_");
    return (valid && valid == typed.length) ||
           diag_fail(diag, NULL, "--user takes 1 to 8 letters and digits, not '%.*s'",
                     STR_ARG(typed));
}

bool parse_port(const char *text, uint16_t *port, Diagnostics *diag)
{
    uint64_t number = 0;
    if (!str_to_unsigned(str_from(text), 10, UINT16_MAX, &number))
        return diag_fail(diag, NULL, "--tn3270 takes a port from 0 to 65535, not '%s'", text);
    *port = (uint16_t)number;
    return true;
}

static bool connect_display(const char *text, Settings *settings)
{
    if (!text)
        return true;
    uint16_t port = 0;
    if (!parse_port(text, &port, settings->diag) ||
        !(settings->display = display_await(port, settings->codepage, settings->diag)))
        return false;
    settings->input = display_input(settings->display);
    settings->output = display_output(settings->display);
    settings->interactive = false;
    return true;
}

static int run_monitored(Settings *settings, const Arguments *arguments, GuestCommand *body)
{
    MonitorOptions options = {
        .log = stderr,
        .trace = argument_given(arguments, "--trace"),
        .trace_services = argument_given(arguments, "--trace-services"),
        .debug = argument_given(arguments, "--debug"),
        .profile = argument_given(arguments, "--profile"),
        .profile_path = argument_value(arguments, "--profile"),
        .coverage_path = coverage_path(arguments),
    };
    settings->monitor = monitor_create(&options, settings);
    /* Someone at a terminal can stop the run, and would not want its line editor cut off. */
    Watchdog watchdog = watchdog_set(settings->interactive ? 0 : settings->timeout);
    int status = body(settings, arguments);
    if (monitor_was_quit(settings->monitor))
        status = 0;
    if (!finish_standard_output(status == STATUS_FAILURE ? &(Diagnostics){0} : settings->diag))
        status = STATUS_FAILURE;
    watchdog_cancel(&watchdog);
    return monitor_finish(settings->monitor) ? status : STATUS_FAILURE;
}

static int run_with(Session *session, const Arguments *arguments, const char *port,
                    GuestCommand *body)
{
    CodePage codepage;
    Name user;
    LineReader input = line_reader_from_fd(STDIN_FILENO);
    Settings settings = {
        .diag = session->diag,
        .codepage = chosen_codepage(arguments, &codepage, session->diag),
        .clock = &session->clock,
        .input = &input,
        .output = stdout,
        .interactive = isatty(STDIN_FILENO) && isatty(STDOUT_FILENO),
        .user = user.text,
        .storage_size = DEFAULT_STORAGE,
        .dds = argument_values(arguments, "--dd"),
        .disks = argument_values(arguments, "--disk"),
        .disk_images = argument_values(arguments, "--dasd"),
        .tapes = argument_values(arguments, "--tape"),
        .macro_libraries = argument_values(arguments, "-I"),
        .load_libraries = argument_values(arguments, "-L"),
        .reader = argument_value(arguments, "--reader"),
        .printer = argument_value(arguments, "--printer"),
        .punch = argument_value(arguments, "--punch"),
        .catalog = argument_value(arguments, "--catalog"),
        .sysparm = argument_value(arguments, "--sysparm"),
    };
    bool valid = settings.codepage && check_guest_outputs(arguments, session->diag) &&
                 parse_user(argument_value(arguments, "--user"), &user, session->diag) &&
                 parse_storage(argument_value(arguments, "--storage"), &settings) &&
                 parse_engine(argument_value(arguments, "--engine"), &settings) &&
                 parse_timeout(argument_value(arguments, "--timeout"), &settings) &&
                 connect_display(port, &settings);
    int status = valid ? run_monitored(&settings, arguments, body) : STATUS_FAILURE;
    display_close(settings.display);
    vector_free(&settings.dds);
    vector_free(&settings.disks);
    vector_free(&settings.disk_images);
    vector_free(&settings.tapes);
    vector_free(&settings.macro_libraries);
    vector_free(&settings.load_libraries);
    line_reader_free(&input);
    return status;
}

int with_settings(Session *session, const Arguments *arguments, GuestCommand *body)
{
    return run_with(session, arguments, argument_value(arguments, "--tn3270"), body);
}

int with_server_settings(Session *session, const Arguments *arguments, GuestCommand *body)
{
    return run_with(session, arguments, NULL, body);
}
