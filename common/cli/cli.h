/* What the three programs share. A main describes itself in an rh_program and returns rh_cli_main(), which parses
 * the command line, answers --help, --version and --man, joins an MPI job if there is one, runs the command, delivers
 * its output and prints its error. Only the programs use this; the library never prints. */
#ifndef RH_COMMON_CLI_H
#define RH_COMMON_CLI_H

#include "common/case/quantity.h"
#include "common/import/read.h"

#include <jansson.h>
#include <stdio.h>

typedef struct rh_cli rh_cli;

typedef struct {
    const char *title; /* its heading in --help */
    const rh_option *table;
} rh_option_group;

enum { RH_MAX_GROUPS = 4 };

typedef struct {
    const char *name;  /* NULL for the one command of a program that has no others */
    const char *usage; /* what follows the name: "CASE..." */
    const char *summary;
    size_t least_arguments, most_arguments;
    /* Its flags, besides the common ones. A name that stands in several tables belongs to the first. */
    rh_option_group groups[RH_MAX_GROUPS];
    /* The status becomes the exit code. Unless it is RH_OK, a message that is not empty goes to standard error.
     * In an MPI job any rank may fail alone at any point: the others end with it when they next share data. */
    rh_status (*run)(rh_cli *cli, rh_error *error);
} rh_command;

typedef struct {
    const char *name, *summary; /* "ringhop-pimd", and a line in lower case without a full stop */
    const char *description;    /* one paragraph on each line; may be NULL */
    const char *examples;       /* one command on each line; may be NULL */
    const rh_command *commands;
    size_t command_count;
} rh_program;

/* The flags that every command takes. */
typedef struct {
    bool json, quiet;
    const char *observe, *output; /* NULL if absent */
    rh_quantity_flags series;     /* such as --density-matrix */
    size_t threads;
    rh_case_overrides overrides;
} rh_common_flags;

typedef struct {
    const rh_option *table;
    rh_setting setting;
} rh_flag;

struct rh_cli {
    const rh_program *program;
    const rh_command *command;
    const char **arguments; /* the words that are not flags */
    size_t argument_count;
    rh_flag *flags; /* in the order given */
    size_t flag_count;
    rh_common_flags common;
    rh_context context; /* threads, the MPI team, progress on a terminal, notes and warnings */
    bool writes;        /* false on all ranks but the first: they must create no files */
    /* For the results, with plain stdio calls that need no tests: standard output, or what becomes the --output
     * file once the command has given results, or nowhere on other ranks. A failed write turns into exit code 4. */
    FILE *out;
    rh_pool pool; /* freed after the command */
};

int rh_cli_main(const rh_program *program, int argc, char **argv);

/* Sets in `target` the flags that were given from `table`. Call it after the case's own settings, as often as needed.
 */
rh_status rh_cli_apply(const rh_cli *cli, const rh_option *table, void *target, rh_error *error);
/* The last value given for the flag `name` (without dashes), or NULL. */
const char *rh_cli_given(const rh_cli *cli, const char *name);

/* rh_case_read with the common flags. In an MPI job it also makes sure that all ranks have read the same case. */
rh_status rh_cli_read_case(rh_cli *cli, const char *path, rh_case *c, rh_error *error);

/* From now on SIGTERM and SIGINT set *context.stop and do not end the process. A second SIGINT does end it. */
void rh_cli_catch_signals(rh_cli *cli);

/* Prints `document` to cli->out and releases it. NULL counts as memory having run out. See also common/base/json.h. */
rh_status rh_cli_print_json(rh_cli *cli, json_t *document, rh_error *error);

#endif
