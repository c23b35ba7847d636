/* The Gaussian part of a ring's weight, which the integrator treats exactly: one linear map, and one spring for each
 * ring mode k of each direction j. With beta_N = beta / N,
 *
 *     q_i = sum_j R_ij x_j      the coordinates of a bead, from its directions
 *     y_jk                      the Hartley transform of x_j over the beads
 *     action = sum_jk m_j beta_N omega_jk^2 y_jk^2 / 2
 *     omega_jk^2 = (2 sin(pi k / N) / beta_N)^2 + added_jk
 *
 * For the paper's ring, R is the identity and nothing is added. kernel/springs.c applies all this to rings. */
#ifndef RH_PIMD_PLAN_GAUSSIAN_H
#define RH_PIMD_PLAN_GAUSSIAN_H

#include "pimd/plan/hartley_plan.h"
#include "pimd/survey/landscape.h"

/* R, by rows: coordinate i has the elements from first[i] up to first[i + 1]. It must keep the kinetic energy,
 * sum_i m_i R_ij R_il = m_j delta_jl, and leave each periodic coordinate as it is. */
typedef struct {
    const size_t *first, *direction;
    const double *element;
} rh_linear_map;

/* How a Gaussian departs from the paper's. A zeroed one does not. The caller keeps the arrays as long as the plan. */
typedef struct {
    rh_linear_map map;   /* `first` is NULL for the identity */
    const double *added; /* [direction][mode]: squared frequencies, the same for modes k and N - k; or NULL */
} rh_gaussian_shape;

/* The springs of a ring's modes. Directions that have the same ones share them. */
typedef struct {
    const double *frequency; /* [mode]: omega */
    const double *stiffness; /* [mode]: (beta_N omega)^2 */
    unsigned speedup;        /* lighter fictitious masses make the modes 2^speedup times as fast */
} rh_spectrum_of_ring;

typedef struct {
    double mass;
    double mobility; /* 2^speedup / sqrt(m beta_N): from u to dy/dt, and from d ln(weight) / dy to du/dt */
    size_t spectrum;
} rh_direction;

typedef struct {
    bool in_modes; /* a ring's state holds its modes y; otherwise its beads, and the springs are part of the force */
    rh_gaussian_shape shape;
    const rh_direction *directions;
    const rh_spectrum_of_ring *spectra;
    size_t spectrum_count;
    rh_hartley_plan hartley;
} rh_gaussian;

typedef struct {
    const rh_case *c;
    size_t beads, lanes;
    bool in_modes;
    const rh_extent *speedups; /* one for each direction; NULL for the true masses */
    rh_gaussian_shape shape;
} rh_gaussian_request;

/* The arrays live in `pool`. RH_BAD_INPUT for a shape that breaks the rules above, or comes without normal modes.
 * Free the Gaussian in every case. */
rh_status rh_gaussian_make(rh_gaussian *gaussian, const rh_gaussian_request *request, rh_pool *pool, rh_error *error);
void rh_gaussian_free(rh_gaussian *gaussian);

static inline const rh_spectrum_of_ring *rh_springs_of(const rh_gaussian *gaussian, size_t direction)
{
    return &gaussian->spectra[gaussian->directions[direction].spectrum];
}

/* Of mode k of a free ring. */
double rh_free_frequency(size_t k, size_t beads, double beta_n);

#endif
