#include "reference/observables/estimator_table.h"

#include <float.h>
#include <math.h>

/* The row NAME stands for rh_ref_NAME_estimator, which NAME.c in this folder defines. */
#define ESTIMATORS(ROW)                                                                                                \
    ROW(observable)                                                                                                    \
    ROW(population)                                                                                                    \
    ROW(adiabatic_population)                                                                                          \
    ROW(energy)                                                                                                        \
    ROW(potential)                                                                                                     \
    ROW(kinetic_energy)                                                                                                \
    ROW(heat_capacity)                                                                                                 \
    ROW(log_z)                                                                                                         \
    ROW(density_matrix)                                                                                                \
    /* end of the table */

#define DECLARE(name) extern const rh_ref_estimator rh_ref_##name##_estimator;
#define POINT_AT(name) &rh_ref_##name##_estimator,
ESTIMATORS(DECLARE)
static const rh_ref_estimator *const estimators[] = {ESTIMATORS(POINT_AT) NULL};

/* Rounding in the energies moves weight by beta times itself; or, when it is cold, by this over the first gap. */
static const double gap_mixing = 4;

unsigned rh_ref_estimated_kinds(void)
{
    unsigned kinds = 0;
    for (const rh_ref_estimator *const *row = estimators; *row; row++)
        kinds |= (*row)->kind;
    return kinds;
}

unsigned rh_ref_needs_of(rh_quantity_list quantities)
{
    unsigned needs = 0;
    for (const rh_ref_estimator *const *row = estimators; *row; row++)
        for (size_t i = 0; i < quantities.count; i++)
            if (quantities.items[i].kind == (*row)->kind) needs |= (*row)->needs;
    return needs;
}

/* The share of the weight that rounding can misplace: through the energies, and through the points' positions. */
static double weight_rounding(const rh_ref_ensemble *ensemble)
{
    const rh_ref_operator *op = ensemble->op;
    const rh_ref_mesh *mesh = &ensemble->grid->mesh;
    const double *values = ensemble->spectrum->values;
    const double gap = rh_ref_state_count(ensemble->spectrum) > 1
                           ? rh_ref_operator_energy(op, values[1]) - rh_ref_operator_energy(op, values[0])
                           : 0;
    double share = rh_ref_operator_rounding(op) * fmin(ensemble->beta, gap_mixing / gap);
    for (const rh_ref_mesh_axis *axis = mesh->axes; axis < mesh->axes + mesh->dimension; axis++)
        share += DBL_EPSILON * fabs(axis->lower) / axis->spacing;
    return share;
}

/* Gathers the quantities of the estimator's kind, and puts their estimates back in their places. */
static rh_status run_estimator(const rh_ref_estimator *estimator, const rh_ref_ensemble *ensemble,
                               rh_ref_estimate *estimates, rh_pool *scratch, rh_error *error)
{
    const rh_quantity_list quantities = ensemble->problem->quantities;
    size_t *indices = RH_NEW(scratch, size_t, quantities.count), *places = RH_NEW(scratch, size_t, quantities.count);
    rh_ref_wanted wanted = {
        .indices = indices, .estimates = RH_NEW(scratch, rh_ref_estimate, quantities.count), .scratch = scratch};
    if (scratch->failed) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < quantities.count; i++) {
        if (quantities.items[i].kind != estimator->kind) continue;
        indices[wanted.count] = quantities.items[i].index;
        places[wanted.count++] = i;
    }
    if (wanted.count > 0) RH_TRY(estimator->estimate(ensemble, &wanted, error));
    for (size_t i = 0; i < wanted.count; i++)
        estimates[places[i]] = wanted.estimates[i];
    return RH_OK;
}

rh_status rh_ref_estimate_all(const rh_ref_ensemble *ensemble, rh_ref_estimate *estimates, rh_error *error)
{
    for (const rh_ref_estimator *const *row = estimators; *row; row++) {
        rh_pool scratch = {0};
        const rh_status status = run_estimator(*row, ensemble, estimates, &scratch, error);
        rh_pool_free(&scratch);
        if (status != RH_OK) return status;
    }
    const double misplaced = weight_rounding(ensemble);
    for (size_t i = 0; i < ensemble->problem->quantities.count; i++)
        estimates[i].rounding += misplaced * estimates[i].sensitivity;
    return RH_OK;
}
