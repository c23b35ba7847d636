/* The ladder of grids, and the errors that follow from it.
 *
 * Rough, cheap grids come first and find the shape of the tails. After them each grid is better than the last in every
 * respect, so the change in a result shows the error of the one before. On a smooth potential that change is explained
 * by the weight which the earlier grid had against its limits, and the new error is far smaller. On one with a kink or
 * a jump it is not, the error falls only as a power of the spacing, and two grids may agree by chance: then the error
 * is taken from several earlier grids, as if it fell no faster than the spacing. */
#include "reference/refine.h"

#include "reference/plan.h"

#include <math.h>
#include <stdio.h>

enum { MOST_RUNGS = 40, MOST_ROUGH_RUNGS = 14, COMPARED_RUNGS = 3 };
static const double ROUGH_DEPTH = 7, GREATEST_DEPTH = 32;
static const double MOST_FLOPS = 2e13;  /* some minutes */
static const double MOST_BRINK = 1e-5;  /* weight beside a place where V is not finite */
static const double NO_ACCIDENT = 1e-9; /* two grids do not agree this well by chance */

typedef struct {
    const rh_ref_problem *problem;
    rh_ref_solution *solution;
    rh_ref_rung *rungs;
    size_t count;
    double brink;                /* the most that any grid has seen */
    double first_full_flops;     /* of the first grid at full depth; 0 until then */
    bool is_smooth, is_accepted; /* of the estimates that decide */
    bool is_done;
} ladder;

rh_ref_budget rh_ref_full_budget(void)
{
    return (rh_ref_budget){.bytes = 0.8 * (double)rh_memory_limit(), .flops = MOST_FLOPS};
}

bool rh_ref_is_converged(const rh_ref_problem *problem, const rh_ref_estimate *estimate, double error)
{
    return error <= problem->settings.tolerance * fmax(fabs(estimate->value), estimate->swing);
}

static const rh_ref_rung *rung_below(const ladder *l, size_t steps)
{
    return &l->rungs[l->count - 1 - steps];
}

static double change_since(const ladder *l, size_t steps, size_t index)
{
    const double change = fabs(rung_below(l, 0)->estimates[index].value - rung_below(l, steps)->estimates[index].value);
    return isnan(change) ? HUGE_VAL : change;
}

static double left_out(const rh_ref_rung *rung)
{
    return rung->tails.leak + rung->residual + exp(-rung->plan.depth);
}

/* The least factor by which the spacing has shrunk on any axis. */
static double refinement_since(const ladder *l, size_t steps)
{
    const rh_ref_plan *now = &rung_below(l, 0)->plan, *then = &rung_below(l, steps)->plan;
    double least = HUGE_VAL;
    for (size_t j = 0; j < l->problem->dimension; j++)
        least = fmin(least, (then->upper[j] - then->lower[j]) / (now->upper[j] - now->lower[j]) *
                                (double)now->count[j] / (double)then->count[j]);
    return least;
}

static bool converges_smoothly(const ladder *l, size_t index)
{
    const rh_ref_estimate *estimate = &rung_below(l, 0)->estimates[index];
    const double change = change_since(l, 1, index) - 2 * estimate->rounding;
    if (rung_below(l, 0)->tails.unseen > l->problem->aim / 10) return false;
    if (change <= NO_ACCIDENT * estimate->swing) return true;
    const double explained = left_out(rung_below(l, 1)) * estimate->swing;
    return l->count > 2 && change <= (change <= change_since(l, 2, index) / 6 ? 30 : 3) * explained;
}

/* Without rounding. */
static double grid_error(const ladder *l, size_t index)
{
    if (l->count < 2) return HUGE_VAL;
    double error = 2 * change_since(l, 1, index);
    for (size_t steps = 1; steps <= COMPARED_RUNGS && steps < l->count && !converges_smoothly(l, index); steps++)
        error = fmax(error, 3 * change_since(l, steps, index) / fmax(refinement_since(l, steps) - 1, 0.25));
    const rh_ref_rung *top = rung_below(l, 0);
    return error + (6 * left_out(top) + 10 * top->tails.unseen) * top->estimates[index].swing;
}

static bool decides(const ladder *l, size_t index)
{
    const rh_ref_problem *problem = l->problem;
    if (index < rh_ref_average_count(problem))
        return !(problem->quantities.items[index % problem->quantities.count].kind & problem->settings.incidental);
    const rh_ref_rung *top = rung_below(l, 0);
    return !problem->settings.beads && top->estimates[index].value <= top->tails.level &&
           top->tails.state_cut < problem->aim;
}

/* The weight that no finer grid would bring back. */
static double lost_weight(const ladder *l)
{
    return l->brink + rh_ref_tails_cut(&rung_below(l, 0)->tails);
}

static double greatest_depth(const ladder *l)
{
    const rh_ref_problem *problem = l->problem;
    const double binding = rh_ref_survey_binding(problem, &l->solution->survey, rung_below(l, 0)->tails.ground).energy;
    return fmax(fmin(fmin(problem->beta * binding - 6, 1 - log(lost_weight(l))), GREATEST_DEPTH), ROUGH_DEPTH + 3);
}

/* One result may by chance not change between two grids, but not all of them. */
static double common_change(const ladder *l)
{
    double most = 0;
    for (size_t i = 0; l->count > 1 && i < rh_ref_average_count(l->problem); i++) {
        const rh_ref_estimate *estimate = &rung_below(l, 0)->estimates[i];
        if (decides(l, i) && estimate->swing > 0 && converges_smoothly(l, i))
            most = fmax(most, (change_since(l, 1, i) - 2 * estimate->rounding) / estimate->swing);
    }
    return most;
}

static void judge(ladder *l)
{
    const rh_ref_problem *problem = l->problem;
    const rh_ref_rung *top = rung_below(l, 0);
    const double aim = fmax(fmax(problem->aim, 30 * lost_weight(l)), 200 * exp(-greatest_depth(l)));
    l->is_done = l->is_accepted = top->plan.may_be_last;
    l->is_smooth = true;
    const double common = common_change(l);
    for (size_t i = 0; i < rh_ref_estimate_count(problem); i++) {
        const rh_ref_estimate *estimate = &top->estimates[i];
        const double error = grid_error(l, i) + common / 2 * estimate->swing;
        l->solution->errors[i] = error + estimate->rounding + 100 * l->brink * estimate->swing;
        if (!decides(l, i) || error <= aim * estimate->swing + 4 * estimate->rounding) continue;
        l->is_done = false;
        if (!rh_ref_is_converged(problem, estimate, error)) l->is_accepted = false;
        if (top->plan.may_be_last && !converges_smoothly(l, i)) l->is_smooth = false;
    }
}

/* Density where the potential is not known. On a rough grid, ripples reach everywhere, and must not be taken for it. */
static rh_status check_brink(ladder *l, rh_error *error)
{
    const rh_ref_tails *tails = &rung_below(l, 0)->tails;
    double ripples = rung_below(l, 0)->residual;
    for (size_t j = 0; j < l->problem->dimension; j++)
        ripples += rh_ref_tail_edge(&tails->momentum[j]);
    if (tails->brink < 10 * ripples) return RH_OK;
    l->brink = fmax(l->brink, tails->brink);
    return l->brink > MOST_BRINK ? rh_ref_problem_blame(l->problem, tails->beyond, error) : RH_OK;
}

static rh_status climb(ladder *l, rh_ref_plan plan, rh_ref_budget budget, rh_pool *pool, rh_error *error)
{
    char stage[32];
    snprintf(stage, sizeof stage, "grid %zu", l->count + 1);
    rh_context_progress(l->problem->context, stage, fmin(plan.depth / (6 - log(l->problem->aim)), 0.99), (double)NAN);
    l->rungs[l->count].plan = plan;
    RH_TRY(rh_ref_rung_solve(l->problem, &l->solution->survey, budget, &l->rungs[l->count], pool, error));
    l->count++;
    return check_brink(l, error);
}

/* Until the tails are within the grid, there is nothing to continue them from. */
static rh_status find_rough_grid(ladder *l, rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = l->problem;
    const rh_ref_survey *survey = &l->solution->survey;
    rh_ref_budget budget = rh_ref_full_budget();
    budget.flops /= 30; /* a grid that is of any use costs that much more */
    rh_ref_plan plan = rh_ref_plan_first(problem, survey, ROUGH_DEPTH);
    for (;;) {
        RH_TRY(climb(l, plan, budget, pool, error));
        const rh_ref_tails *tails = &rung_below(l, 0)->tails;
        const bool fits = tails->leak < 0.05 + rh_ref_tails_cut(tails) || l->count == MOST_ROUGH_RUNGS;
        if (fits || l->count > 3) RH_TRY(rh_ref_survey_check(problem, survey, tails->ground, error));
        if (fits) return RH_OK;
        plan = rh_ref_plan_next(problem, survey, &plan, tails, (rh_ref_advance){ROUGH_DEPTH, 0, l->count});
    }
}

/* The first grid at this depth should be just good enough. */
static double full_depth(const ladder *l)
{
    const double margin = l->problem->dimension > 2 ? 4.7 : 3.7; /* more axes have more tails */
    return fmin(margin - log(l->problem->aim), greatest_depth(l) - 3);
}

static rh_ref_advance choose_advance(const ladder *l)
{
    const rh_ref_rung *top = rung_below(l, 0);
    const double depth = top->plan.depth, full = full_depth(l);
    if (l->first_full_flops == 0 && depth < full)
        return (rh_ref_advance){depth == ROUGH_DEPTH && full > depth + 6 ? 0.6 * depth + 0.4 * full : full, 0,
                                l->count};
    /* A finer grid is wasted on a box that is still far too small. */
    if (top->tails.spill > exp(5 - full) && l->count < MOST_RUNGS / 2) return (rh_ref_advance){depth, 0, l->count};
    const bool is_cheap = l->problem->dimension == 1 && top->grid.functions < 400;
    const double growth = l->is_smooth ? (is_cheap ? 1.3 : 1.03) : (l->problem->dimension == 1 ? 1.4 : 1.25);
    const bool has_room = left_out(top) < 1e-2 * l->problem->aim && !l->is_smooth;
    return (rh_ref_advance){fmin(has_room ? depth : depth + 2.5, fmin(greatest_depth(l), full + 10)), growth, l->count};
}

/* Results that are good enough already, or that improve only slowly, are not worth a long wait. */
static rh_ref_budget choose_budget(const ladder *l)
{
    const rh_ref_problem *problem = l->problem;
    rh_ref_budget budget = rh_ref_full_budget();
    if (l->is_smooth && !l->is_accepted) return budget;
    double flops = problem->dimension > 1 ? 5e10 : l->is_accepted ? 1e9 : 1e10;
    if (!l->is_accepted && problem->is_insistent) flops *= 20;
    budget.flops = fmin(budget.flops, fmax(flops, (l->is_accepted ? 3 : 8) * l->first_full_flops));
    return budget;
}

static rh_status refine(ladder *l, rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = l->problem;
    RH_TRY(find_rough_grid(l, pool, error));
    const size_t rough_count = l->count;
    judge(l);
    for (int refusals = 0; !l->is_done && l->count < MOST_RUNGS && refusals < 2;) {
        const rh_ref_rung *top = rung_below(l, 0);
        rh_ref_advance advance = choose_advance(l);
        if (refusals > 0) advance = (rh_ref_advance){(top->plan.depth + advance.depth) / 2, 1.03, l->count};
        const rh_ref_plan plan = rh_ref_plan_next(problem, &l->solution->survey, &top->plan, &top->tails, advance);
        const rh_status status = climb(l, plan, choose_budget(l), pool, error);
        if (status != RH_OK && !*problem->too_large) return status;
        /* A grid that is refused on the way to the full depth is tried once more, half as deep. */
        if (status != RH_OK || refusals > 0) refusals += advance.growth > 1 ? 2 : 1;
        if (status != RH_OK && refusals > 1 && l->count == rough_count) return status;
        *problem->too_large = false;
        if (status != RH_OK) continue;
        if (!plan.may_be_last && plan.depth >= full_depth(l)) l->first_full_flops = rung_below(l, 0)->flops;
        judge(l);
    }
    return RH_OK;
}

rh_status rh_ref_refine(const rh_ref_problem *problem, rh_ref_solution *solution, rh_pool *pool, rh_error *error)
{
    ladder l = {.problem = problem, .solution = solution, .rungs = RH_NEW(pool, rh_ref_rung, MOST_RUNGS)};
    solution->errors = RH_NEW(pool, double, rh_ref_estimate_count(problem));
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_ref_survey_make(problem, &solution->survey, pool, error));
    RH_TRY(refine(&l, pool, error));
    solution->rung = *rung_below(&l, 0);
    if (100 * l.brink > problem->settings.tolerance)
        rh_context_warn(problem->context,
                        "%s: about %.1g of the density reaches the end of the range in which the potential is known; "
                        "the errors allow for that",
                        problem->c->path, l.brink);
    return RH_OK;
}
