#include "pimd/survey/survey.h"

#include "pimd/survey/axes.h"
#include "pimd/survey/couplings.h"
#include "pimd/survey/well_list.h"

#include <math.h>
#include <omp.h>

static const double irrelevant = 12;     /* in k_B T: a well this far up has 6e-6 of the weight, and sets no scale */
static const double equally_deep = 1;    /* in k_B T */
static const double sped_up_share = 0.7; /* of the stiffest frequency, that a sped-up coordinate may reach */
enum { POWER_STEPS = 12 };               /* for the stiffest mode, which need be known only roughly */

/* One coordinate's frequencies, in the wells that count. */
typedef struct {
    double deepest, lowest, highest;
} frequency_range;

typedef struct {
    rh_survey *survey;
    const rh_case *c;
    rh_surfaces surfaces;
    rh_climber climber;
    double *gradient, *other_gradient;
    frequency_range *ranges;
} surveyor;

/* Lets the axes just climbed count towards the ranges and the frequencies. */
static void adopt_axes(surveyor *s, const double *origin)
{
    rh_frequencies *frequencies = &s->survey->frequencies;
    for (size_t j = 0; j < s->c->dimension; j++) {
        const rh_well_axis *axis = &s->climber.axes[j];
        rh_extent *extent = &s->survey->extents[j];
        const double steepest = fmax(axis->ways[0].steepest, axis->ways[1].steepest);
        extent->upper = fmax(extent->upper, origin[j] + axis->ways[0].reach);
        extent->lower = fmin(extent->lower, origin[j] - axis->ways[1].reach);
        s->ranges[j].lowest = fmin(s->ranges[j].lowest, axis->frequency);
        s->ranges[j].highest = fmax(s->ranges[j].highest, fmax(axis->frequency, steepest / 2));
        frequencies->stiffest = fmax(frequencies->stiffest, axis->frequency);
        frequencies->steepest = fmax(frequencies->steepest, steepest);
    }
}

static rh_status keep_frequencies(surveyor *s, rh_well *well, rh_error *error)
{
    double *frequencies = RH_NEW(&s->survey->pool, double, s->c->dimension);
    if (!frequencies) return RH_OUT_OF_MEMORY(error);
    for (size_t j = 0; j < s->c->dimension; j++)
        frequencies[j] = s->climber.axes[j].frequency;
    well->frequencies = frequencies;
    return RH_OK;
}

static void extent_from_axis(surveyor *s, const double *origin, size_t j)
{
    const rh_well_axis *axis = &s->climber.axes[j];
    s->survey->extents[j] =
        (rh_extent){.width = axis->width,
                    .centre = origin[j] + (axis->ways[0].classical_width - axis->ways[1].classical_width) / 2,
                    .centroid_spread = axis->classical_width,
                    .lower = origin[j],
                    .upper = origin[j],
                    .frequency = axis->ways[0].is_held && axis->ways[1].is_held ? axis->frequency : 0};
    s->ranges[j] = (frequency_range){.deepest = axis->frequency, .lowest = axis->frequency};
}

static rh_status measure_deepest_well(surveyor *s, rh_error *error)
{
    rh_survey *survey = s->survey;
    const size_t dimension = s->c->dimension, skip = (dimension + RH_MOST_CLIMBED_AXES - 1) / RH_MOST_CLIMBED_AXES;
    const double *origin = survey->wells[0].position;
    for (size_t j = 0; j < dimension; j++) {
        if (j % skip == 0)
            RH_TRY(rh_climb_axis(&s->climber, origin, j, error));
        else
            rh_borrow_axis(&s->climber, j, j - j % skip);
        extent_from_axis(s, origin, j);
    }
    rh_survey_displace(survey, &s->surfaces, origin, 1, s->climber.point);
    rh_surface_energy(&s->surfaces, RH_LOWEST_SURFACE, s->climber.point, s->gradient);
    for (size_t j = 0; j < dimension; j++) {
        /* An axis that feels no force may be one that nothing confines. */
        if (j % skip != 0 && s->gradient[j] == 0) RH_TRY(rh_climb_axis(&s->climber, origin, j, error));
        extent_from_axis(s, origin, j);
        survey->thermal_energy += fmax(1 / s->c->beta, s->climber.axes[j].frequency / 2);
    }
    adopt_axes(s, origin);
    return keep_frequencies(s, &survey->wells[0], error);
}

/* A row of equally deep minima may be the floor of a valley that has no end. */
static rh_status check_valley(surveyor *s, const double *position, rh_error *error)
{
    double *direction = s->climber.direction;
    bool is_open = false;
    for (size_t j = 0; j < s->c->dimension; j++) {
        direction[j] = s->c->coordinates[j].boundary == RH_PERIODIC ? 0 : position[j] - s->survey->wells[0].position[j];
        is_open |= fabs(direction[j]) > s->survey->extents[j].width;
    }
    rh_ascent ways[2];
    return is_open ? rh_climb_both_ways(&s->climber, position, (double)INFINITY, ways, error) : RH_OK;
}

static rh_status measure_other_wells(surveyor *s, rh_error *error)
{
    rh_survey *survey = s->survey;
    const size_t dimension = s->c->dimension;
    const double of_deepest = rh_axes_free_energy(&s->climber);
    double least = 0;
    for (size_t index = 1; index < survey->well_count; index++) {
        rh_well *well = &survey->wells[index];
        well->free_energy = s->c->beta * (well->energy - survey->wells[0].energy);
        well->frequencies = survey->wells[0].frequencies;
        if (well->free_energy < equally_deep) RH_TRY(check_valley(s, well->position, error));
        if (dimension * index > RH_MOST_CLIMBED_AXES) continue;
        rh_status status = RH_OK;
        for (size_t j = 0; j < dimension && status == RH_OK; j++)
            status = rh_climb_axis(&s->climber, well->position, j, error);
        if (status != RH_OK && well->free_energy < irrelevant) return status;
        if (status != RH_OK) continue;
        RH_TRY(keep_frequencies(s, well, error));
        well->free_energy += rh_axes_free_energy(&s->climber) - of_deepest;
        if (well->free_energy < irrelevant) adopt_axes(s, well->position);
        least = fmin(least, well->free_energy);
    }
    for (size_t index = 0; index < survey->well_count; index++)
        survey->wells[index].free_energy -= least;
    return RH_OK;
}

static void spread_over_wells(rh_survey *survey, const rh_coordinate *x, size_t j)
{
    rh_extent *extent = &survey->extents[j];
    double total = 0, mean = 0, square = 0;
    for (const rh_well *well = survey->wells; well < survey->wells + survey->well_count; well++) {
        const double weight = exp(-well->free_energy);
        const double offset = rh_separation(x, well->position[j], survey->wells[0].position[j]);
        total += weight;
        mean += weight * offset;
        square += weight * offset * offset;
    }
    extent->centre += mean / total;
    extent->centroid_spread = sqrt(pow(extent->centroid_spread, 2) + fmax(square / total - pow(mean / total, 2), 0));
    if (x->boundary == RH_PERIODIC) {
        extent->lower = x->lower;
        extent->upper = x->upper;
    }
}

static void note_slowest(rh_slowest *slowest, const frequency_range *range, unsigned speedup)
{
    slowest->in_deepest_well = fmin(slowest->in_deepest_well, ldexp(range->deepest, (int)speedup));
    slowest->in_any_well = fmin(slowest->in_any_well, ldexp(range->lowest, (int)speedup));
}

static void choose_speedup(surveyor *s, size_t j)
{
    rh_frequencies *frequencies = &s->survey->frequencies;
    rh_extent *extent = &s->survey->extents[j];
    const double room = log2(sped_up_share * frequencies->stiffest / s->ranges[j].highest);
    if (s->c->dimension <= RH_MOST_CLIMBED_AXES) extent->speedup = (unsigned)fmin(fmax(room, 0), RH_MAX_SPEEDUP);
    note_slowest(&frequencies->slowest, &s->ranges[j], 0);
    note_slowest(&frequencies->slowest_sped_up, &s->ranges[j], extent->speedup);
}

/* The stiffest mode may lie between the axes. Power iteration on the mass-weighted Hessian finds it. */
static void find_stiffest_mode(surveyor *s)
{
    const rh_case *c = s->c;
    const double *origin = s->survey->wells[0].position;
    double *point = s->climber.point, *direction = s->climber.direction, *stiffest = &s->survey->frequencies.stiffest;
    const double amplitude = 1 / (sqrt(c->beta) * *stiffest);
    double length = 0;
    for (size_t j = 0; j < c->dimension; j++) {
        direction[j] = rh_surfaces_draw(&s->surfaces) - 0.5;
        length = hypot(length, direction[j]);
    }
    for (int step = 0; step < POWER_STEPS && length > 0; step++) {
        for (int way = -1; way <= 1; way += 2) {
            for (size_t j = 0; j < c->dimension; j++)
                point[j] = origin[j] + way * amplitude * direction[j] / (length * sqrt(c->coordinates[j].mass));
            double *gradient = way < 0 ? s->other_gradient : s->gradient;
            if (isnan(rh_surface_energy(&s->surfaces, RH_LOWEST_SURFACE, point, gradient))) return;
        }
        length = 0;
        for (size_t j = 0; j < c->dimension; j++) {
            direction[j] = (s->gradient[j] - s->other_gradient[j]) / (2 * amplitude * sqrt(c->coordinates[j].mass));
            length = hypot(length, direction[j]);
        }
    }
    *stiffest = fmax(*stiffest, sqrt(length));
}

static rh_status explore(surveyor *s, rh_error *error)
{
    rh_survey *survey = s->survey;
    const rh_case *c = s->c;
    rh_minima minima;
    RH_TRY(rh_minima_search(&s->surfaces, &survey->pool, &minima, error));
    survey->wells[survey->well_count++] = minima.wells[0];
    RH_TRY(measure_deepest_well(s, error));
    rh_list_wells(survey, c, &minima);
    RH_TRY(measure_other_wells(s, error));
    for (size_t j = 0; j < c->dimension; j++) {
        spread_over_wells(survey, &c->coordinates[j], j);
        choose_speedup(s, j);
    }
    if (c->dimension > 1) find_stiffest_mode(s);
    survey->frequencies.steepest = fmax(survey->frequencies.steepest, survey->frequencies.stiffest);
    survey->outside_box = minima.outside_box - survey->wells[0].energy;
    rh_survey_probe(survey, &s->surfaces, s->climber.point);
    return RH_OK;
}

rh_status rh_survey_make(rh_survey *survey, const rh_case *c, rh_error *error)
{
    const rh_slowest unknown = {.in_deepest_well = (double)INFINITY, .in_any_well = (double)INFINITY};
    *survey = (rh_survey){.frequencies = {.slowest = unknown, .slowest_sped_up = unknown}};
    rh_pool *pool = &survey->pool;
    survey->extents = RH_NEW(pool, rh_extent, c->dimension);
    surveyor s = {.survey = survey,
                  .c = c,
                  .climber = {.surfaces = &s.surfaces,
                              .point = RH_NEW(pool, double, c->dimension),
                              .direction = RH_NEW(pool, double, c->dimension),
                              .axes = RH_NEW(pool, rh_well_axis, c->dimension)},
                  .gradient = RH_NEW(pool, double, c->dimension),
                  .other_gradient = RH_NEW(pool, double, c->dimension),
                  .ranges = RH_NEW(pool, frequency_range, c->dimension)};
    /* OpenBLAS follows this thread's setting. On such small matrices its threads only wait, and change the bits. */
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    const bool is_open = rh_surfaces_open(&s.surfaces, c, pool);
    const rh_status status = is_open ? explore(&s, error) : (rh_status)RH_OUT_OF_MEMORY(error);
    rh_surfaces_close(&s.surfaces);
    omp_set_num_threads(threads);
    return status;
}

void rh_survey_free(rh_survey *survey)
{
    rh_pool_free(&survey->pool);
}
