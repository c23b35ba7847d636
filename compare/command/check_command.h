/* ringhop-compare check. */
#ifndef RH_COMPARE_COMMAND_CHECK_COMMAND_H
#define RH_COMPARE_COMMAND_CHECK_COMMAND_H

#include "common/cli/cli.h"

/* The `run` of an rh_command. The status is that of the worst verdict, or of a case that was refused. */
rh_status rh_command_check(rh_cli *cli, rh_error *error);

#endif
