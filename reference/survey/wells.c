#include "reference/survey/wells.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_WELLS = 1024,   /* after that, each new one takes the place of the highest */
    WIDTH_BISECTIONS = 5 /* a width to 3% is ample for a first grid */
};
static const double least_width = 1e-12, least_relative_width = 1e-14; /* in bohr, and as a share of the position */
static const double greatest_width = RH_REF_FARTHEST / 4;              /* a well that is wider is none */
static const double same_bottom = 1e-3; /* in kT: a point that is no lower than this adds nothing to a known well */
/* A walker has run away if it is this far out, or is past the origin's surroundings and this low. */
static const double runaway_distance = RH_REF_FARTHEST / 8, near_origin = 1, runaway_energy = -1e100;

bool rh_ref_survey_init(rh_ref_survey *survey, rh_pool *pool)
{
    *survey = (rh_ref_survey){.wells = RH_NEW(pool, rh_ref_well, MOST_WELLS), .pit.energy = HUGE_VAL};
    for (size_t axis = 0; axis < RH_REF_AXES; axis++)
        survey->escape[axis][0] = survey->escape[axis][1] = HUGE_VAL;
    return survey->wells != NULL;
}

void rh_ref_survey_note_escape(rh_ref_survey *survey, size_t axis, size_t side, double energy)
{
    survey->escape[axis][side] = fmin(survey->escape[axis][side], energy);
}

/* omega / 2 = 1 / (4 m width^2) in a harmonic ground state. A ring has at most kT for each of its N - 1 inner modes. */
double rh_ref_zero_point(const rh_ref_problem *problem, size_t axis, double width)
{
    const double quantum = 1 / (4 * problem->coordinates[axis].mass * width * width);
    return rh_ref_is_ring(problem) ? fmin(quantum, (double)(problem->settings.beads - 1) / problem->beta) : quantum;
}

static bool is_past_width(rh_ref_landscape *landscape, const rh_ref_well *well, size_t axis, double offset)
{
    const double rise = rh_ref_height_beside(landscape, well->point, axis, offset) - well->energy;
    return rise >= (landscape->kT + rh_ref_zero_point(landscape->problem, axis, offset)) / 2;
}

/* The distance at which the surface has risen by the mean potential energy of a harmonic well of that width.
 * Infinite if it never does on an open axis. */
static double find_width(rh_ref_landscape *landscape, const rh_ref_well *well, size_t axis, double sign)
{
    const rh_coordinate *coordinate = &landscape->problem->coordinates[axis];
    const bool is_open = coordinate->boundary == RH_OPEN;
    const double most = is_open ? greatest_width : (coordinate->upper - coordinate->lower) / 2;
    double width = fmax(least_width, least_relative_width * fabs(well->point[axis]));
    while (!is_past_width(landscape, well, axis, sign * width)) {
        width *= 2;
        if (width > most) return is_open ? HUGE_VAL : most;
    }
    double inside = width / 2;
    for (int i = 0; i < WIDTH_BISECTIONS; i++) {
        const double middle = (inside + width) / 2;
        if (is_past_width(landscape, well, axis, sign * middle))
            width = middle;
        else
            inside = middle;
    }
    return width;
}

/* Sets the widths. False, with the way out noted, if the well is none: the surface stays level or falls on one side. */
static bool measure_well(rh_ref_survey *survey, rh_ref_landscape *landscape, rh_ref_well *well)
{
    const rh_ref_problem *problem = landscape->problem;
    bool is_closed = true;
    for (size_t axis = 0; axis < problem->dimension; axis++)
        for (size_t side = 0; side < 2; side++) {
            const double sign = side ? 1 : -1, outwards = sign * well->point[axis];
            const bool has_run_away =
                outwards > runaway_distance || (outwards > near_origin && well->energy < runaway_energy);
            well->width[axis][side] = find_width(landscape, well, axis, sign);
            if (problem->coordinates[axis].boundary == RH_OPEN && (has_run_away || isinf(well->width[axis][side]))) {
                rh_ref_survey_note_escape(survey, axis, side, well->energy);
                is_closed = false;
            }
        }
    return is_closed;
}

/* Its number, or the count of wells if there is none. */
static size_t well_holding(const rh_ref_survey *survey, size_t dimension, const double *point)
{
    for (size_t i = 0; i < survey->count; i++) {
        const rh_ref_well *well = &survey->wells[i];
        bool holds = true;
        for (size_t axis = 0; axis < dimension && holds; axis++)
            holds = fabs(point[axis] - well->point[axis]) <= well->width[axis][point[axis] > well->point[axis]];
        if (holds) return i;
    }
    return survey->count;
}

static int by_energy(const void *a, const void *b)
{
    const double first = ((const rh_ref_well *)a)->energy, second = ((const rh_ref_well *)b)->energy;
    return (first > second) - (first < second);
}

static rh_ref_well well_under(const rh_ref_problem *problem, const rh_ref_walker *walker)
{
    rh_ref_well well = {.energy = walker->energy};
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        const rh_coordinate *coordinate = &problem->coordinates[axis];
        const double period = coordinate->upper - coordinate->lower;
        well.point[axis] = walker->point[axis];
        if (coordinate->boundary == RH_PERIODIC)
            well.point[axis] -= period * floor((walker->point[axis] - coordinate->lower) / period);
    }
    return well;
}

void rh_ref_survey_descend(rh_ref_survey *survey, rh_ref_landscape *landscape, rh_ref_walker walker)
{
    const rh_ref_problem *problem = landscape->problem;
    walker.energy = rh_ref_height(landscape, walker.point);
    if (isinf(walker.energy) || landscape->evaluations_left < 0 || rh_context_stopped(problem->context)) return;
    const bool has_settled = rh_ref_descend(landscape, &walker, RH_REF_HOLD_NONE);
    rh_ref_well well = well_under(problem, &walker);
    const size_t place = well_holding(survey, problem->dimension, well.point);
    if (place < survey->count && survey->wells[place].energy <= well.energy + same_bottom * landscape->kT) return;
    if (!measure_well(survey, landscape, &well)) return;
    if (!has_settled && well.energy < survey->pit.energy) survey->pit = well;
    if (place == survey->count && place < MOST_WELLS) survey->count++;
    survey->wells[place < MOST_WELLS ? place : MOST_WELLS - 1] = well;
    qsort(survey->wells, survey->count, sizeof well, by_energy);
}
