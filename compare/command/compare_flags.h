/* The flags of ringhop-compare, beside the common ones and the sampler's. */
#ifndef RH_COMPARE_COMMAND_COMPARE_FLAGS_H
#define RH_COMPARE_COMMAND_COMPARE_FLAGS_H

#include "common/cli/cli.h"
#include "common/correlation/correlation_request.h"

/* Texts are the command line's own, and NULL if they were not given. */
typedef struct {
    /* All commands. */
    const char *out, *checkpoint_folder;
    double false_alarm;
    /* check and study. */
    const char *coordinate;
    /* check. */
    const char *against, *junit;
    double relative_tolerance;
    rh_correlation_flags correlation;
    bool is_approximate;
    /* study. */
    rh_text_list varied;
    /* paper. */
    const char *studies, *seed, *kernel;
    bool quick, brief;
} rh_compare_flags;

/* Tables over those: for all commands, and for each. */
extern const rh_option rh_report_options[], rh_check_options[], rh_study_options[], rh_paper_options[];

/* The defaults, with what was given from rh_report_options and from `options`. RH_BAD_INPUT for a bad value. */
rh_status rh_compare_flags_read(const rh_cli *cli, const rh_option *options, rh_compare_flags *flags, rh_error *error);

#endif
