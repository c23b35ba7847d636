/* The commands of ringhop-compare: from flags to results, files and an exit code. */
#ifndef RH_COMPARE_COMMANDS_H
#define RH_COMPARE_COMMANDS_H

#include "common/cli/cli.h"

/* Flags of all commands, of `paper`, of `study`, and of `check`. */
extern const rh_option rh_report_options[], rh_paper_options[], rh_study_options[], rh_check_options[];

rh_status rh_command_paper(rh_cli *cli, rh_error *error);
rh_status rh_command_study(rh_cli *cli, rh_error *error);
rh_status rh_command_check(rh_cli *cli, rh_error *error);

#endif
