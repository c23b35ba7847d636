#include "pimd/survey/scales.h"

#include "pimd/survey/normal_modes.h"

#include <math.h>

static const double sped_up_share = 0.7;      /* of the stiffest frequency, that a sped-up coordinate may reach */
static const double deviations_to_edge = 7.7; /* of a Gaussian: where the climbs end, at exp(-30) */
/* No mode of a harmonic well is stiffer than its stiffest axis by more than the root of the dimension. One that seems
 * to be this much stiffer still is a wall beside the minimum. */
static const double most_mode_factor = 1.5;
enum { POWER_STEPS = 12 }; /* for the stiffest mode, which need be known only roughly */

void rh_adopt_axes(rh_surveyor *s, const double *origin)
{
    rh_frequencies *frequencies = &s->survey->frequencies;
    for (size_t j = 0; j < s->c->dimension; j++) {
        const rh_well_axis *axis = &s->climber.axes[j];
        rh_extent *extent = &s->survey->extents[j];
        const double steepest = fmax(axis->ways[0].steepest, axis->ways[1].steepest);
        extent->steepest = fmax(extent->steepest, steepest);
        extent->upper = fmax(extent->upper, origin[j] + axis->ways[0].reach);
        extent->lower = fmin(extent->lower, origin[j] - axis->ways[1].reach);
        const bool spans_wells = s->rules == RH_LATEST_RULES && (axis->ways[0].spills || axis->ways[1].spills);
        if (!spans_wells) s->ranges[j].lowest = fmin(s->ranges[j].lowest, axis->frequency);
        s->ranges[j].highest = fmax(s->ranges[j].highest, fmax(axis->frequency, steepest / 2));
        frequencies->stiffest = fmax(frequencies->stiffest, axis->frequency);
        frequencies->steepest = fmax(frequencies->steepest, steepest);
    }
}

void rh_adopt_shape(rh_surveyor *s, const rh_well_shape *shape, bool is_climbed)
{
    const size_t dimension = s->c->dimension;
    for (size_t j = 0; j < dimension; j++) {
        rh_extent *extent = &s->survey->extents[j];
        double curvature = 0, variance = 0;
        for (size_t k = shape->modes ? 0 : j; k < (shape->modes ? dimension : j + 1); k++) {
            const double share = pow(rh_mode_component(shape, dimension, k, j), 2), omega = shape->frequencies[k];
            curvature += share * omega * omega;
            variance += share / (2 * omega * tanh(s->c->beta * omega / 2) * s->c->coordinates[j].mass);
        }
        extent->narrowest = fmin(extent->narrowest, 1 / sqrt(s->c->beta * s->c->coordinates[j].mass * curvature));
        if (is_climbed && !shape->modes) continue;
        extent->lower = fmin(extent->lower, shape->centre[j] - deviations_to_edge * sqrt(variance));
        extent->upper = fmax(extent->upper, shape->centre[j] + deviations_to_edge * sqrt(variance));
        s->ranges[j].lowest = fmin(s->ranges[j].lowest, sqrt(curvature));
        s->ranges[j].highest = fmax(s->ranges[j].highest, sqrt(curvature));
        s->survey->frequencies.stiffest = fmax(s->survey->frequencies.stiffest, shape->frequencies[j]);
    }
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
    extent->hull_lower = fmin(extent->hull_lower, extent->lower);
    extent->hull_upper = fmax(extent->hull_upper, extent->upper);
    if (x->boundary == RH_PERIODIC) {
        extent->lower = x->lower;
        extent->upper = x->upper;
    }
}

static void note_slowest(rh_slowest *slowest, const rh_frequency_range *range, unsigned speedup)
{
    slowest->in_deepest_well = fmin(slowest->in_deepest_well, ldexp(range->deepest, (int)speedup));
    slowest->in_any_well = fmin(slowest->in_any_well, ldexp(range->lowest, (int)speedup));
}

static void choose_speedup(rh_surveyor *s, size_t j)
{
    rh_frequencies *frequencies = &s->survey->frequencies;
    rh_extent *extent = &s->survey->extents[j];
    const double room = log2(sped_up_share * frequencies->stiffest / s->ranges[j].highest);
    if (s->c->dimension <= RH_MOST_CLIMBED_AXES) extent->speedup = (unsigned)fmin(fmax(room, 0), RH_MAX_SPEEDUP);
    note_slowest(&frequencies->slowest, &s->ranges[j], 0);
    note_slowest(&frequencies->slowest_sped_up, &s->ranges[j], extent->speedup);
}

/* A mode that lies across the axes is slower than any of them, and gains only from the speedup of the slowest. */
static void note_slow_modes(rh_surveyor *s, const rh_well *well)
{
    const size_t dimension = s->c->dimension;
    for (size_t k = 0; k < dimension && well->shape.modes && well->free_energy < rh_irrelevant_well; k++) {
        const double frequency = well->shape.frequencies[k];
        double inertia = 0;
        for (size_t j = 0; j < dimension; j++)
            inertia += pow(ldexp(well->shape.modes[k * dimension + j], -(int)s->survey->extents[j].speedup), 2);
        const rh_frequency_range range = {.deepest = well == s->survey->wells ? frequency : (double)INFINITY,
                                          .lowest = frequency};
        const rh_frequency_range sped_up = {.deepest = range.deepest / sqrt(inertia),
                                            .lowest = frequency / sqrt(inertia)};
        note_slowest(&s->survey->frequencies.slowest, &range, 0);
        note_slowest(&s->survey->frequencies.slowest_sped_up, &sped_up, 0);
    }
}

/* The stiffest mode may lie between the axes. Power iteration on the mass-weighted Hessian finds it. */
static void find_stiffest_mode(rh_surveyor *s)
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
    const bool is_wall =
        s->rules == RH_LATEST_RULES && sqrt(length) > most_mode_factor * sqrt((double)c->dimension) * *stiffest;
    double *raised = is_wall ? &s->survey->frequencies.steepest : stiffest;
    *raised = fmax(*raised, sqrt(length));
}

void rh_settle_scales(rh_surveyor *s)
{
    rh_survey *survey = s->survey;
    for (size_t j = 0; j < s->c->dimension; j++) {
        spread_over_wells(survey, &s->c->coordinates[j], j);
        choose_speedup(s, j);
    }
    for (size_t i = 0; i < survey->well_count; i++)
        note_slow_modes(s, &survey->wells[i]);
    if (s->c->dimension > 1) find_stiffest_mode(s);
    survey->frequencies.steepest = fmax(survey->frequencies.steepest, survey->frequencies.stiffest);
}
