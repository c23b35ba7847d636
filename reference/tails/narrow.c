/* Bounds on the formulas say where to look: a cell is halved again and again, towards the half in which more changes
 * abruptly. Samples then say whether anything is there, as a bound may be loose, and a kink or a jump shows on the grid
 * by itself. A feature is a value that the samples on neither side lead up to. */
#include "reference/tails/narrow.h"

#include "reference/problem/enclosure.h"

#include <math.h>
#include <string.h>

enum {
    MOST_HALVINGS = 48, /* of each axis; a double tells no more apart */
    SIDE_SAMPLES = 3    /* two give a straight line, and the third its error */
};
static const double sample_distance = 2;  /* in widths of the box */
static const double widest_box = 0.25;    /* in cells: what is wider shows in evenly spaced samples */
static const double curvature_safety = 2; /* on the second difference */
static const double value_rounding = 1e-13;
static const double negligible_share = 1e-3; /* of exp(-efolds), for one cell */
static const double greatest_barrier = 1e3;  /* in kT: a higher one is a wall all the same */

/* In cells: nothing smooth is abrupt in so small a box. A jump keeps its height down to the second, and a kink does
 * not.
 */
static const double small_box = 0x1p-10, tiny_box = 0x1p-20, height_kept = 0.5;

typedef struct seeker seeker;
struct seeker {
    rh_ref_narrow_search search;
    double (*search_cell)(const seeker *work, rh_ref_box box, double weight);
    double greatest_jump;
    rh_ref_encloser *encloser;
    double complex *samples; /* [2 SIDE_SAMPLES + 1][level][level] */
};

static bool is_potential(const seeker *work)
{
    return work->search.observable == RH_REF_THE_POTENTIAL;
}

/* How far values[0] lies outside what its neighbours, `stride` apart, lead up to; negative if below. */
static double stray_of(const double *values, ptrdiff_t stride)
{
    double lowest = HUGE_VAL, highest = -HUGE_VAL, allowance = 0;
    for (ptrdiff_t step = -stride; step <= stride; step += 2 * stride) {
        const double expected = 2 * values[step] - values[2 * step];
        highest = fmax(highest, expected);
        lowest = fmin(lowest, expected);
        allowance = fmax(allowance, curvature_safety * fabs(values[step] - 2 * values[2 * step] + values[3 * step]) +
                                        value_rounding * fabs(values[step]));
    }
    return fmax(values[0] - highest - allowance, 0) + fmin(values[0] - lowest + allowance, 0);
}

/* The greatest stray of any element: of those that can only raise the lowest surface, and of the others. */
typedef struct {
    double raising, lowering;
} strays;

static strays find_strays(const seeker *work, const double *centre, size_t axis, double distance)
{
    const size_t levels = work->search.problem->levels, area = levels * levels;
    strays most = {0};
    for (size_t sample = 0; sample <= 2 * (size_t)SIDE_SAMPLES; sample++) {
        double position[RH_REF_AXES];
        memcpy(position, centre, sizeof position);
        position[axis] += ((double)sample - SIDE_SAMPLES) * distance;
        if (!rh_ref_matrix_at(work->search.problem, work->search.observable, position, work->samples + sample * area))
            return most;
    }
    const double *middle = (const double *)(work->samples + SIDE_SAMPLES * area);
    for (size_t part = 0; part < 2 * area; part++) {
        const double stray = stray_of(middle + part, 2 * (ptrdiff_t)area);
        double *kind = stray > 0 && part / 2 % (levels + 1) == 0 ? &most.raising : &most.lowering;
        *kind = fmax(*kind, fabs(stray));
    }
    return most;
}

/* Over a whole cell of that weight. A well may draw in more than the grid's density shows, up to its classical share.
 */
static double effect_of(const seeker *work, strays stray, double weight, const double *centre)
{
    const rh_ref_problem *problem = work->search.problem;
    if (!is_potential(work)) return weight * fmax(stray.raising, stray.lowering);
    const double of_barrier = weight * fmin(problem->beta * stray.raising, greatest_barrier);
    if (stray.lowering == 0) return of_barrier;
    const double depth = work->search.ground_energy - rh_ref_lowest_surface(problem, centre);
    const double classical =
        exp(problem->beta * fmin(depth, 0)) / (depth > 0 ? 1 : (double)work->search.grid->point_count);
    const double pull = rh_ref_is_ring(problem)
                            ? (double)problem->settings.beads * expm1(problem->link.bead_beta * stray.lowering)
                            : problem->beta * stray.lowering;
    return fmax(of_barrier, fmax(weight, classical) * pull);
}

static double share_of_cell(const seeker *work, const rh_ref_box *box, size_t axis)
{
    return (box->upper[axis] - box->lower[axis]) / work->search.grid->mesh.axes[axis].spacing;
}

static size_t widest_axis(const seeker *work, const rh_ref_box *box, unsigned axes)
{
    size_t widest = 0;
    for (size_t axis = 1; axis < work->search.problem->dimension; axis++)
        if ((axes >> axis & 1) &&
            (!(axes >> widest & 1) || share_of_cell(work, box, axis) > share_of_cell(work, box, widest)))
            widest = axis;
    return widest;
}

static rh_ref_enclosure halve(const seeker *work, size_t axis, rh_ref_box *box)
{
    rh_ref_box lower = *box, upper = *box;
    lower.upper[axis] = upper.lower[axis] = box->lower[axis] / 2 + box->upper[axis] / 2;
    const rh_ref_enclosure of_lower = rh_ref_enclose(work->encloser, &lower);
    const rh_ref_enclosure of_upper = rh_ref_enclose(work->encloser, &upper);
    *box = of_upper.abrupt > of_lower.abrupt ? upper : lower;
    return of_upper.abrupt > of_lower.abrupt ? of_upper : of_lower;
}

static bool may_matter(const seeker *work, rh_ref_enclosure enclosure, double weight, double share)
{
    const rh_ref_narrow_search *search = &work->search;
    if (is_potential(work) && enclosure.abrupt > search->scale)
        weight = fmax(weight, exp(fmin(search->ground_energy - enclosure.least, 0) / search->scale));
    return weight * share * enclosure.abrupt > negligible_share * exp(-search->efolds) * search->scale;
}

/* One that is nearly a cell wide may still lie between the points of every grid. */
static double sample_cell(const seeker *work, const rh_ref_box *box, size_t axis, double weight)
{
    const double spacing = box->upper[axis] - box->lower[axis];
    double centre[RH_REF_AXES], sum = 0;
    for (size_t i = 0; i < RH_REF_AXES; i++)
        centre[i] = box->lower[i] / 2 + box->upper[i] / 2;
    for (int part = 0; part * widest_box < 1; part++) {
        centre[axis] = box->lower[axis] + (part + 0.5) * widest_box * spacing;
        sum += widest_box * effect_of(work, find_strays(work, centre, axis, spacing), weight, centre);
    }
    return sum;
}

/* A feature is taken to run right through the cell, along all axes but one. */
static double features_in(const seeker *work, rh_ref_box box, double weight)
{
    const size_t dimension = work->search.problem->dimension;
    rh_ref_enclosure enclosure = rh_ref_enclose(work->encloser, &box);
    double most = 0;
    for (size_t axis = 0; axis < dimension && may_matter(work, enclosure, weight, 1); axis++)
        if (enclosure.axes >> axis & 1) most = fmax(most, sample_cell(work, &box, axis, weight));
    for (size_t step = 0; step < MOST_HALVINGS * dimension; step++) {
        const unsigned axes = enclosure.axes;
        const size_t axis = widest_axis(work, &box, axes);
        if (!may_matter(work, enclosure, weight, share_of_cell(work, &box, axis))) break;
        enclosure = halve(work, axis, &box);
        const double share = share_of_cell(work, &box, axis);
        if (share > widest_box) continue;
        double centre[RH_REF_AXES];
        for (size_t i = 0; i < RH_REF_AXES; i++)
            centre[i] = box.lower[i] / 2 + box.upper[i] / 2;
        const strays stray = find_strays(work, centre, axis, sample_distance * (box.upper[axis] - box.lower[axis]));
        most = fmax(most, sample_distance * share * effect_of(work, stray, weight, centre));
    }
    return most;
}

/* Narrows the box to that share of a cell, round what is most abrupt, and gives how abrupt that is. */
static double close_in(const seeker *work, rh_ref_box *box, double share)
{
    rh_ref_enclosure enclosure = rh_ref_enclose(work->encloser, box);
    while (enclosure.abrupt > 0) {
        const size_t axis = widest_axis(work, box, enclosure.axes);
        const double before = share_of_cell(work, box, axis);
        if (before <= share) break;
        enclosure = halve(work, axis, box);
        if (share_of_cell(work, box, axis) == before) break;
    }
    return enclosure.abrupt;
}

static double jump_in(const seeker *work, rh_ref_box box, double weight)
{
    const double in_small = weight > 0 ? close_in(work, &box, small_box) : 0;
    const double in_tiny = in_small > 0 ? close_in(work, &box, tiny_box) : 0;
    return in_tiny >= height_kept * in_small ? weight * fmin(in_tiny, work->greatest_jump) : 0;
}

static double kink_in(const seeker *work, rh_ref_box box, double weight)
{
    const double in_cell = weight > 0 ? rh_ref_enclose(work->encloser, &box).abrupt : 0;
    return in_cell > 0 && close_in(work, &box, small_box) > 0 ? weight * in_cell : 0;
}

static double search_mesh(const seeker *work)
{
    const rh_ref_grid *grid = work->search.grid;
    const rh_ref_mesh *mesh = &grid->mesh;
    rh_ref_box box = {0};
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        box.lower[axis] = mesh->axes[axis].lower;
        box.upper[axis] = mesh->axes[axis].lower + (double)mesh->axes[axis].count * mesh->axes[axis].spacing;
    }
    if (rh_ref_enclose(work->encloser, &box).abrupt == 0) return 0;
    double sum = 0, centre[RH_REF_AXES];
    for (size_t cell = 0; cell < mesh->cell_count && !rh_context_stopped(work->search.problem->context); cell++) {
        const int32_t point = grid->point_of[cell];
        if (isnan(mesh->surface[cell]) || (point == RH_REF_NO_POINT && !is_potential(work))) continue;
        rh_ref_mesh_position(mesh, cell, centre);
        for (size_t axis = 0; axis < mesh->dimension; axis++) {
            box.lower[axis] = centre[axis] - mesh->axes[axis].spacing / 2;
            box.upper[axis] = centre[axis] + mesh->axes[axis].spacing / 2;
        }
        sum += work->search_cell(work, box, point == RH_REF_NO_POINT ? 0 : fabs(work->search.weights[point]));
    }
    return sum;
}

static bool measure(seeker work, double *effect)
{
    const rh_ref_narrow_search *search = &work.search;
    const rh_case *input = search->problem->input;
    const size_t numbers = (2 * SIDE_SAMPLES + 1) * input->levels * input->levels;
    rh_pool pool = {0};
    work.samples = RH_NEW(&pool, double complex, numbers);
    work.encloser = rh_ref_encloser_new(
        input, is_potential(&work) ? &input->potential : &input->observables[search->observable], &pool);
    const bool fits = work.samples && work.encloser;
    if (fits) *effect = search_mesh(&work);
    rh_pool_free(&pool);
    return fits;
}

bool rh_ref_measure_narrow(const rh_ref_narrow_search *search, double *effect)
{
    return measure((seeker){.search = *search, .search_cell = features_in}, effect);
}

bool rh_ref_measure_jumps(const rh_ref_narrow_search *search, double greatest, double *effect)
{
    return measure((seeker){.search = *search, .search_cell = jump_in, .greatest_jump = greatest}, effect);
}

bool rh_ref_measure_kinks(const rh_ref_narrow_search *search, double *effect)
{
    return measure((seeker){.search = *search, .search_cell = kink_in}, effect);
}
