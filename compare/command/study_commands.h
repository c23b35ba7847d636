/* ringhop-compare study and paper, which differ only in where their plans come from. */
#ifndef RH_COMPARE_COMMAND_STUDY_COMMANDS_H
#define RH_COMPARE_COMMAND_STUDY_COMMANDS_H

#include "common/cli/cli.h"

/* Each is the `run` of an rh_command. The status is that of the worst verdict. */
rh_status rh_command_study(rh_cli *cli, rh_error *error);
rh_status rh_command_paper(rh_cli *cli, rh_error *error);

#endif
