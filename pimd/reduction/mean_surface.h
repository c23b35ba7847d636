/* The energy of one fixed electronic state psi, with every mode and bath relaxed:
 *
 *     E(q) = <V> - sum_j (sum_a c_ja <S_a>)^2 / 2 w_j^2 - (lambda <S>^2 for each bath without a counterterm).
 *
 * Where psi is the lowest state of V, this touches the lowest surface. A source's E is <V> alone. */
#ifndef RH_PIMD_REDUCTION_MEAN_SURFACE_H
#define RH_PIMD_REDUCTION_MEAN_SURFACE_H

#include "common/potential/evaluate.h"
#include "pimd/reduction/effort.h"
#include "pimd/reduction/reduced_case.h"

/* Start with the first member set and the rest zeroed, and free it after the effort, however that ends. */
typedef struct {
    const rh_reduced_case *reduced;
    rh_evaluator *of_matrix, *of_energy;
    double complex *matrix, *weights; /* levels x levels; the second is psi psi' */
    rh_case energy;                   /* E, as a case of one level; not for a source */
    rh_element element;
} rh_mean_surface;

void rh_mean_surface_free(rh_mean_surface *surface);

/* Makes psi the lowest state of V at the point. False if V is not finite there. */
bool rh_choose_state(rh_effort *effort, rh_mean_surface *surface, const double *point);

/* E and its gradient. Infinite if either is not finite. */
double rh_mean_energy(rh_mean_surface *surface, const double *point, double *gradient);

#endif
