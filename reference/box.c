/* Measures what a box does to the results by solving again: without the box if the potential allows, and otherwise in
 * a smaller one. The weight at the box's end alone would say too little, as the end pushes the density away. */
#include "reference/box.h"

#include <math.h>

/* A wall changes an average by up to this many times the weight against it. */
static const double LEVERAGE = 100;

/* Gives the factor between the change in the results and the error, or 0 if neither problem can be solved. */
static int solve_with_other_box(const rh_ref_problem *problem, const rh_ref_tails *tails, rh_ref_solution *other,
                                rh_pool *pool)
{
    rh_context quiet = *problem->context;
    quiet.note = NULL;
    for (int attempt = 0; attempt < 2; attempt++) {
        bool too_large = false;
        rh_ref_problem changed = *problem;
        changed.context = &quiet;
        changed.too_large = &too_large;
        changed.is_insistent = false;
        changed.aim = fmin(fmax(problem->aim, 1e-2 * rh_ref_tails_cut(tails)), 1e-4);
        for (size_t j = 0; j < problem->dimension; j++) {
            rh_coordinate *x = &changed.coordinates[j];
            const double margin = (x->upper - x->lower) / 8, least = 1e-3 * rh_ref_tails_cut(tails);
            if (attempt == 0 && tails->cut[j][0] + tails->cut[j][1] > least) x->boundary = RH_OPEN;
            if (attempt == 1 && tails->cut[j][0] > least) x->lower += margin;
            if (attempt == 1 && tails->cut[j][1] > least) x->upper -= margin;
        }
        rh_error ignored;
        if (rh_ref_refine(&changed, other, pool, &ignored) == RH_OK) return attempt == 0 ? 1 : 2;
    }
    return 0;
}

static void warn(const rh_ref_problem *problem, const rh_ref_tails *tails, size_t index, double effect)
{
    size_t axis = 0, side = 0;
    for (size_t i = 0; i < 2 * problem->dimension; i++)
        if (tails->cut[i / 2][i % 2] > tails->cut[axis][side]) {
            axis = i / 2;
            side = i % 2;
        }
    const rh_coordinate *x = &problem->coordinates[axis];
    rh_context_warn(problem->context,
                    "%s: the box cuts off density at %s = %g, which changes %s by about %.2g; widen the box of %s",
                    problem->c->path, x->name, side ? x->upper : x->lower,
                    problem->quantities.items[index % problem->quantities.count].name, effect, x->name);
}

rh_status rh_ref_box_account(const rh_ref_problem *problem, rh_ref_solution *solution, rh_error *error)
{
    const rh_ref_tails *tails = &solution->rung.tails;
    const double cut = rh_ref_tails_cut(tails);
    rh_pool pool = {0};
    rh_ref_solution other = {0};
    const int factor =
        LEVERAGE * cut > problem->settings.tolerance / 10 ? solve_with_other_box(problem, tails, &other, &pool) : 0;
    size_t worst = 0;
    double worst_share = 0, worst_effect = 0;
    for (size_t i = 0; i < rh_ref_estimate_count(problem); i++) {
        const rh_ref_estimate *estimate = &solution->rung.estimates[i];
        const bool is_average = i < rh_ref_average_count(problem);
        const double effect = factor > 0 ? fabs(other.rung.estimates[i].value - estimate->value)
                                         : LEVERAGE * (is_average ? cut : tails->state_cut) * estimate->swing;
        if (factor == 1) solution->errors[i] = 0; /* the other solution is the true one */
        solution->errors[i] += factor > 0 ? factor * effect + other.errors[i] : effect;
        if (factor == 1) solution->errors[i] += LEVERAGE * other.rung.tails.state_cut * estimate->swing;
        if (!is_average || rh_ref_is_converged(problem, estimate, effect) || effect <= worst_share * estimate->swing)
            continue;
        worst = i;
        worst_share = effect / estimate->swing;
        worst_effect = effect;
    }
    rh_pool_free(&pool);
    RH_TRY(rh_ref_problem_poll(problem, error));
    if (worst_effect > 0) warn(problem, tails, worst, worst_effect);
    return RH_OK;
}
