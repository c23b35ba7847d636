/* The squared frequencies are the eigenvalues of the second derivatives in mass-weighted coordinates. Those come from
 * central differences, and the survey's rough bottom is first bettered by Newton's method. */
#include "reference/survey/normal_modes.h"

#include "reference/linalg/dense.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_DESCRIBED = 32, NEWTON_STEPS = 3 };
static const double step_share = 1e-3;  /* of the well's span */
static const double disagreement = 0.1; /* a curvature that changes more when the step doubles is that of a kink */
static const double flat_share = 1e-3;  /* of the curvature that the well's width implies: less counts as none */
static const double at_origin = 1e-6;   /* of the span: a bottom this near to 0 lies at 0 */

typedef struct {
    double energy, slopes[RH_REF_AXES];
    double squares[RH_REF_AXES], modes[RH_REF_AXES * RH_REF_AXES]; /* of the frequencies, ascending; one to a column */
} expansion;

typedef struct {
    size_t axis;
    double distance;
} move;

static double surface_after(const rh_ref_problem *problem, const double *point, move first, move second)
{
    double moved[RH_REF_AXES];
    memcpy(moved, point, sizeof moved);
    moved[first.axis] += first.distance;
    moved[second.axis] += second.distance;
    return rh_ref_lowest_surface(problem, moved);
}

static double root_mass(const rh_ref_problem *problem, size_t axis)
{
    return sqrt(problem->coordinates[axis].mass);
}

/* False if V is not finite nearby. */
static bool expand(const rh_ref_problem *problem, const rh_ref_well *well, double share, expansion *series)
{
    const size_t dimension = problem->dimension;
    series->energy = rh_ref_lowest_surface(problem, well->point);
    for (size_t i = 0; i < dimension; i++) {
        const move up = {i, share * rh_ref_well_span(well, i)}, down = {i, -up.distance};
        const double across = 4 * up.distance * root_mass(problem, i);
        series->slopes[i] =
            (surface_after(problem, well->point, up, up) - surface_after(problem, well->point, down, down)) / across;
        for (size_t j = i; j < dimension; j++) {
            const move right = {j, share * rh_ref_well_span(well, j)}, left = {j, -right.distance};
            const double upper =
                surface_after(problem, well->point, up, right) - surface_after(problem, well->point, up, left);
            const double lower =
                surface_after(problem, well->point, down, right) - surface_after(problem, well->point, down, left);
            series->modes[i * dimension + j] = (upper - lower) / (across * right.distance * root_mass(problem, j));
        }
    }
    rh_error ignored;
    return rh_ref_dense_eigen(rh_ref_square_matrix(dimension, 1, series->modes), series->squares, &ignored) == RH_OK;
}

/* False, with the well unchanged, unless it leads downhill or stays level. */
static bool take_newton_step(const rh_ref_problem *problem, const expansion *series, rh_ref_well *well)
{
    const size_t dimension = problem->dimension;
    double point[RH_REF_AXES];
    memcpy(point, well->point, sizeof point);
    for (size_t mode = 0; mode < dimension; mode++) {
        const double *vector = series->modes + mode * dimension;
        double slope = 0;
        for (size_t axis = 0; axis < dimension; axis++)
            slope += vector[axis] * series->slopes[axis];
        for (size_t axis = 0; axis < dimension && series->squares[mode] > 0; axis++)
            point[axis] -= vector[axis] * slope / series->squares[mode] / root_mass(problem, axis);
    }
    for (size_t axis = 0; axis < dimension; axis++) {
        const double distance = point[axis] - well->point[axis];
        if (!(fabs(distance) < well->width[axis][distance > 0] / 2)) return false;
        if (fabs(point[axis]) < at_origin * rh_ref_well_span(well, axis)) point[axis] = 0;
    }
    if (!(rh_ref_lowest_surface(problem, point) <= series->energy + DBL_EPSILON * fabs(series->energy))) return false;
    memcpy(well->point, point, sizeof point);
    return true;
}

static void find_frequencies(const rh_ref_problem *problem, const rh_ref_well *well, double *frequencies)
{
    expansion near, wide;
    const bool is_finite = expand(problem, well, step_share, &near) && expand(problem, well, 2 * step_share, &wide);
    double softest = HUGE_VAL;
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        const double width = rh_ref_well_span(well, axis) / 2;
        const double rise = 1 / problem->beta + rh_ref_zero_point(problem, axis, width);
        softest = fmin(softest, rise / (problem->coordinates[axis].mass * width * width));
    }
    for (size_t mode = 0; mode < problem->dimension; mode++) {
        frequencies[mode] = (double)NAN;
        if (!is_finite) continue;
        /* The error of a difference falls as the square of its step. */
        const double square = (4 * near.squares[mode] - wide.squares[mode]) / 3;
        if (fabs(near.squares[mode] - wide.squares[mode]) < disagreement * fabs(square))
            frequencies[mode] = copysign(sqrt(fabs(square)), square);
        else if (fabs(square) < flat_share * softest)
            frequencies[mode] = 0;
    }
}

static size_t heaviest_level(rh_ref_electronic *electronic)
{
    rh_ref_electronic_diagonalise(electronic);
    size_t heaviest = 0;
    for (size_t level = 1; level < electronic->levels; level++)
        if (cabs(electronic->vectors[level]) > cabs(electronic->vectors[heaviest])) heaviest = level;
    return heaviest;
}

bool rh_ref_describe_wells(const rh_ref_problem *problem, const rh_ref_survey *survey, rh_reference_result *result)
{
    const rh_ref_problem quantum = rh_ref_without_beads(problem);
    const size_t count = survey->count < MOST_DESCRIBED ? survey->count : MOST_DESCRIBED;
    rh_understood_well *described = RH_NEW(&result->pool, rh_understood_well, count);
    for (size_t i = 0; i < count; i++) {
        double *position = RH_NEW(&result->pool, double, RH_REF_AXES);
        double *frequencies = RH_NEW(&result->pool, double, RH_REF_AXES);
        if (result->pool.failed) return false;
        rh_ref_well well = survey->wells[i];
        expansion series;
        for (int step = 0; step < NEWTON_STEPS; step++)
            if (!expand(&quantum, &well, step_share, &series) || !take_newton_step(&quantum, &series, &well)) break;
        find_frequencies(&quantum, &well, frequencies);
        described[i] = (rh_understood_well){.position = memcpy(position, well.point, sizeof well.point),
                                            .energy = rh_ref_lowest_surface(&quantum, well.point),
                                            .frequencies = frequencies,
                                            .frequency_count = problem->dimension};
        described[i].level = heaviest_level(problem->electronic);
    }
    result->wells = described;
    result->well_count = count;
    return true;
}
