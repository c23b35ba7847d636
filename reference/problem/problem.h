/* What every stage of the exact solver is told. reference/LAYERS lists the stages. */
#ifndef RH_REFERENCE_PROBLEM_PROBLEM_H
#define RH_REFERENCE_PROBLEM_PROBLEM_H

#include "reference/problem/link.h"
#include "reference/problem/settings.h"

enum { RH_REF_AXES = RH_REFERENCE_MAX_DIMENSION };

/* What an estimator may need of the stages before it, beyond what they always do. */
typedef enum {
    RH_REF_NEEDS_ENERGY_VARIANCE = 1 << 0, /* for a ring, a costly sum over pairs of states */
    RH_REF_NEEDS_HIGH_STATES = 1 << 1      /* a state counts by the square of its energy, so more of them matter */
} rh_ref_need;

/* The caller fills in the first group, and keeps what that points to alive. rh_ref_problem_open derives the rest.
 * A copy shares the original's scratch, and is not closed. */
typedef struct {
    const rh_case *input;
    const rh_context *context;
    rh_reference_settings settings;
    rh_quantity_list quantities;
    unsigned needs;               /* a set of rh_ref_need */
    rh_temperatures temperatures; /* a ring has one */
    int threads;                  /* for the large steps; all else runs on one, OpenBLAS too */
    bool *too_large;              /* set by a refusal for cost */

    double beta; /* of the highest temperature */
    size_t dimension, levels;
    size_t parts;                           /* 2 if V is complex, else 1 */
    rh_coordinate coordinates[RH_REF_AXES]; /* the case's, unless a box or a mass is being varied */
    double excitation; /* levels up to this far above the lowest are reached, however cold it is; usually 0 */
    rh_ref_electronic *electronic; /* scratch, for the calling thread alone */
    rh_ref_link link;              /* likewise; its bead_beta is 0 for the quantum average */
} rh_ref_problem;

/* For a case of at most RH_REF_AXES coordinates. False if memory runs out. Close it in any case, and before `pool` is
 * freed. */
bool rh_ref_problem_open(rh_ref_problem *problem, rh_pool *pool);
void rh_ref_problem_close(rh_ref_problem *problem);

static inline bool rh_ref_is_ring(const rh_ref_problem *problem)
{
    return problem->settings.beads > 0;
}

/* A copy for the quantum system itself, even if the problem is a ring. */
static inline rh_ref_problem rh_ref_without_beads(const rh_ref_problem *problem)
{
    rh_ref_problem quantum = *problem;
    quantum.settings.beads = 0;
    quantum.link.bead_beta = 0;
    return quantum;
}

/* The lowest adiabatic surface, or for a ring -ln|L| / b. NAN if V is not finite there. */
double rh_ref_lowest_surface(const rh_ref_problem *problem, const double *point);
/* The same at `point`, which has RH_REF_AXES numbers, but with one coordinate at `position`. */
double rh_ref_lowest_surface_along(const rh_ref_problem *problem, const double *point, size_t axis, double position);

/* Stands for V in place of the number of one of the case's observables. */
#define RH_REF_THE_POTENTIAL SIZE_MAX
/* That matrix at `position`. False if it is not finite there. */
bool rh_ref_matrix_at(const rh_ref_problem *problem, size_t observable, const double *position, double complex *matrix);

/* RH_FAILED once the caller has asked for a stop. Every stage that takes time can fail in this way. */
rh_status rh_ref_problem_poll(const rh_ref_problem *problem, rh_error *error);

#endif
