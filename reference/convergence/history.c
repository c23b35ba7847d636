#include "reference/convergence/history.h"

#include "reference/convergence/refined.h"
#include "reference/problem/messages.h"

#include <math.h>

static const double ripple_margin = 10; /* on a rough grid, ripples reach everywhere, and must not be taken for it */

rh_status rh_ref_check_undefined(rh_ref_history *history, rh_error *error)
{
    const rh_ref_solution *latest = rh_ref_latest(history);
    const rh_ref_undefined *undefined = &latest->tails.undefined;
    double ripples = latest->residual;
    for (size_t axis = 0; axis < history->problem->dimension; axis++)
        ripples += rh_ref_tail_edge(&latest->tails.momentum[axis]);
    if (undefined->weight < ripple_margin * ripples) return RH_OK;
    history->undefined_weight = fmax(history->undefined_weight, undefined->weight);
    if (history->undefined_weight <= RH_REF_MOST_UNDEFINED_WEIGHT) return RH_OK;
    return rh_ref_refuse_not_finite(history->problem, undefined->point, error);
}

double rh_ref_refinement_since(const rh_ref_history *history, size_t grids)
{
    const rh_ref_grid_spec *now = &rh_ref_latest(history)->spec, *then = &rh_ref_earlier(history, grids)->spec;
    double least = HUGE_VAL;
    for (size_t axis = 0; axis < history->problem->dimension; axis++) {
        const double length_ratio = (then->upper[axis] - then->lower[axis]) / (now->upper[axis] - now->lower[axis]);
        least = fmin(least, length_ratio * (double)now->count[axis] / (double)then->count[axis]);
    }
    return least;
}
