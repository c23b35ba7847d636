/* A check of one case: the results of the sampler or of another code, each with its error budget and its verdict.
 *
 *     rh_check_init, then rh_check_sampler;
 *     or rh_check_init, rh_checks_read_external or rh_checks_read_curves, then rh_check_external.
 *
 * Nothing in this folder prints, or knows of a command line. A check borrows its case, and all else that it points to
 * belongs to the rh_solvers, so it needs no freeing of its own. */
#ifndef RH_COMPARE_CHECK_CHECK_H
#define RH_COMPARE_CHECK_CHECK_H

#include "compare/solvers/call_exact.h"
#include "compare/verdict/curve_budget.h"

/* What a pass must show. */
typedef struct {
    rh_tolerance_rule tolerance;
    double false_alarm; /* the chance, at most, that correct code fails on this case */
} rh_check_goal;

typedef struct {
    const rh_case *c;
    const char *temperature; /* as it was given, if it is one of a list; else NULL */
    const char *observe;     /* as for rh_quantities_select; NULL for the observables, populations and energy */
    unsigned flagged_kinds;  /* a set of rh_quantity_kind, to judge beside those */
    const rh_correlation_request *correlation; /* a function to judge as well, or NULL */
    bool is_approximate;                       /* another code's curve is only to be laid over the exact one */
    bool is_external;                          /* the results will come from another code */
    bool wants_figures;                        /* with the density along... */
    const char *coordinate;                    /* ...this coordinate; NULL for the first */
    rh_pimd_settings settings; /* of the sampler; for another code, only the beads, the link and the basis count */
    rh_check_goal goal;
} rh_check_request;

/* Another code does not say how its intervals were made. This many blocks is usual, and errs on the side of patience.
 */
enum { RH_ASSUMED_DEGREES_OF_FREEDOM = 30 };

enum { RH_MAX_BIAS_RUNS = 6 };

/* The sampler's runs behind a check. All zero for another code's results. */
typedef struct {
    const rh_pimd_result *main;
    const rh_pimd_result *for_bias[RH_MAX_BIAS_RUNS]; /* the same with another time step or number of beads */
    size_t bias_run_count;
    bool is_repeated;    /* an earlier run failed, and `main` is the one that settles it */
    bool follow_release; /* they are those of a checkpoint folder from release 0.1.0 */
    size_t seeds_used;   /* by these runs, and by those that they replaced */
} rh_check_runs;

typedef struct {
    const char *name; /* NULL for the atomic unit */
    double size;
} rh_time_unit;

/* What a report says of the file of another code's curve. */
typedef struct {
    rh_time_unit time_unit;
    size_t left_out; /* rows that are for no case or temperature of the command */
} rh_curve_origin;

typedef struct {
    rh_check_request request;
    rh_solver_task task;
    /* The outcome. */
    rh_exact_solution quantum;
    rh_check_runs runs;
    rh_budget_list budgets; /* one for each quantity of the task, or for each row of another code's file */
    rh_exact_solution quantum_curve, ring_curve;
    rh_curve_budget *curve;    /* NULL if there is none */
    const char *approximation; /* the name of the dynamics behind it, or NULL */
    rh_curve_origin origin;    /* zeroed for the sampler's */
    rh_verdict verdict;
    const char *refusal; /* why the case could not be checked at all, or NULL */
    bool is_unfinished;  /* a signal has stopped it, and its budgets hold what was known by then */
} rh_check;

/* Runs nothing yet. RH_BAD_INPUT for a quantity or a coordinate that the case does not have. */
rh_status rh_check_init(rh_check *check, const rh_check_request *request, rh_solvers *solvers, rh_error *error);

/* Gives each budget its tolerance and its verdict, and the check the worst of them. With none it does not pass.
 * A curve has as great a share of the false alarms as one number. */
void rh_check_judge(rh_check *check);

/* The link of the ring that the results come from. */
rh_link rh_check_link(const rh_check *check);

#endif
