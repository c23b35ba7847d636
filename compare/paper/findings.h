/* Where the runs of a study differ from the paper's printed figures, in its first quantity. Each rh_find_... is true,
 * and fills in its finding, only if these runs bear it out. Findings point into the studies. No call fails.
 * report/findings_page.c has the words. */
#ifndef RH_COMPARE_PAPER_FINDINGS_H
#define RH_COMPARE_PAPER_FINDINGS_H

#include "compare/study/study.h"
#include "compare/verdict/value_range.h"

/* The printed reference value is off by more than its rounding, and no earlier study has the same one. */
bool rh_find_reference_offset(const rh_study_list *studies, const rh_study *study, double *offset);

/* The printed errors fall with another order in 1 / N than the exact bead bias. */
typedef struct {
    double exact_order, printed_order;
    bool is_within_noise; /* each printed error lies within its interval of the exact bias */
} rh_order_finding;
bool rh_find_other_order(const rh_study *study, rh_order_finding *finding);

/* The rows differ in the time step alone, and all pass. Gives the range of their intervals. */
bool rh_find_noise_alone(const rh_study *study, rh_value_range *intervals);

/* Some of the printed rows are biased by a coarse step. */
typedef struct {
    size_t biased_count;
    bool is_below_printed;     /* one of our errors is smaller than the paper's by more than noise */
    const rh_study_row *worst; /* the one whose hop probabilities most often sum past 1 */
    const rh_study_row *cured; /* the same run with exact hops, if that stands clear of it; or NULL */
} rh_coarse_step_finding;
bool rh_find_coarse_steps(const rh_study_list *studies, const rh_study *study, rh_coarse_step_finding *finding);
bool rh_row_is_printed_and_biased(const rh_study_row *row);

/* Our intervals are all wider than the printed ones, or all narrower. Gives the range of ours over theirs. */
bool rh_find_other_intervals(const rh_study *study, rh_value_range *ratios);

/* The interval narrows from the first row to the one with the fastest hops. */
typedef struct {
    const rh_study_row *slowest, *fastest;
    const rh_study_row *summed; /* at infinite eta, or NULL */
} rh_hopping_finding;
bool rh_find_gain_from_hopping(const rh_study *study, rh_hopping_finding *finding);

#endif
