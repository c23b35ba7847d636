/* Measures what a box does to the results by solving again: without the box if the potential allows, and otherwise in
 * a smaller one. The weight at the box's end alone would say too little, as the end pushes the density away. */
#include "reference/convergence/box_effect.h"

#include "reference/convergence/choice.h"
#include "reference/convergence/error_model.h"
#include "reference/problem/messages.h"

#include <math.h>

static const double below_tolerance =
    10; /* a bound on the effect that is this many times smaller needs no second solve */
static const double cutting_share = 1e-3; /* of the weight at all ends: an end with less is left as it is */
static const double shrinkage = 0.125;    /* of the box, at each end that cuts */
static const double shrunk_safety = 2;    /* on the change in a smaller box, which only hints at that from a larger */
/* The second solution need only resolve the effect: to this share of the weight that is cut, but at least this well. */
static const double aim_share = 1e-2, loosest_aim = 1e-4;

typedef enum { NO_COMPARISON, WITHOUT_BOX, SMALLER_BOX } comparison;

static void change_boxes(rh_ref_problem *problem, const rh_ref_box_weight *weight, comparison kind)
{
    const double least = cutting_share * weight->thermal_sum;
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        rh_coordinate *coordinate = &problem->coordinates[axis];
        const double *at_end = weight->thermal[axis], margin = shrinkage * (coordinate->upper - coordinate->lower);
        if (kind == WITHOUT_BOX && at_end[0] + at_end[1] > least) coordinate->boundary = RH_OPEN;
        if (kind == SMALLER_BOX && at_end[0] > least) coordinate->lower += margin;
        if (kind == SMALLER_BOX && at_end[1] > least) coordinate->upper -= margin;
    }
}

/* In silence: its warnings and failures are about a case that the user has not posed. */
static bool solve_again(const rh_ref_problem *problem, rh_ref_goal goal, const rh_ref_box_weight *weight,
                        comparison kind, rh_ref_refined *other, rh_pool *pool)
{
    rh_context quiet = *problem->context;
    quiet.note = NULL;
    bool too_large = false;
    rh_ref_problem changed = *problem;
    changed.context = &quiet;
    changed.too_large = &too_large;
    change_boxes(&changed, weight, kind);
    goal.is_users = false;
    goal.aim = fmin(fmax(goal.aim, aim_share * weight->thermal_sum), loosest_aim);
    rh_error ignored;
    return rh_ref_converge(&(rh_ref_attempt){.problem = &changed, .goal = goal}, other, pool, &ignored) == RH_OK;
}

static comparison find_comparison(const rh_ref_problem *problem, rh_ref_goal goal, const rh_ref_box_weight *weight,
                                  rh_ref_refined *other, rh_pool *pool)
{
    if (!(RH_REF_WALL_LEVERAGE * weight->thermal_sum > goal.tolerance / below_tolerance)) return NO_COMPARISON;
    if (solve_again(problem, goal, weight, WITHOUT_BOX, other, pool)) return WITHOUT_BOX;
    return solve_again(problem, goal, weight, SMALLER_BOX, other, pool) ? SMALLER_BOX : NO_COMPARISON;
}

/* Updates the error of one estimate, and gives the box's effect on it. */
static double add_effect(const rh_ref_problem *problem, comparison kind, const rh_ref_refined *other, size_t index,
                         rh_ref_refined *refined)
{
    const rh_ref_estimate *estimate = &refined->solution.estimates[index];
    double *error = &refined->errors[index];
    if (kind == NO_COMPARISON) {
        const double bound = rh_ref_bound_on_box_effect(problem, &refined->solution, index);
        *error += bound;
        return bound;
    }
    const double change = fabs(other->solution.estimates[index].value - estimate->value);
    if (kind == SMALLER_BOX) {
        *error += shrunk_safety * change + other->errors[index];
    } else {
        /* The other solution is the true one, but for any boxes that it still has. */
        const double still_cut = other->solution.tails.at_box.of_reported;
        *error = change + other->errors[index] + RH_REF_WALL_LEVERAGE * still_cut * estimate->sensitivity;
    }
    return change;
}

void rh_ref_warn_of_heaviest_end(const rh_ref_problem *problem, const rh_ref_box_weight *weight, const char *name,
                                 double effect)
{
    size_t heaviest_axis = 0, heaviest_side = 0;
    for (size_t axis = 0; axis < problem->dimension; axis++)
        for (size_t side = 0; side < 2; side++)
            if (weight->thermal[axis][side] > weight->thermal[heaviest_axis][heaviest_side]) {
                heaviest_axis = axis;
                heaviest_side = side;
            }
    rh_ref_warn_of_box(problem, heaviest_axis, heaviest_side, name, effect);
}

rh_status rh_ref_add_box_effect(const rh_ref_problem *problem, rh_ref_goal goal, rh_ref_refined *refined,
                                rh_error *error)
{
    const rh_ref_box_weight *weight = &refined->solution.tails.at_box;
    rh_pool pool = {0};
    rh_ref_refined other = {0};
    const comparison kind = find_comparison(problem, goal, weight, &other, &pool);
    const rh_quantity *worst = NULL;
    double worst_share = 0, worst_effect = 0;
    for (size_t i = 0; i < rh_ref_estimate_count(problem); i++) {
        const rh_ref_estimate *estimate = &refined->solution.estimates[i];
        const rh_quantity *quantity = rh_ref_quantity_at(problem, i);
        const double effect = add_effect(problem, kind, &other, i, refined);
        if (!quantity || rh_ref_is_converged(&goal, estimate, effect) || effect <= worst_share * estimate->sensitivity)
            continue;
        worst = quantity;
        worst_share = effect / estimate->sensitivity;
        worst_effect = effect;
    }
    rh_pool_free(&pool);
    RH_TRY(rh_ref_problem_poll(problem, error));
    if (worst) rh_ref_warn_of_heaviest_end(problem, weight, worst->name, worst_effect);
    return RH_OK;
}
