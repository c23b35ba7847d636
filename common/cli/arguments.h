/* Sorts the words of a command line into a command, flags and arguments. */
#ifndef RH_COMMON_CLI_ARGUMENTS_H
#define RH_COMMON_CLI_ARGUMENTS_H

#include "common/cli/command_line.h"

typedef enum { RH_ASKS_TO_RUN, RH_ASKS_HELP, RH_ASKS_VERSION, RH_ASKS_MAN } rh_cli_request;

/* The command's own groups of flags, then the common ones, then NULL. */
const rh_option_group *rh_command_group(const rh_command *command, size_t index);
/* The table that the flag `name` belongs to, or NULL. */
const rh_option *rh_command_table(const rh_command *command, const char *name);

/* Fills in the command, arguments, flags and common flags of `cli`, whose program is set. A request for help needs no
 * more than the command, which may stay NULL. `words` must outlast `cli`. RH_BAD_INPUT for a mistake. */
rh_status rh_arguments_parse(rh_cli *cli, size_t count, char *const *words, rh_cli_request *request, rh_error *error);

/* Sets in `target` the flags that were given from `table`. Call it after the case's own settings, as often as needed.
 * RH_BAD_INPUT for a bad value. */
rh_status rh_cli_apply(const rh_cli *cli, const rh_option *table, void *target, rh_error *error);
/* The last value given for the flag `name` (without dashes), or NULL. */
const char *rh_cli_given(const rh_cli *cli, const char *name);

#endif
