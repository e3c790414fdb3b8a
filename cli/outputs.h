/* Refuses a command line on which an output would take the place of something that is wanted. */
#pragma once

#include "cli/command.h"

/* False, after an error, if `output` is an existing source. Takes null. */
bool check_spares_source(const char *output, Diagnostics *diag);

/* Likewise if an output that no option names would go through a link to another folder. */
bool check_default_output(const char *path, Diagnostics *diag);

/* Writes out what standard output holds. False, after an error, if any write to it has failed. */
bool finish_standard_output(Diagnostics *diag);

/* They need not exist yet. */
bool are_one_file(const char *a, const char *b);

/* For a command that runs guests: false, after an error, if an output has another use as well. */
bool check_guest_outputs(const Arguments *arguments, Diagnostics *diag);

/* Likewise for the linker's map. */
bool check_map_output(const Arguments *arguments, Diagnostics *diag);

/* The file that --coverage asks for, or null. */
const char *coverage_path(const Arguments *arguments);
