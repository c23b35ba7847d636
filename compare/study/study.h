/* A study: the runs of a plan, each beside its exact values.
 *
 *     rh_studies_prepare, then rh_studies_run; then study_verdict.h and bead_convergence.h say what they show.
 *
 * Studies borrow their plans. All else that they point to belongs to the rh_solvers. */
#ifndef RH_COMPARE_STUDY_STUDY_H
#define RH_COMPARE_STUDY_STUDY_H

#include "common/import/read.h"
#include "compare/check/check_list.h"
#include "compare/study/study_plan.h"
#include "compare/verdict/error_budget.h"

typedef struct {
    const rh_row_plan *plan;
    rh_solver_task task;
    rh_pimd_settings settings;
    /* The outcome. */
    bool follows_release; /* its run is that of a checkpoint folder from release 0.1.0 */
    rh_exact_solution quantum, ring;
    const rh_pimd_result *run;
    rh_budget_list budgets; /* one for each quantity of the task */
} rh_study_row;

typedef struct {
    size_t beads;
    rh_exact_solution solution;
} rh_solved_ring;

typedef struct rh_study {
    const rh_study_plan *plan;
    const struct rh_study *beside; /* as in the plan */
    /* All that any row has. A row may lack some: a [define] can make its potential real, so that a series has no
     * imaginary parts. */
    rh_quantity_list quantities;
    rh_study_row *rows;
    size_t row_count;
    size_t rows_run;
    rh_solved_ring *rings; /* for the exact bead bias */
    size_t ring_count;
} rh_study;

typedef struct {
    const rh_study_plan_list *plans;
    rh_study *items;
    size_t count;
    rh_check_list dynamics; /* one for each row of plans->dynamics */
    uint64_t seed;          /* from which those of the runs follow */
    bool is_partial;        /* see rh_studies_so_far */
} rh_study_list;

/* What the caller has been told, for a plan to add to. */
typedef struct {
    rh_case_overrides overrides;
    unsigned flagged_kinds; /* a set of rh_quantity_kind, to judge beside those that a plan observes */
    rh_setting_list sampler_flags;
    /* As rh_case_read, with `reader` in front. */
    rh_status (*read_case)(void *reader, const char *path, const rh_case_overrides *overrides, rh_case *c,
                           rh_error *error);
    void *reader;
} rh_study_inputs;

/* Reads every case and setting and runs nothing, so that a slip in the last value does not cost the runs before it.
 * RH_BAD_INPUT for such a slip. */
rh_status rh_studies_prepare(rh_study_list *studies, const rh_study_plan_list *plans, const rh_study_inputs *inputs,
                             rh_solvers *solvers, rh_error *error);

/* The case of one row, which belongs to `solvers`, and the settings of its run. They fail as rh_studies_prepare does.
 */
rh_status rh_read_case_of_row(const rh_study_plan *plan, const rh_row_plan *row, const rh_study_inputs *inputs,
                              rh_solvers *solvers, const rh_case **read, rh_error *error);
rh_status rh_settings_of_row(const rh_study_plan_list *plans, const rh_study_plan *plan, const rh_row_plan *row,
                             const rh_study_inputs *inputs, const rh_case *c, rh_pimd_settings *settings,
                             rh_error *error);

/* What there is to report after a signal: the rows that have run, and the studies that have any, which may be none.
 * It has no dynamics. It borrows from `studies`, and is of no use if `pool` has failed. */
rh_study_list rh_studies_so_far(const rh_study_list *studies, rh_pool *pool);

/* Whether a row that has run extrapolates from beads that the sampler did not choose. */
bool rh_row_extrapolates_given_ring(const rh_study_row *row);

/* The row's budget for a quantity, or NULL if its case does not have it. */
const rh_error_budget *rh_row_budget(const rh_study_row *row, rh_quantity quantity);
/* That of its first quantity, which is the one that the paper's figures are for. */
const rh_error_budget *rh_row_first_budget(const rh_study_row *row);

#endif
