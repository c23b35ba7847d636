/* What the three programs share. A main describes itself in an rh_program and returns rh_cli_main(), which parses
 * the command line, answers --help, --version and --man, joins an MPI job if there is one, runs the command, delivers
 * its output and prints its error. Only the programs use this; the library never prints. */
#ifndef RH_COMMON_CLI_CLI_H
#define RH_COMMON_CLI_CLI_H

#include "common/cli/arguments.h"
#include "common/import/read.h"

#include <jansson.h>

/* Gives the exit code. */
int rh_cli_main(const rh_program *program, int argc, char **argv);

/* rh_case_read with the common flags. In an MPI job it also makes sure that all ranks have read the same case.
 * Free the case even after a failure. */
rh_status rh_cli_read_case(rh_cli *cli, const char *path, rh_case *c, rh_error *error);

/* SIGINT and SIGTERM set *context.stop from the start. The command then has two seconds to return RH_FAILED, after
 * which the program is ended for it (common/cli/signals.h). While it has a checkpoint to save, it gets a minute. */
void rh_cli_wait_for_saving(bool has_work_to_save);

/* A command that was stopped calls this, and then prints its results so far as it would print whole ones. Text gets a
 * line that marks them, and rh_cli_print_json adds "partial": true. They go to standard output, never to --output, and
 * the exit code is 4. The command should write none of its other files. */
void rh_cli_begin_partial(rh_cli *cli);

/* Prints results to cli->out. */
typedef rh_status rh_cli_printer(rh_cli *cli, const void *data, rh_error *error);

/* For a command with stretches that cannot look at *context.stop, such as a call of LAPACK. Runs `print` now, and keeps
 * its text, marked as partial, in place of any kept before. That text is shown if a signal ends the command, by force
 * or by its returning RH_FAILED, unless it has called rh_cli_begin_partial. */
rh_status rh_cli_keep_partial(rh_cli *cli, rh_cli_printer *print, const void *data, rh_error *error);

/* Prints `document` to cli->out and releases it. NULL counts as memory having run out. See also common/base/json.h. */
rh_status rh_cli_print_json(rh_cli *cli, json_t *document, rh_error *error);

#endif
