#include "compare/solvers/budget_terms.h"

#include "common/case/series.h"

#include <math.h>

/* The exact solver's goal is relative to the spread, and out of reach where that vanishes. Against the least spread, an
 * error this small will do. */
static const double negligible_exact_error = 1e-6;

static bool is_usable(rh_exact_solution solution, size_t index, const rh_error_budget *budget)
{
    const rh_exact_value *found = &solution.result->values[index];
    if (rh_is_from_tree(solution) && solution.bearable_errors[index] > 0)
        return found->error <= solution.bearable_errors[index];
    if (found->converged) return true;
    return budget->spread < budget->least_spread && found->error <= negligible_exact_error * budget->least_spread;
}

static const char *why_unusable(rh_exact_solution quantum, const rh_exact_value *found)
{
    if (!rh_is_from_tree(quantum))
        return "the exact solver did not converge; run ringhop-reference on the case to see why";
    if (isnan(found->value))
        return "the exact solver cannot give this quantity for a case with a bath or so many coordinates";
    return "the exact solver's error is too large for the tolerance; ringhop-reference --json gives its parts";
}

void rh_budget_set_sampled(rh_error_budget *budget, const rh_pimd_result *run, size_t index)
{
    rh_budget_set_value(budget, run, &run->values[index]);
}

void rh_budget_set_value(rh_error_budget *budget, const rh_pimd_result *run, const rh_sampled_value *found)
{
    *budget = (rh_error_budget){.quantity = found->quantity,
                                .beads = run->extrapolated ? 0 : run->settings.beads,
                                .sampled = {.value = found->value, .ci95 = found->ci95},
                                .degrees_of_freedom = (double)run->settings.replicas - 1,
                                .spread = found->spread,
                                .tolerance = INFINITY,
                                .why_unreliable = found->reliable ? NULL : found->reason};
    budget->bead_bias = run->extrapolated && isfinite(found->bead_bias)
                            ? (rh_bias){.source = RH_BIAS_BOUNDED, .systematic_error = found->bead_bias}
                            : rh_bias_unknown();
}

static double largest_of_kind(const rh_reference_result *result, rh_quantity_kind kind)
{
    double largest = 0;
    for (size_t i = 0; i < result->count; i++)
        if (result->values[i].quantity.kind == kind) largest = fmax(largest, fabs(result->values[i].value));
    return largest;
}

void rh_budget_set_exact(rh_error_budget *budget, rh_exact_solution quantum, size_t index)
{
    budget->exact = (rh_exact_term){.value = NAN, .error = NAN, .interpolation = NAN};
    if (budget->beads) budget->bead_bias = rh_bias_unknown();
    if (!quantum.result) return;
    const rh_exact_value *found = &quantum.result->values[index];
    budget->spread = found->spread;
    budget->least_spread = quantum.least_spreads ? quantum.least_spreads[index] : 0;
    budget->exact = (rh_exact_term){.value = found->value,
                                    .error = found->error,
                                    .converged = is_usable(quantum, index, budget),
                                    .interpolation = found->interpolation};
    if (rh_quantity_is_in_series(&found->quantity))
        budget->series_size = largest_of_kind(quantum.result, found->quantity.kind);
    if (!budget->exact.converged && !budget->why_unreliable) budget->why_unreliable = why_unusable(quantum, found);
}

void rh_budget_set_ring(rh_error_budget *budget, rh_exact_solution ring, size_t index)
{
    if (!ring.result || !is_usable(ring, index, budget)) return;
    const rh_exact_value *found = &ring.result->values[index];
    budget->bead_bias = (rh_bias){
        .source = RH_BIAS_EXACT, .size = found->value - budget->exact.value, .systematic_error = found->error};
}

/* A symmetric splitting of exp(-beta H / N) is of second order. The truncated link drops terms that can cost it one. */
double rh_least_order_of_link(rh_link link)
{
    return link == RH_LINK_TRUNCATED ? 1 : 2;
}
