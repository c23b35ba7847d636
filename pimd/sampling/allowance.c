#include "pimd/sampling/allowance.h"

#include <math.h>

/* A cell that holds this many independent samples is known well enough from the noise. */
static const double well_known = 30;

/* Controls were fitted where the samples lie. Elsewhere, an estimator may be as far off as it ever was without them.
 * The heat capacity's is a square: its tail is all on one side, and runs on well past the largest sample. */
static double for_controls(const rh_record *record, size_t channel, double independent)
{
    const rh_ensemble *e = record->ensemble;
    const rh_plan *plan = e->made_for.plan;
    double peak = 0;
    for (size_t batch = 1; batch <= rh_record_batches(record) && plan->controls.count; batch++)
        for (size_t replica = 0; replica < e->made_for.replicas; replica++)
            peak = fmax(peak, rh_record_at(record, batch, channel * plan->estimators.resolutions, RH_PEAK, replica));
    return (channel == plan->estimators.heat_capacity ? 1.5 : 1) * peak / independent;
}

/* By how much a cell's probability may be misjudged, if it cannot be above `most`. */
static double doubt(const rh_record *record, size_t cell, double most, double independent)
{
    const rh_ensemble *e = record->ensemble;
    const double share = rh_tally_total(e, e->made_for.plan->tally.cells + cell) /
                         ((double)record->samples * (double)e->made_for.replicas);
    return share * independent < well_known ? fmin(3 / independent, fmax(most, share)) : 0;
}

/* How far a quantity is from its average in a cell whose action is higher by `action`. */
static double contrast(const rh_plan *plan, const rh_sampled_value *value, double action, double matrix_element)
{
    if (value->quantity.kind == RH_HEAT_CAPACITY) return action * action;
    if (value->quantity.kind & (RH_ENERGY | RH_POTENTIAL | RH_KINETIC)) return action / plan->c->beta;
    return isfinite(matrix_element) ? fabs(matrix_element - value->value) : value->spread;
}

/* The differences in beta are good to second order. */
static double for_differences(const rh_plan *plan, const rh_sampled_value *value)
{
    const double modes = (double)plan->dimension + 1, square = pow(plan->estimators.delta, 2);
    if (value->quantity.kind == RH_HEAT_CAPACITY) return square * modes * modes;
    return value->quantity.kind & (RH_ENERGY | RH_POTENTIAL | RH_KINETIC) ? square * modes / plan->c->beta : 0;
}

double rh_allowance(const rh_record *record, size_t channel, const rh_sampled_value *value, double independent)
{
    const rh_plan *plan = record->ensemble->made_for.plan;
    const rh_survey *survey = plan->survey;
    double sum = hypot(for_controls(record, channel, independent), for_differences(plan, value));
    for (size_t well = 0; well < survey->well_count && !survey->is_crowded; well++) {
        const double action = survey->wells[well].action;
        const double element = plan->estimators.in_wells[channel * survey->well_count + well];
        /* The harmonic estimate of its weight may be far off, hence the factor. */
        sum = hypot(sum, doubt(record, well, 30 * exp(-action), independent) * contrast(plan, value, action, element));
    }
    for (size_t i = 0; i < plan->winding_count; i++) {
        const double action = rh_winding_action(plan->c, plan->winding[i]);
        sum = hypot(sum, doubt(record, plan->tally.cell_count - 1, 2 * exp(-action), independent) *
                             contrast(plan, value, action, (double)NAN));
    }
    return sum;
}
