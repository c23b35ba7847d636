/* One command as it runs, and the steps that all commands share. Each makes sure that it can write before it runs
 * anything, and prints its results before it writes them, so that a bad path or a full disk costs no results. */
#ifndef RH_COMPARE_COMMAND_INVOCATION_H
#define RH_COMPARE_COMMAND_INVOCATION_H

#include "common/base/file.h"
#include "common/cli/temperature_flags.h"
#include "compare/command/compare_flags.h"
#include "compare/page/page.h"
#include "compare/solvers/sampler_settings.h"
#include "compare/solvers/solvers.h"

typedef struct {
    rh_cli *cli;
    rh_compare_flags flags;
    rh_setting_list sampler_flags; /* in the order given */
    rh_beta_list temperatures;     /* the highest is among the common overrides */
    rh_solvers solvers;
    rh_page page;
} rh_invocation;

typedef rh_status rh_command_body(rh_invocation *invocation, rh_error *error);

/* Reads the flags, of which `options` are the command's own, calls `body`, and frees all that the invocation holds. */
rh_status rh_invoke(rh_cli *cli, const rh_option *options, rh_command_body *body, rh_error *error);

/* One of the temperatures as a setting, and in words: "300 K", "β = 2". The texts live as long as the command. */
rh_setting rh_temperature_setting(const rh_invocation *invocation, size_t index);
const char *rh_temperature_label(rh_invocation *invocation, size_t index);

/* Makes the folders, and tries the files. RH_BAD_INPUT if one would replace an input; otherwise as rh_file_probe. */
rh_status rh_prepare_output(rh_invocation *invocation, rh_error *error);

/* The rest are for the rank that writes. They give RH_FAILED if memory has run out or a write fails. */

/* Writes one file into the folder of --out. */
rh_status rh_write_report_file(rh_invocation *invocation, const char *name, rh_file_writer *writer, const void *data,
                               rh_error *error);
/* Writes the page there, and says so. */
rh_status rh_publish_page(rh_invocation *invocation, rh_error *error);

#endif
