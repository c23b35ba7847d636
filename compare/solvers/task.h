/* A case, and what both solvers are asked of it. A task owns nothing. */
#ifndef RH_COMPARE_SOLVERS_TASK_H
#define RH_COMPARE_SOLVERS_TASK_H

#include "common/correlation/correlation_request.h"
#include "compare/verdict/tolerance_rule.h"

typedef struct {
    const rh_case *c;
    rh_quantity_list quantities;
    const rh_correlation_request *correlation; /* with its times settled; or NULL */
    const char *label;                         /* starts the solvers' progress lines and warnings */
    rh_tolerance_rule tolerance;               /* of the verdict, which tells how accurate the exact values must be */
    const double *intervals;  /* for each quantity, the narrowest that will be judged; NULL if they are not known yet */
    double accuracy;          /* relative, to ask of the exact solver; 0 for what is usual */
    bool wants_grid;          /* for its rings, its density or its digits, even where a tree would be quicker */
    bool wants_interpolation; /* how far a second interpolant moves each quantum average */
    bool wants_density;       /* also find the density along `coordinate`, where that can be had */
    size_t coordinate;
    bool is_silent; /* drop the solvers' warnings */
} rh_solver_task;

static inline bool rh_asks_for_real_time(const rh_solver_task *task)
{
    return task->correlation && task->correlation->kind != RH_IMAGINARY;
}

/* Sets of rh_quantity_kind: what the exact solver can give, and what both solvers can. */
unsigned rh_exact_kinds(void);
unsigned rh_comparable_kinds(void);

/* Chooses the coordinate of this name; NULL leaves the first. One who names it wants its density, and so a grid.
 * RH_BAD_INPUT if the case has none such. */
rh_status rh_task_set_coordinate(rh_solver_task *task, const char *name, rh_error *error);

/* Names do not tell, since an observable may take that of a flagged quantity. */
bool rh_same_quantity(rh_quantity first, rh_quantity second);
/* The place of `quantity` in `list`, or list.count if it is not there. */
size_t rh_place_of_quantity(rh_quantity_list list, rh_quantity quantity);

#endif
