/* What the user has asked of a run, and the host resources that it may use. */
#pragma once

#include "base/codepage.h"
#include "base/line_reader.h"
#include "base/vector.h"
#include "emu/s370/cpu.h"

#include <stdio.h>

typedef struct Display Display;
typedef struct Monitor Monitor;

/* Everything here is borrowed, and outlives the machines that use it. */
typedef struct Settings {
    Diagnostics *diag;
    const CodePage *codepage;
    const Clock *clock;
    LineReader *input; /* the one reader of standard input: console, SYSIN and cards share it */
    FILE *output;      /* standard output, shared likewise */
    Display *display;  /* the 3270 that stands for those two, or null */
    Monitor *monitor;  /* null unless the run is traced, profiled or debugged */
    bool interactive;  /* input and output are a terminal */
    bool logged_on;    /* under `greenbar vm`, where CP provides the console and the disks */

    const char *user;
    uint32_t storage_size;
    Engine engine;
    Microseconds timeout;  /* 0 for none */
    Microseconds deadline; /* of a run that has one machine after another; else 0 */

    /* The options' values, as typed. */
    StringList dds;
    StringList disks;
    StringList disk_images;
    StringList tapes;
    StringList macro_libraries;
    StringList load_libraries;
    const char *reader; /* these three may be null */
    const char *printer;
    const char *punch;
    const char *catalog; /* the folder of catalogued data sets, or null */
    const char *sysparm; /* or null */
} Settings;

/* Of each kind in one machine: open DCBs, open CMS files, and allocated data sets. */
enum {
    MOST_OPEN_FILES = 4096
};

/* The exit status for an abend, a return code outside 0 to 254, or a failure of our own. */
enum {
    STATUS_FAILURE = 255
};
