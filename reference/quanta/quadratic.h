/* A real potential that is at most quadratic, in the dimensionless normal modes q of one level's well. */
#ifndef RH_REFERENCE_QUANTA_QUADRATIC_H
#define RH_REFERENCE_QUANTA_QUADRATIC_H

#include "reference/modes/well_shape.h"
#include "reference/problem/problem.h"

/* The powers of V: 1, each q_a, and each q_a q_b with a <= b. */
enum { RH_REF_NO_MODE = RH_REF_AXES, RH_REF_MOST_POWERS = (RH_REF_AXES + 1) * (RH_REF_AXES + 2) / 2 };

typedef struct {
    size_t modes[2];      /* RH_REF_NO_MODE for a factor of 1 */
    const double *matrix; /* over the levels */
} rh_ref_power;

typedef struct {
    double frequencies[RH_REF_AXES];
    double centre[RH_REF_AXES], axes[RH_REF_AXES][RH_REF_AXES]; /* x = centre + sum_mode q[mode] axes[mode] */
    double energy_origin, rounding;                             /* V is measured from the first */
    rh_ref_power powers[RH_REF_MOST_POWERS];
    size_t power_count;
} rh_ref_quadratic;

/* Whether V is real and at most quadratic, in open coordinates, and every observable asked for is a polynomial. */
bool rh_ref_is_quadratic(const rh_ref_problem *problem);

/* For such a problem, about the level that is lowest at `point`. It lives in `pool`. RH_BAD_INPUT if that level has no
 * well. */
rh_status rh_ref_quadratic_about(const rh_ref_problem *problem, const double *point, rh_ref_quadratic *quadratic,
                                 rh_pool *pool, rh_error *error);

/* That level's own well, as rh_ref_well_shape gives it and fails. */
rh_status rh_ref_level_well(const rh_ref_problem *problem, const rh_ref_quadratic *quadratic, size_t level, double beta,
                            rh_ref_well_extent *extents, double *free_energy, rh_error *error);

/* Sets all RH_REF_AXES numbers. */
void rh_ref_position_of_modes(const rh_ref_quadratic *quadratic, const double *q, double *position);
/* The inverse, for one mode. */
double rh_ref_mode_at_position(const rh_ref_problem *problem, const rh_ref_quadratic *quadratic, size_t mode,
                               const double *position);

#endif
