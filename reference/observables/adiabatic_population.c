/* Adiabatic populations: sum_q <a(q)| rho(q) |a(q)>, for the eigenstates a(q) of V(q) in ascending order. */
#include "reference/observables/estimator.h"

#include <float.h>
#include <math.h>

static const double degeneracy = 64 * DBL_EPSILON; /* of the size of V: LAPACK cannot tell closer surfaces apart */

/* Surfaces that coincide have no states of their own, so they share their population equally. */
static void add_point(const rh_ref_ensemble *ensemble, size_t point, double *populations)
{
    rh_ref_electronic *electronic = ensemble->problem->electronic;
    const size_t levels = electronic->levels;
    const double complex *rho = rh_ref_rho_at(ensemble, point);
    double position[RH_REF_AXES];
    rh_ref_ensemble_position(ensemble, point, position);
    if (!rh_ref_electronic_load(electronic, position)) return;
    rh_ref_electronic_diagonalise(electronic);
    const double *surfaces = electronic->values;
    const double same = degeneracy * fmax(fabs(surfaces[0]), fabs(surfaces[levels - 1]));
    for (size_t first = 0, end = 0; first < levels; first = end) {
        double population = 0;
        do {
            const double complex *state = electronic->vectors + end * levels;
            for (size_t i = 0; i < levels * levels; i++)
                population += creal(conj(state[i / levels]) * rho[i] * state[i % levels]);
        } while (++end < levels && surfaces[end] - surfaces[first] <= same);
        for (size_t surface = first; surface < end; surface++)
            populations[surface] += population / (double)(end - first);
    }
}

static rh_status estimate(const rh_ref_ensemble *ensemble, const rh_ref_wanted *wanted, rh_error *error)
{
    double *populations = RH_NEW(wanted->scratch, double, ensemble->problem->levels);
    if (!populations) return RH_OUT_OF_MEMORY(error);
    for (size_t point = 0; point < ensemble->point_count; point++)
        add_point(ensemble, point, populations);
    for (size_t i = 0; i < wanted->count; i++) {
        const double population = populations[wanted->indices[i]];
        wanted->estimates[i] = rh_ref_bounded_estimate(ensemble, population, population * (1 - population));
    }
    return RH_OK;
}

const rh_ref_estimator rh_ref_adiabatic_population_estimator = {.kind = RH_ADIABATIC_POPULATION, .estimate = estimate};
