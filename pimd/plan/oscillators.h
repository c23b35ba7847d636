/* A nucleus that keeps to one well can have that well's harmonic part in the ring's Gaussian, and not in its links. Its
 * beads are then points of an oscillator's exact path (R. P. Feynman and A. R. Hibbs, Quantum Mechanics and Path
 * Integrals, 1965, section 10-2), and so is every second bead. Only the rest of V gives a bead bias, or noise in the
 * coarser rings' weights. With x = omega beta_N / 2, ring mode k has the spring
 *
 *     m beta_N omega^2 (sinh^2 x + sin^2(pi k / N)) / (x sinh x cosh x). */
#ifndef RH_PIMD_PLAN_OSCILLATORS_H
#define RH_PIMD_PLAN_OSCILLATORS_H

#include "pimd/fields/system.h"
#include "pimd/survey/landscape.h"

typedef struct {
    double frequency; /* 0 for none */
    double centre;
} rh_oscillator;

/* The squared frequency of coordinate j in a well, with the others held. */
double rh_curvature_of_axis(const rh_well_shape *shape, size_t dimension, size_t j);

/* An oscillator is used only up to this x. */
static const double rh_longest_link = 1;

/* None for a field, a period or a box; nor for a nucleus that has several wells to lie in, or a much softer way to go.
 */
rh_oscillator rh_oscillator_of(const rh_system *system, const rh_survey *survey, size_t j);
size_t rh_oscillator_count(const rh_system *system, const rh_survey *survey);

/* That spring, times beta_N over m. */
double rh_oscillator_stiffness(double frequency, double beta_n, size_t k, size_t beads);

#endif
