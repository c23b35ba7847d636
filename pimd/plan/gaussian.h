/* The Gaussian part of a ring's weight, which the integrator treats exactly. With beta_N = beta / N, ring mode k of
 * coordinate j has the action m_j beta_N omega_jk^2 y_jk^2 / 2.
 *
 *     a nucleus   y is the Hartley transform of its beads, and omega = 2 sin(pi k / N) / beta_N
 *                 or, with harmonic steps, as in oscillators.h, and then y counts from the oscillator's centre
 *     a field     m omega^2 = 1 for every k, and the transform of its beads is A_k y, with A of field_spectrum.h
 *
 * kernel/springs.c applies all this to rings. */
#ifndef RH_PIMD_PLAN_GAUSSIAN_H
#define RH_PIMD_PLAN_GAUSSIAN_H

#include "pimd/plan/hartley_plan.h"
#include "pimd/plan/oscillators.h"

/* The springs of a ring's modes. Coordinates that have the same ones share them. */
typedef struct {
    const double *frequency; /* [mode]: omega */
    const double *stiffness; /* [mode]: (beta_N omega)^2 */
    unsigned speedup;        /* lighter fictitious masses make the modes 2^speedup times as fast */
    bool is_field, is_alone; /* the second is an oscillator's, or a held rotation's */
} rh_spectrum_of_ring;

typedef struct {
    double mass;
    double mobility; /* 2^speedup / sqrt(m beta_N): from u to dy/dt, and from d ln(weight) / dy to du/dt */
    size_t spectrum;
    rh_oscillator oscillator;
    double held_width; /* of its centroid, if it is a rotation that molecule/body.h holds; else 0 */
} rh_direction;

/* One rh_field_map for each of a system's spectra. */
typedef const double *const *rh_field_maps;

typedef struct {
    bool in_modes; /* a ring's state holds its modes y; otherwise its beads, and the springs are part of the force */
    const rh_direction *directions;
    const rh_spectrum_of_ring *spectra;
    size_t spectrum_count, oscillator_count;
    rh_field_maps maps;
    rh_hartley_plan hartley;
} rh_gaussian;

typedef struct {
    const rh_system *system;
    size_t beads, lanes;
    const rh_survey *survey;
    bool in_modes; /* it must be, if there are fields */
    bool has_speedups, has_oscillators;
} rh_gaussian_request;

/* The arrays of both live in `pool`, which fails if memory runs out. Free the Gaussian in every case. */
rh_gaussian rh_gaussian_make(const rh_gaussian_request *request, rh_pool *pool);
rh_field_maps rh_field_maps_make(const rh_system *system, size_t beads, rh_strengths strengths, rh_pool *pool);
void rh_gaussian_free(rh_gaussian *gaussian);

static inline const rh_spectrum_of_ring *rh_springs_of(const rh_gaussian *gaussian, size_t direction)
{
    return &gaussian->spectra[gaussian->directions[direction].spectrum];
}

/* The action of mode k of a direction is half of this times y^2. */
static inline double rh_spring_of_mode(const rh_gaussian *gaussian, size_t direction, size_t k, double beta_n)
{
    return gaussian->directions[direction].mass * rh_springs_of(gaussian, direction)->stiffness[k] / beta_n;
}

/* Of mode k of a free ring. */
double rh_free_frequency(size_t k, size_t beads, double beta_n);

#endif
