/* Each end of the box, each axis's range of momentum, and the action at which points are dropped is set so that the
 * weight against it will be exp(-efolds).
 *
 * The numbers here are empirical, and govern how many grids it takes. The errors come from what each grid then shows.
 */
#include "reference/convergence/next_grid.h"

#include "reference/tails/spikes.h"

#include <math.h>

/* Points along an axis. A single axis is cheap, and points to spare may show a narrow feature. */
static const double least_points = 8, least_points_on_one_axis = 48;
static const double most_points = 1e15; /* fits a size_t; such a grid is then refused */

/* Wells. */
static const double well_margin = 3;      /* e-folds: a well may be wider, and so weightier, than the lowest */
static const double least_well_reach = 2; /* widths, that a later grid keeps around each well... */
/* ...and the wavenumbers that it keeps are this * sqrt(e-folds) / width, with at least so many e-folds. */
static const double least_well_momentum = 0.6, least_well_efolds = 4;

/* Continuing the tails. */
static const double most_extra_efolds = 8;     /* a limit that is this far ahead of the aim is pushed no further */
static const double least_momentum_kept = 0.5; /* the share of its range that a grid keeps, whatever was to spare */
/* An end moves by at most this share of the box and so many cells, and by at most so many times its edge. */
static const double most_growth_share = 0.6, most_growth_cells = 2, most_growth_edges = 40;
/* On a fine grid the end of the box pushes the density away, and the tail looks steeper than it is by this factor. */
static const double steepness_allowance = 1.5;
/* Where the box cuts into the density, the cut itself shows as a long tail in momentum. That is taken to be so if the
 * momentum's edge has less than this share of the cut's weight. The tail is then trusted to so many e-folds short of
 * the cut's, but to a least number. */
static const double masked_share = 0.1, masked_margin = 1, least_trusted_efolds = 3;
static const double greatest_jitter = 0.5; /* cells */

/* The eikonal's action is only an estimate. Its limit starts at a multiple of the e-folds, and never passes that by
 * more than a margin. It is scaled by the e-folds wanted over those reached, each with an offset that damps the change.
 */
static const double action_per_efold = 2, action_margin = 10, action_damping = 4;

/* A box and a range of wavenumbers on one axis. */
typedef struct {
    double end[2], momentum;
} extent;

/* To how many e-folds below its own peak a well's density must be covered. Negative if it holds no weight. */
static double well_efolds(const rh_ref_problem *problem, const rh_ref_grid_spec *spec, const rh_ref_well *well)
{
    return spec->efolds + well_margin - problem->beta * fmax(well->energy - spec->resolved_energy, 0);
}

static void cover_well(extent *range, const rh_ref_well *well, size_t axis, double widths, double momentum)
{
    range->end[0] = fmin(range->end[0], well->point[axis] - widths * well->width[axis][0]);
    range->end[1] = fmax(range->end[1], well->point[axis] + widths * well->width[axis][1]);
    range->momentum = fmax(range->momentum, momentum);
}

/* Takes each well for a harmonic one, whose variance of momentum is about m kT + 1 / (4 width^2). Each further
 * eigenvalue that is asked for reaches as far as one more e-fold does. */
static extent extent_of_wells(const rh_ref_problem *problem, const rh_ref_survey *survey, const rh_ref_grid_spec *spec,
                              size_t axis)
{
    const double thermal_variance = problem->coordinates[axis].mass / problem->beta;
    extent range = {.end = {HUGE_VAL, -HUGE_VAL}};
    for (const rh_ref_well *well = survey->wells; well < survey->wells + survey->count; well++) {
        const double efolds = well_efolds(problem, spec, well), width = rh_ref_well_span(well, axis) / 2;
        if (efolds < 0) break;
        const double widths =
            sqrt(2 * (efolds + (double)problem->settings.eigenvalues - RH_REFERENCE_LEAST_EIGENVALUES));
        cover_well(&range, well, axis, widths, widths * sqrt(thermal_variance + 0.25 / (width * width)));
    }
    return range;
}

/* Makes room for every well that may hold weight, whether or not the last grid was fine enough to show any in it. */
static void keep_wells(const rh_ref_problem *problem, const rh_ref_survey *survey, const rh_ref_grid_spec *spec,
                       size_t axis, extent *range)
{
    for (const rh_ref_well *well = survey->wells; well < survey->wells + survey->count; well++) {
        const double efolds = well_efolds(problem, spec, well), width = rh_ref_well_span(well, axis) / 2;
        if (efolds < 0) break;
        const double momentum = least_well_momentum * sqrt(fmax(efolds, least_well_efolds)) / width;
        cover_well(range, well, axis, least_well_reach, momentum);
    }
}

static void set_axis(const rh_ref_problem *problem, extent range, size_t axis, rh_ref_grid_spec *spec)
{
    const rh_coordinate *coordinate = &problem->coordinates[axis];
    double lower = coordinate->lower, upper = coordinate->upper;
    if (coordinate->boundary != RH_PERIODIC) {
        lower = coordinate->boundary == RH_BOXED ? fmax(range.end[0], lower) : range.end[0];
        upper = coordinate->boundary == RH_BOXED ? fmin(range.end[1], upper) : range.end[1];
    }
    const double least = problem->dimension == 1 ? least_points_on_one_axis : least_points;
    size_t count = (size_t)fmin(fmax(ceil((upper - lower) * range.momentum / M_PI), least), most_points);
    /* With an even count no point falls on the middle of the period, where a formula may be 0 / 0. */
    if (coordinate->boundary == RH_PERIODIC) count += count % 2;
    spec->lower[axis] = lower;
    spec->upper[axis] = upper;
    spec->count[axis] = count;
}

/* In the harmonic approximation: the first excited state's energy, or for a ring the lowest state's. */
static double first_resolved_energy(const rh_ref_problem *problem, const rh_ref_well *well)
{
    double ground = well->energy, softest = HUGE_VAL;
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        const double zero_point = rh_ref_zero_point(problem, axis, rh_ref_well_span(well, axis) / 2);
        ground += zero_point;
        softest = fmin(softest, zero_point);
    }
    return ground + (rh_ref_is_ring(problem) ? 0 : 2 * softest);
}

rh_ref_grid_spec rh_ref_first_grid(const rh_ref_problem *problem, const rh_ref_survey *survey, double efolds)
{
    /* With a grid of the user's, the choice of solver is for that grid alone. */
    rh_ref_grid_spec spec = {.efolds = efolds,
                             .resolved_energy = HUGE_VAL,
                             .action_limit = action_per_efold * efolds,
                             .solver = problem->settings.points ? RH_SOLVER_AUTO : problem->settings.solver};
    for (const rh_ref_well *well = survey->wells; well < survey->wells + survey->count; well++)
        spec.resolved_energy = fmin(spec.resolved_energy, first_resolved_energy(problem, well));
    for (size_t axis = 0; axis < problem->dimension; axis++)
        set_axis(problem, extent_of_wells(problem, survey, &spec, axis), axis, &spec);
    return spec;
}

static double edge_shift(const rh_ref_tail *tail, rh_ref_grid_step step, double trusted, double most)
{
    double goal = step.efolds;
    if (rh_ref_step_improves(step)) {
        const double better = rh_ref_efolds_of(rh_ref_tail_edge(tail)) + RH_REF_EFOLDS_PER_GRID;
        goal = fmax(goal, fmin(better, goal + most_extra_efolds));
    }
    return rh_ref_tail_shift(tail, goal, trusted, most);
}

static extent continue_tails(const rh_ref_problem *problem, const rh_ref_grid_spec *last, const rh_ref_tails *tails,
                             size_t axis, rh_ref_grid_step step)
{
    const rh_ref_tail *ends = tails->position[axis], *momentum = &tails->momentum[axis];
    const double count = (double)last->count[axis], spacing = (last->upper[axis] - last->lower[axis]) / count;
    double cut = 0;
    for (size_t side = 0; side < 2; side++)
        cut += ends[side].inset ? 0 : rh_ref_tail_edge(&ends[side]);
    const bool is_masked = rh_ref_tail_edge(momentum) < masked_share * cut;
    const double trusted = is_masked ? fmax(rh_ref_efolds_of(cut) - masked_margin, least_trusted_efolds) : HUGE_VAL;
    const double wavenumbers = count / 2 + edge_shift(momentum, step, trusted, count / 2);
    const double refinement = fmax(fmax(2 * wavenumbers / count, step.refinement), least_momentum_kept);
    extent range = {.end = {last->lower[axis], last->upper[axis]}, .momentum = M_PI / spacing * refinement};
    for (size_t side = 0; side < 2; side++) {
        const rh_ref_tail *tail = &ends[side];
        if (tail->count == 0) continue;
        const double most = fmin(most_growth_share * (double)tail->count + most_growth_cells,
                                 most_growth_edges * (double)tail->edge_cells);
        double shift = edge_shift(tail, step, HUGE_VAL, most);
        if (shift > 0 && (is_masked || problem->dimension == 1)) shift *= steepness_allowance;
        /* The cells must not keep their places from grid to grid, or a kink or jump could go unnoticed. */
        if (side == 0) shift += greatest_jitter * rh_ref_golden_fraction(step.grids_so_far);
        range.end[side] += (side ? spacing : -spacing) * (shift - (double)tail->inset);
    }
    return range;
}

/* On one axis, dropping points saves too little to take any risk for. */
static double next_action_limit(const rh_ref_problem *problem, const rh_ref_grid_spec *last, const rh_ref_tails *tails,
                                rh_ref_grid_step step)
{
    const double most = action_per_efold * step.efolds + action_margin;
    if (problem->dimension == 1) return most;
    const double reached = tails->beside_dropped > 0 ? rh_ref_efolds_of(tails->beside_dropped) : last->efolds;
    const double scaled = last->action_limit * (step.efolds + action_damping) / (reached + action_damping);
    const double least =
        rh_ref_step_improves(step) ? fmax(step.efolds, last->action_limit + RH_REF_EFOLDS_PER_GRID) : step.efolds;
    return fmax(fmin(scaled, most), least);
}

rh_ref_grid_spec rh_ref_next_grid(const rh_ref_problem *problem, const rh_ref_survey *survey,
                                  const rh_ref_grid_spec *last, const rh_ref_tails *tails, rh_ref_grid_step step)
{
    rh_ref_grid_spec spec = {.efolds = step.efolds,
                             .resolved_energy = fmax(tails->resolved_energy, survey->wells[0].energy),
                             .action_limit = next_action_limit(problem, last, tails, step),
                             .solver = last->solver,
                             .improves_on_last = rh_ref_step_improves(step)};
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        extent range = continue_tails(problem, last, tails, axis, step);
        keep_wells(problem, survey, &spec, axis, &range);
        set_axis(problem, range, axis, &spec);
    }
    return spec;
}

rh_ref_grid_spec rh_ref_users_grid(const rh_ref_problem *problem, const rh_ref_grid_spec *converged)
{
    rh_ref_grid_spec spec = *converged;
    spec.action_limit = HUGE_VAL;
    spec.solver = problem->settings.solver;
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        spec.count[axis] = problem->settings.points;
        if (problem->coordinates[axis].boundary != RH_BOXED) continue;
        spec.lower[axis] = problem->coordinates[axis].lower;
        spec.upper[axis] = problem->coordinates[axis].upper;
    }
    return spec;
}
