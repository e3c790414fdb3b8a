/* Picks the subcommand, and owns what no library may: the standard streams and the exit status. */
#include "cli/advice.h"
#include "cli/arguments.h"
#include "cli/outputs.h"
#include "cli/progress_line.h"
#include "runtime/machine/settings.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#define ROW(name) extern const Command name##_command;
#include "cli/commands.index"
#undef ROW

static const Command *const commands[] = {
#define ROW(name) &name##_command,
#include "cli/commands.index"
#undef ROW
    NULL,
};

static bool wants_colour(void)
{
    const char *refusal = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");
    return isatty(STDERR_FILENO) && !(refusal && *refusal) && terminal &&
           strcmp(terminal, "dumb") != 0;
}

static void print_diagnostic(void *context, const Diagnostic *diagnostic)
{
    bool *write_failed = context;
    *write_failed |= diagnostic->place.unwritten;
    Buffer text = {0};
    diagnostic_render(diagnostic, wants_colour(), &text);
    fflush(stdout); /* so that it follows what the guest has written */
    fwrite(text.data, 1, text.length, stderr);
    buffer_free(&text);
}

static void print_overview(FILE *stream)
{
    fputs("usage: greenbar COMMAND [OPTION]... [OPERAND]...\n\n"
          "Assembles, links and runs IBM mainframe programs, with no IBM system booted.\n\n"
          "Commands:\n",
          stream);
    for (const Command *const *command = commands; *command; command++)
        fprintf(stream, "  %-8s%s\n", (*command)->name, (*command)->summary);
    fputs("\n'greenbar COMMAND --help' shows a command's options, with examples.\n", stream);
}

static const Command *find_command(const char *name, Diagnostics *diag)
{
    Suggestion suggestion = {.typed = str_from(name)};
    for (const Command *const *command = commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0)
            return *command;
        suggestion_offer(&suggestion, str_from((*command)->name));
    }
    diag_fail(diag, NULL, "there is no command '%s'; 'greenbar --help' lists them", name);
    if (suggestion.best.length)
        diag_report(diag, SEVERITY_NOTE, NULL, "did you mean '%.*s'?", STR_ARG(suggestion.best));
    else if (access(name, F_OK) == 0 && !advise_on_file(name, name, diag))
        diag_report(diag, SEVERITY_NOTE, NULL, "did you mean 'greenbar run %s'?", name);
    return NULL;
}

static bool assembles(const Command *command)
{
    return command == &run_command || command == &as_command;
}

static int parse_and_run(const Command *command, char *const *words, Diagnostics *diag)
{
    Session session = {.diag = diag};
    Arguments arguments = {0};
    int status = command->runs_guests ? STATUS_FAILURE : STATUS_USAGE;
    if (arguments_parse(command, words, &arguments, diag) &&
        clock_start(&session.clock, getenv("SOURCE_DATE_EPOCH"), diag)) {
        status = 0;
        if (argument_given(&arguments, "--help"))
            print_command_help(command);
        else
            status = command->run(&session, &arguments);
        if (diag_failed(diag) && arguments.operands.count && assembles(command))
            advise_on_file(command->name, arguments.operands.items[0], diag);
    }
    arguments_free(&arguments);
    return status;
}

static int help(const char *topic, Diagnostics *diag)
{
    const Command *command = topic ? find_command(topic, diag) : NULL;
    if (command)
        print_command_help(command);
    else if (!topic)
        print_overview(stdout);
    return topic && !command ? STATUS_USAGE : 0;
}

static int dispatch(char *const *words, Diagnostics *diag)
{
    if (!words[0]) {
        print_overview(stderr);
        return STATUS_USAGE;
    }
    if (strcmp(words[0], "help") == 0)
        return help(words[1], diag);
    if (strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0)
        return help(NULL, diag);
    if (strcmp(words[0], "--version") == 0) {
        puts("greenbar " GREENBAR_VERSION);
        return 0;
    }
    const Command *command = find_command(words[0], diag);
    return command ? parse_and_run(command, words + 1, diag) : STATUS_USAGE;
}

/* The usual soft limit of 1,024 is below our own limits on open files and connections. */
static void allow_more_open_files(void)
{
    enum {
        WANTED = 32768
    };
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur < WANTED) {
        limit.rlim_cur = MIN(limit.rlim_max, WANTED);
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

/*
 * A closed stream's number would go to the next file opened, and messages with it. Input and output
 * still fail; messages are dropped, which is what closing their stream asks for.
 */
static void fill_closed_streams(void)
{
    static const int modes[] = {
        [STDIN_FILENO] = O_WRONLY, [STDOUT_FILENO] = O_RDONLY, [STDERR_FILENO] = O_WRONLY};
    for (int fd = 0; fd < (int)COUNT_OF(modes); fd++)
        if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", modes[fd]) != fd)
            _Exit(STATUS_FAILURE);
}

int main(int argc, char **argv)
{
    /* A failed write is reported like any other error, and open files are left whole. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGCHLD, SIG_DFL); /* if our parent ignored it, our children could not be awaited */
    fill_closed_streams();
    allow_more_open_files();
    bool write_failed = false;
    Diagnostics diag = {.deliver = print_diagnostic, .context = &write_failed};
    ProgressLine progress;
    progress_line_start(&progress, &diag);
    int status = dispatch(argv + (argc > 0), &diag);
    progress_line_end(&progress);
    if (status != STATUS_FAILURE && !finish_standard_output(&diag))
        return STATUS_FAILURE;
    /* A guest may carry on after a failed write, and end with a code that says nothing of it. */
    return (write_failed || ferror(stderr)) && status <= SEVERITY_WARNING ? STATUS_FAILURE : status;
}
