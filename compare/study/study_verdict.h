/* The verdict on a study that has been run. It rests on a chain of three: the rows hold the sampler to the exact N-bead
 * values, the bead order holds those to the quantum average, and the printed reference holds that to the paper.
 * No call fails. */
#ifndef RH_COMPARE_STUDY_STUDY_VERDICT_H
#define RH_COMPARE_STUDY_STUDY_VERDICT_H

#include "compare/study/study.h"

/* Each passes if the plan does not ask for it, and is inconclusive if the exact solver has not given the number. */
rh_verdict rh_verdict_on_bead_order(const rh_study *study);
rh_verdict rh_verdict_on_printed_reference(const rh_study *study);

/* Never "biased": such a row counts as a pass if a finer step does away with its bias, and else as inconclusive.
 * Nor a pass while a row is still to run, or has nothing to judge. */
rh_verdict rh_study_verdict(const rh_study *study);
rh_verdict rh_studies_verdict(const rh_study_list *studies);

/* Why a result of a row is no plain pass. report/study_page.c has the words. */
typedef enum {
    RH_ROW_AS_EXPECTED, /* it passes, or is coarse on purpose */
    RH_ROW_DISAGREES,
    RH_ROW_HAS_STEP_BIAS,
    RH_ROW_HAS_BEAD_BIAS, /* past the bound of its extrapolation */
    RH_ROW_UNRELIABLE,
    RH_ROW_WITHOUT_EXACT_VALUE,
    RH_ROW_WITHOUT_RING_VALUE,
    RH_ROW_TOO_NOISY,
    RH_ROW_TOO_FEW_REPLICAS
} rh_row_diagnosis;

rh_row_diagnosis rh_diagnose_row(const rh_study_row *row, const rh_error_budget *budget);

#endif
