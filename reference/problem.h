/* What every stage of the exact solver is told. The stages, in order:
 *
 *     survey     finds the wells, and makes sure that the potential confines
 *     plan       chooses a box and a spacing from the wells and from the tails of the last solution
 *     grid       lays out the points, and drops those that the density cannot reach
 *     operator   applies H, or the ring's transfer matrix
 *     spectrum   finds the eigenstates that carry thermal weight
 *     traces     sums over them
 *     refine     repeats from the plan on, and estimates the errors */
#ifndef RH_REFERENCE_PROBLEM_H
#define RH_REFERENCE_PROBLEM_H

#include "reference/reference.h"
#include "reference/site.h"

enum { RH_AXES = RH_REFERENCE_MAX_DIMENSION };

typedef struct {
    const rh_case *c;
    const rh_context *context;
    rh_reference_settings settings; /* with the defaults filled in */
    double aim;                     /* refinement goes on from the tolerance to this, while it is cheap */
    bool is_insistent;              /* the user chose the tolerance, and will wait for it */
    rh_quantity_list quantities;
    rh_temperatures temperatures; /* a ring has one */
    double beta;                  /* of the highest temperature */
    double step;                  /* b = beta / N; 0 for the quantum average */
    size_t dimension, levels;
    size_t parts;                       /* 2 if V is complex, else 1 */
    rh_coordinate coordinates[RH_AXES]; /* the case's, unless the effect of a box is being measured */
    rh_ref_site *site;                  /* for the calling thread alone */
    int threads;                        /* for the large steps; all else runs on one, OpenBLAS too */
    bool *too_large;
} rh_ref_problem;

/* What the solution on one grid may cost. */
typedef struct {
    double bytes, flops;
} rh_ref_budget;

bool rh_ref_problem_asks(const rh_ref_problem *problem, unsigned kinds);
/* RH_FAILED once the caller has asked for a stop. */
rh_status rh_ref_problem_poll(const rh_ref_problem *problem, rh_error *error);
/* Refuses a solution for its cost, and sets too_large. `flops` is 0 if not known. */
rh_status rh_ref_problem_refuse(const rh_ref_problem *problem, double log10_bytes, double flops, rh_error *error);
/* Names the formula that is not finite at `point`. Always RH_BAD_INPUT. */
rh_status rh_ref_problem_blame(const rh_ref_problem *problem, const double *point, rh_error *error);

#endif
