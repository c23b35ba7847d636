/* Costs are counted in vector additions. They are round estimates of the AVX-512 kernel's work, and only set the stride
 * and the length of a run; no average depends on their being right. */
#include "pimd/plan/cost.h"

#include <math.h>

/* An addition, with its loads and its store, takes half a nanosecond for eight rings. */
static const double additions_per_nanosecond = 16;

/* For each bead. */
static const double langevin_cost = 25;                    /* of one coordinate: its noise, two kicks and a drift */
static const double butterfly_cost = 4, odd_part_cost = 2; /* in the transforms to the modes and back */
static const double force_table_cost = 25;
static const double hop_rate_cost = 40; /* for each pair of levels */
static const double product_overhead = 6, complex_product_factor = 4;
static const double products_per_step = 3;       /* one pass from the left, and two from the right */
static const double blocked_product_share = 0.5; /* sums that stay in registers need no loads and stores */
static const double factor_cost = 12, products_per_exponential = 3;
static const double source_cost = 1000, gradient_element_cost = 24; /* a cheap plug-in, called in scalar code */
static const double walker_cost = 40, rung_cost = 150;              /* for each coordinate; draws and two tests */

/* For each ring. */
static const double tabled_step_overhead = 200, overhead = 300;
static const double column_cost = 20; /* to add to a channel's sums */
static const double well_cost = 30;   /* to weigh one of an anchor's */

static double nanoseconds(const rh_plan *plan, double for_each_bead, double for_the_ring)
{
    return ((double)plan->beads * for_each_bead + for_the_ring) / additions_per_nanosecond;
}

static double cost_of_product(const rh_plan *plan)
{
    const rh_tiles *tiles = &plan->links.tiles;
    if (tiles->count) return product_overhead + blocked_product_share * tiles->products + 2 * (double)tiles->area;
    return product_overhead +
           pow((double)plan->levels, 3) * (plan->c->potential.is_complex ? complex_product_factor : 1);
}

/* Of the kernel's part in making a link. Its gradient counts three times as much for a matrix, and nothing for factors.
 */
static double cost_of_form(const rh_plan *plan, bool with_gradient)
{
    const rh_link_form form = plan->links.motion.form;
    if (form == RH_BY_TAPE) return 0;
    if (rh_is_factored(form)) return factor_cost * (double)plan->levels;
    return (with_gradient ? 4 : 1) * products_per_exponential * cost_of_product(plan);
}

/* Of V alone. Its gradient counts as much again. */
static double cost_of_source(const rh_plan *plan)
{
    if (!plan->c->source) return 0;
    return source_cost + gradient_element_cost * (double)(plan->dimension * plan->levels * plan->levels);
}

/* Of one coordinate, to its modes and back. */
static double cost_of_transforms(const rh_plan *plan)
{
    return butterfly_cost * log2((double)plan->beads) +
           odd_part_cost * fmin((double)plan->gaussian.hartley.odd_part, RH_FFTW_FROM);
}

double rh_plan_step_cost(const rh_plan *plan)
{
    const rh_bead_function *motion = &plan->links.motion;
    const double transform = cost_of_transforms(plan);
    const double coordinates = (double)plan->dimension * (langevin_cost + (plan->gaussian.in_modes ? transform : 0));
    if (plan->links.forces.rows) return nanoseconds(plan, coordinates + force_table_cost, tabled_step_overhead);
    const double levels =
        plan->scheme.hops
            ? hop_rate_cost * pow((double)plan->levels, 2) + motion->gradient.cost
            : (plan->links.tiles.count ? 2 : products_per_step) * cost_of_product(plan) + cost_of_form(plan, true);
    return nanoseconds(plan, coordinates + rh_bead_function_cost(motion) + levels + 2 * cost_of_source(plan), overhead);
}

/* A ring is turned there and back, and its centroid as often for each well. */
double rh_plan_annealing_cost(const rh_plan *plan)
{
    const rh_annealing *annealing = &plan->bridge.annealing;
    if (!annealing->is_used) return 0;
    const rh_anchor *anchor = &annealing->anchor;
    const double elements = (double)(anchor->wells[0].is_dense ? rh_packed(plan->dimension, 0) : plan->dimension);
    const double turns = nanoseconds(plan, 2 * elements, 2 * (elements + well_cost) * (double)anchor->count);
    return 2 * (double)(annealing->stages + 1) * (rh_plan_step_cost(plan) + turns);
}

double rh_plan_crossing_cost(const rh_plan *plan)
{
    const rh_plan *changed = plan->bridge.changed;
    if (!changed) return rh_plan_annealing_cost(plan);
    const bool is_direct = plan->bridge.transport.route != RH_THROUGH_ANCHORS;
    return rh_plan_annealing_cost(plan) +
           (is_direct ? rh_plan_step_cost(plan) + rh_plan_step_cost(changed) : rh_plan_annealing_cost(changed));
}

double rh_plan_side_cost(const rh_plan *plan)
{
    double cost = plan->bridge.interval ? rh_plan_crossing_cost(plan) / (double)plan->bridge.interval : 0;
    for (size_t i = 0; i < plan->measurement.other_count; i++)
        cost += plan->measurement.others[i].prepared.cost;
    return cost;
}

double rh_cost_of_additions(double count)
{
    return count / additions_per_nanosecond;
}

double rh_share_of_view(const rh_plan *plan, size_t view)
{
    return view < plan->measurement.dense_views ? 1 : 1.0 / RH_SPARSE_SAMPLES;
}

double rh_plan_sample_cost(const rh_plan *plan)
{
    const rh_measurement *measurement = &plan->measurement;
    const rh_operator_terms *operators =
        measurement->follows_path ? &measurement->path.operators : &measurement->views[0].operators;
    const rh_bead_function *motion = &plan->links.motion;
    double evaluations = 1;
    for (size_t i = 0; i < measurement->other_count; i++)
        evaluations += measurement->others[i].prepared.link_evaluations;
    const double link = rh_bead_function_cost(motion) - motion->gradient.cost + cost_of_product(plan) +
                        cost_of_form(plan, false) + cost_of_source(plan);
    const double matrices = operators->term_count ? rh_bead_function_cost(&operators->elements) +
                                                        2 * cost_of_product(plan) + (double)operators->term_count
                                                  : 0;
    double views = (double)measurement->dense_views, scaled_rings = 0;
    if (plan->harmonic.width) { /* other steps are sampled so seldom that these two do not count */
        views += (double)(measurement->view_count - measurement->dense_views) / RH_SPARSE_SAMPLES;
        scaled_rings = (evaluations - 1) * (double)plan->dimension * cost_of_transforms(plan);
    }
    return rh_plan_side_cost(plan) +
           nanoseconds(plan, views * (evaluations * link + matrices) + scaled_rings,
                       overhead + (double)measurement->count * ((double)plan->controls.count + column_cost));
}

double rh_plan_sweep_cost(const rh_plan *plan)
{
    const double walker = (double)plan->dimension * walker_cost + rung_cost + 2 * cost_of_source(plan) +
                          rh_bead_function_cost(&plan->ladder.action);
    return (double)plan->ladder.rungs * walker / additions_per_nanosecond;
}

/* Two searches for the nearest well, and four turns of the whole ring. */
double rh_plan_turning_cost(const rh_plan *plan)
{
    const rh_survey *survey = plan->survey;
    double products = 0;
    for (size_t i = 0; i < survey->well_count && plan->moves.jumps; i++)
        products += survey->wells[i].shape.modes ? 2 : 0;
    if (products > 0 && plan->moves.reshaping == RH_ALONG_MODES) products += 4 * (double)plan->beads;
    return products * pow((double)plan->dimension, 2) / additions_per_nanosecond;
}
