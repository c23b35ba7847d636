#include "reference/observables/estimator_table.h"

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
    for (size_t i = 0; i < ensemble->problem->quantities.count; i++)
        estimates[i].rounding += ensemble->weight_rounding * estimates[i].sensitivity;
    return RH_OK;
}
