/* Each end of the box, each axis's range of momentum, and the horizon at which points are dropped is set so that the
 * weight against it will be exp(-depth). In a Gaussian tail sqrt(-ln weight) is linear in the distance, and that is how
 * the last solution's tails are continued. A tail that falls more slowly takes a few more grids. */
#include "reference/plan.h"

#include <math.h>

/* A box and a range of wavenumbers on one axis. */
typedef struct {
    double end[2], momentum;
} extent;

static double depth_of(double weight)
{
    return -log(fmin(fmax(weight, 1e-17), 1));
}

static double target_depth(double weight, rh_ref_advance advance)
{
    return advance.growth > 1 ? fmax(advance.depth, fmin(depth_of(weight) + 2.5, advance.depth + 8)) : advance.depth;
}

/* How many cells inside the edge the tail has that depth, which must be less than the edge's own. */
static double distance_to(const rh_ref_tail *tail, double depth)
{
    size_t i = tail->zone;
    while (i < tail->count && depth_of(tail->weight[i]) >= depth)
        i++;
    if (i == tail->count) return (double)(i - tail->zone);
    const double inner = sqrt(depth_of(tail->weight[i])), outer = sqrt(depth_of(tail->weight[i - 1]));
    return (double)(i - tail->zone) + (outer - sqrt(depth)) / (outer - inner);
}

/* By how many cells the edge should move outwards; at most `most`. The tail is trusted down to the depth `clean`. */
static double edge_shift(const rh_ref_tail *tail, rh_ref_advance advance, double clean, double most)
{
    const double goal = fmin(target_depth(rh_ref_tail_edge(tail), advance), 36);
    const double outer = fmin(depth_of(rh_ref_tail_edge(tail)), clean), inner = 0.4 * outer;
    if (outer >= goal) return -distance_to(tail, goal);
    const double from = outer < clean ? 0 : distance_to(tail, outer), span = distance_to(tail, inner) - from;
    return outer > 1 && span > 0 ? fmin(span * (sqrt(goal) - sqrt(outer)) / (sqrt(outer) - sqrt(inner)) - from, most)
                                 : most;
}

/* Makes room for every well that may hold weight, whether or not the last grid was fine enough to show any in it.
 * The first grid has nothing else to go by. */
static void cover_wells(const rh_ref_problem *problem, const rh_ref_survey *survey, const rh_ref_plan *plan, size_t j,
                        extent *range)
{
    const bool is_first = range->momentum == 0;
    for (const rh_ref_well *well = survey->wells; well < survey->wells + survey->count; well++) {
        const double depth = plan->depth + 3 - problem->beta * fmax(well->energy - plan->level, 0);
        if (depth < 0) break;
        const double width = (well->width[j][0] + well->width[j][1]) / 2;
        const double reach = is_first ? sqrt(2 * (depth + (double)problem->settings.eigenvalues - 4)) : 2;
        range->end[0] = fmin(range->end[0], well->point[j] - reach * well->width[j][0]);
        range->end[1] = fmax(range->end[1], well->point[j] + reach * well->width[j][1]);
        const double thermal = problem->coordinates[j].mass / problem->beta;
        range->momentum = fmax(range->momentum, is_first ? reach * sqrt(thermal + 0.25 / (width * width))
                                                         : 0.6 * sqrt(fmax(depth, 4)) / width);
    }
}

static void set_axis(const rh_ref_problem *problem, extent range, size_t j, rh_ref_plan *plan)
{
    const rh_coordinate *x = &problem->coordinates[j];
    const bool is_periodic = x->boundary == RH_PERIODIC, is_boxed = x->boundary == RH_BOXED;
    plan->lower[j] = is_periodic ? x->lower : is_boxed ? fmax(range.end[0], x->lower) : range.end[0];
    plan->upper[j] = is_periodic ? x->upper : is_boxed ? fmin(range.end[1], x->upper) : range.end[1];
    /* A single axis is cheap, and points to spare may show a narrow feature. */
    const double least = problem->dimension == 1 ? 48 : 8;
    plan->count[j] = (size_t)fmin(fmax(ceil((plan->upper[j] - plan->lower[j]) * range.momentum / M_PI), least), 1e15);
    /* With an even count no point falls on the middle of the period, where a formula may be 0 / 0. */
    if (is_periodic) plan->count[j] += plan->count[j] % 2;
}

static rh_reference_solver ladder_solver(const rh_ref_problem *problem)
{
    return problem->settings.points ? RH_SOLVER_AUTO : problem->settings.solver;
}

rh_ref_plan rh_ref_plan_first(const rh_ref_problem *problem, const rh_ref_survey *survey, double depth)
{
    rh_ref_plan plan = {.depth = depth, .level = HUGE_VAL, .horizon = 2 * depth, .solver = ladder_solver(problem)};
    for (const rh_ref_well *well = survey->wells; well < survey->wells + survey->count; well++) {
        double level = well->energy, softest = HUGE_VAL;
        for (size_t j = 0; j < problem->dimension; j++) {
            const double energy = rh_ref_zero_point(problem, j, (well->width[j][0] + well->width[j][1]) / 2);
            level += energy;
            softest = fmin(softest, energy);
        }
        plan.level = fmin(plan.level, level + (problem->settings.beads ? 0 : 2 * softest));
    }
    for (size_t j = 0; j < problem->dimension; j++) {
        extent range = {.end = {HUGE_VAL, -HUGE_VAL}};
        cover_wells(problem, survey, &plan, j, &range);
        set_axis(problem, range, j, &plan);
    }
    return plan;
}

static extent continue_tails(const rh_ref_problem *problem, const rh_ref_plan *last, const rh_ref_tails *tails,
                             size_t j, rh_ref_advance advance)
{
    const double count = (double)last->count[j], spacing = (last->upper[j] - last->lower[j]) / count;
    /* Where the box cuts into the density, the cut itself shows as a long tail in momentum. */
    double cut = 0;
    for (size_t side = 0; side < 2; side++)
        cut += tails->face[j][side].inset ? 0 : rh_ref_tail_edge(&tails->face[j][side]);
    const bool is_masked = rh_ref_tail_edge(&tails->momentum[j]) < 0.1 * cut;
    const double clean = is_masked ? fmax(depth_of(cut) - 1, 3) : HUGE_VAL;
    const double wavenumbers = count / 2 + edge_shift(&tails->momentum[j], advance, clean, count / 2);
    extent range = {.end = {last->lower[j], last->upper[j]},
                    .momentum = M_PI / spacing * fmax(fmax(2 * wavenumbers / count, advance.growth), 0.5)};
    for (size_t side = 0; side < 2; side++) {
        const rh_ref_tail *face = &tails->face[j][side];
        if (face->count == 0) continue;
        double shift =
            edge_shift(face, advance, HUGE_VAL, fmin(0.6 * (double)face->count + 2, 40 * (double)face->zone));
        /* On a fine grid the end of the box pushes the density away, and the tail looks steeper than it is. */
        if (shift > 0 && (is_masked || problem->dimension == 1)) shift *= 1.5;
        /* The cells must not keep their places from grid to grid, or a kink or jump could go unnoticed. */
        if (side == 0) shift += 0.5 * fmod(0.618034 * (double)advance.number, 1);
        range.end[side] += (side ? spacing : -spacing) * (shift - (double)face->inset);
    }
    return range;
}

static double next_horizon(const rh_ref_problem *problem, const rh_ref_plan *last, const rh_ref_tails *tails,
                           rh_ref_advance advance)
{
    const double most = 2 * advance.depth + 10;
    if (problem->dimension == 1) return most;
    const double reached = tails->rim > 0 ? depth_of(tails->rim) : last->depth;
    const double horizon = fmin(last->horizon * (advance.depth + 4) / (reached + 4), most);
    return fmax(horizon, advance.growth > 1 ? fmax(advance.depth, last->horizon + 2.5) : advance.depth);
}

rh_ref_plan rh_ref_plan_next(const rh_ref_problem *problem, const rh_ref_survey *survey, const rh_ref_plan *last,
                             const rh_ref_tails *tails, rh_ref_advance advance)
{
    rh_ref_plan plan = {.depth = advance.depth, .solver = last->solver, .may_be_last = advance.growth > 1};
    plan.level = fmax(tails->level, survey->wells[0].energy);
    plan.horizon = next_horizon(problem, last, tails, advance);
    for (size_t j = 0; j < problem->dimension; j++) {
        extent range = continue_tails(problem, last, tails, j, advance);
        cover_wells(problem, survey, &plan, j, &range);
        set_axis(problem, range, j, &plan);
    }
    return plan;
}

rh_ref_plan rh_ref_plan_fixed(const rh_ref_problem *problem, const rh_ref_plan *converged)
{
    rh_ref_plan plan = *converged;
    plan.horizon = HUGE_VAL;
    plan.solver = problem->settings.solver;
    for (size_t j = 0; j < problem->dimension; j++) {
        plan.count[j] = problem->settings.points;
        if (problem->coordinates[j].boundary != RH_BOXED) continue;
        plan.lower[j] = problem->coordinates[j].lower;
        plan.upper[j] = problem->coordinates[j].upper;
    }
    return plan;
}
