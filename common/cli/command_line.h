/* A program and its commands, and what the command line has asked of them. */
#ifndef RH_COMMON_CLI_COMMAND_LINE_H
#define RH_COMMON_CLI_COMMAND_LINE_H

#include "common/cli/common_flags.h"

#include <stdio.h>

typedef struct rh_cli rh_cli;

typedef struct {
    const char *title; /* its heading in --help */
    const rh_option *table;
} rh_option_group;

enum { RH_MAX_GROUPS = 8 };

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
    bool is_partial; /* see rh_cli_begin_partial */
    size_t cases_read;
    rh_pool pool; /* freed after the command */
};

#endif
