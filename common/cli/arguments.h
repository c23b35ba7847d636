/* Sorts the words of a command line into a command, flags and arguments. */
#ifndef RH_COMMON_ARGUMENTS_H
#define RH_COMMON_ARGUMENTS_H

#include "common/cli/cli.h"

typedef enum { RH_ASKS_TO_RUN, RH_ASKS_HELP, RH_ASKS_VERSION, RH_ASKS_MAN } rh_request;

/* The table over rh_common_flags. */
extern const rh_option rh_common_options[];

/* The command's own groups of flags, then the common ones, then NULL. */
const rh_option_group *rh_command_group(const rh_command *command, size_t index);
/* The table that the flag `name` belongs to, or NULL. */
const rh_option *rh_command_table(const rh_command *command, const char *name);

/* Fills in the command, arguments, flags and common flags of `cli`, whose program is set. A request for help needs no
 * more than the command, which may stay NULL. */
rh_status rh_arguments_parse(rh_cli *cli, size_t count, char *const *words, rh_request *request, rh_error *error);

#endif
