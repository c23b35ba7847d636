/* --help and the man pages, from the tables that the parser reads. */
#ifndef RH_COMMON_CLI_HELP_H
#define RH_COMMON_CLI_HELP_H

#include "common/cli/command_line.h"

/* For one command, or for all of them if `command` is NULL. */
void rh_help_print(FILE *out, const rh_program *program, const rh_command *command);
/* In roff. */
void rh_help_print_man(FILE *out, const rh_program *program);

#endif
