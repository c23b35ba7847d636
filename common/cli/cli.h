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

/* From now on SIGTERM and SIGINT set *context.stop and do not end the process. A second SIGINT does end it. */
void rh_cli_catch_signals(rh_cli *cli);

/* Prints `document` to cli->out and releases it. NULL counts as memory having run out. See also common/base/json.h. */
rh_status rh_cli_print_json(rh_cli *cli, json_t *document, rh_error *error);

#endif
