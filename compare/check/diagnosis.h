/* What stands between a judged budget and a plain pass, and which settings would cure it. No call fails.
 * report/advice.c has the words. */
#ifndef RH_COMPARE_CHECK_DIAGNOSIS_H
#define RH_COMPARE_CHECK_DIAGNOSIS_H

#include "compare/check/check.h"

typedef enum {
    RH_NOTHING_TO_CHANGE,
    /* It passes, or has no exact value; but the user's own runs would have this bias. */
    RH_TOO_FEW_BEADS,
    /* It is inconclusive. */
    RH_VALUE_UNRELIABLE,
    RH_BIAS_RUN_UNRELIABLE,
    RH_NO_STEP_BIAS_ESTIMATE,
    RH_NO_BEAD_BIAS_ESTIMATE,
    RH_TOO_FEW_REPLICAS,
    RH_EXTERNAL_TOO_NOISY,
    RH_TOO_FEW_DIGITS,
    RH_RING_TOO_COARSE, /* for its bead bias to be known */
    RH_STEP_TOO_LONG,
    RH_RUN_TOO_SHORT,
    /* It fails, and this is the likeliest cause. */
    RH_SUSPECT_EXTERNAL_RING,
    RH_SUSPECT_EXTERNAL_BEADS,
    RH_SUSPECT_BOX,
    RH_SUSPECT_MISSED_WELL,
    RH_SUSPECT_SOLVER
} rh_check_diagnosis;

rh_check_diagnosis rh_check_diagnose(const rh_check *check, const rh_error_budget *budget);

/* A tolerance that the result would meet. */
double rh_suggested_tolerance(const rh_error_budget *budget);
/* For RH_TOO_FEW_BEADS, RH_STEP_TOO_LONG and RH_RUN_TOO_SHORT. */
double rh_suggested_beads(const rh_check *check, const rh_error_budget *budget);
double rh_suggested_time_step(const rh_check *check, const rh_error_budget *budget);
double rh_suggested_time(const rh_check *check, const rh_error_budget *budget);

#endif
