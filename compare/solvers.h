/* The one place where the comparison calls the two solvers. It owns the cases and the results until the command ends.
 * In an MPI job every rank must make the same calls, and gets the same numbers, so all take the same decisions. */
#ifndef RH_COMPARE_SOLVERS_H
#define RH_COMPARE_SOLVERS_H

#include "common/cli/cli.h"
#include "compare/budget.h"
#include "pimd/pimd.h"
#include "reference/reference.h"

typedef struct {
    rh_cli *cli;
    const char *checkpoints; /* a folder with one file for each run, or NULL */
    size_t runs;
    uint64_t bead_steps;
    double seconds;     /* spent sampling */
    const char *kernel; /* NULL before the first run */
    struct rh_holding *holdings;
    rh_pool pool;
} rh_solvers;

void rh_solvers_free(rh_solvers *solvers);

/* `overrides` stand in for the command line's, unless NULL. */
rh_status rh_solvers_read(rh_solvers *solvers, const char *path, const rh_case_overrides *overrides, const rh_case **c,
                          rh_error *error);

/* A case and what is asked of it. */
typedef struct {
    const rh_case *c;
    rh_quantity_list quantities;
    const char *label; /* starts the solvers' progress lines and warnings */
    bool densities;    /* also find the density along `coordinate` */
    size_t coordinate;
    bool silent; /* drop the warnings, of a run that is coarse on purpose */
} rh_question;

/* The coordinate of this name; NULL leaves the first. */
rh_status rh_question_set_coordinate(rh_question *question, const char *name, rh_error *error);

typedef struct {
    const rh_reference_result *result; /* NULL if no grid can hold it; only the first rank has the density */
    const char *why_not;
} rh_answer;

/* The quantum average, or with `beads` that of the ring. A result that has not converged is no error. */
rh_status rh_solvers_exact(rh_solvers *solvers, const rh_question *question, size_t beads, rh_link link,
                           rh_answer *answer, rh_error *error);

/* A result that is marked unreliable is no error. */
rh_status rh_solvers_sample(rh_solvers *solvers, const rh_question *question, const rh_pimd_settings *settings,
                            const rh_pimd_result **result, rh_error *error);

/* The seed of run number `index` in a series. Runs that are compared must be independent, and so must the series that
 * start from neighbouring seeds. */
uint64_t rh_seed_of_run(uint64_t seed, size_t index);

/* Fill in a budget from what the solvers found for quantity number `index`, in this order. */
void rh_budget_set_sampled(rh_budget *budget, const rh_pimd_result *run, size_t index);
void rh_budget_set_exact(rh_budget *budget, rh_answer quantum, size_t index);
void rh_budget_set_ring(rh_budget *budget, rh_answer ring, size_t index);

#endif
