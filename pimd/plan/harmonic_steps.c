#include "pimd/plan/harmonic_steps.h"

#include "pimd/survey/normal_modes.h"
#include "pimd/survey/surveyor.h"

#include <math.h>

/* A step is stable while (1 - cos t) times the curvature, over the one that it was made for, is below 2. */
static const double stable_kick = 1.6;

static bool is_relevant(const rh_survey *survey, const rh_well *well)
{
    return well == survey->wells || well->free_energy < rh_irrelevant_well;
}

/* The squared frequency along an axis in the stiffest well. What a field feels is never stiffer than its own spring. */
static double curvature_along(const rh_system *system, const rh_survey *survey, size_t j)
{
    const size_t dimension = system->c.dimension;
    if (j >= system->nuclei) return 1 / system->c.coordinates[j].mass;
    double highest = 0;
    for (const rh_well *well = survey->wells; well < survey->wells + survey->well_count; well++)
        if (is_relevant(survey, well)) highest = fmax(highest, rh_curvature_of_axis(&well->shape, dimension, j));
    return highest;
}

/* The least frequency of a well's modes, each over that of the masses which move it. */
static double slowest_share(const rh_system *system, const rh_survey *survey, const rh_well_shape *shape)
{
    const size_t dimension = system->c.dimension;
    double least = 1, inertia[RH_MOST_DIAGONALISED] = {0};
    for (size_t j = 0; j < dimension; j++) {
        const double curvature = curvature_along(system, survey, j);
        if (!shape->modes) least = fmin(least, shape->frequencies[j] / sqrt(curvature));
        for (size_t k = 0; k < dimension && shape->modes; k++)
            inertia[k] += pow(shape->modes[k * dimension + j], 2) * curvature;
    }
    for (size_t k = 0; k < dimension && shape->modes; k++)
        least = fmin(least, shape->frequencies[k] / sqrt(inertia[k]));
    return least;
}

/* The pace is that of the fastest motion, so that a --time means about as many steps as with the other integrators. */
rh_motion rh_harmonic_motion(const rh_system *system, const rh_survey *survey)
{
    double pace = survey->frequencies.stiffest;
    for (size_t j = 0; j < system->mode_count; j++)
        pace = fmax(pace, system->mode_frequencies[j]);
    const double in_deepest_well = pace * slowest_share(system, survey, &survey->wells[0].shape);
    rh_slowest slowest = {.in_deepest_well = in_deepest_well, .in_any_well = in_deepest_well};
    for (const rh_well *well = survey->wells + 1; well < survey->wells + survey->well_count; well++)
        if (is_relevant(survey, well) && well->shape.frequencies != survey->wells[0].shape.frequencies)
            slowest.in_any_well = fmin(slowest.in_any_well, pace * slowest_share(system, survey, &well->shape));
    return (rh_motion){.fastest = pace, .slowest = slowest};
}

double rh_widest_angle(const rh_system *system, const rh_survey *survey)
{
    double steepest = 1;
    for (size_t j = 0; j < system->nuclei; j++)
        steepest = fmax(steepest, pow(survey->extents[j].steepest, 2) / curvature_along(system, survey, j));
    return acos(fmax(1 - stable_kick / steepest, 0));
}

rh_harmonic_steps rh_harmonic_steps_make(const rh_system *system, const rh_survey *survey, const rh_gaussian *gaussian,
                                         size_t beads, rh_pool *pool)
{
    const rh_case *c = &system->c;
    const double beta_n = c->beta / (double)beads;
    double *spring = RH_NEW(pool, double, c->dimension *beads), *width = RH_NEW(pool, double, c->dimension *beads);
    double *rest = RH_NEW(pool, double, c->dimension *beads);
    for (size_t j = 0; j < c->dimension && !pool->failed; j++) {
        const double mass = c->coordinates[j].mass;
        const rh_oscillator own = gaussian->directions[j].oscillator;
        const double beyond_springs = curvature_along(system, survey, j) - own.frequency * own.frequency;
        const double of_well = j < system->nuclei ? mass * beta_n * fmax(beyond_springs, 0) : 0;
        rest[j * beads] = own.centre * sqrt((double)beads);
        for (size_t k = 0; k < beads; k++) {
            spring[j * beads + k] = mass * rh_springs_of(gaussian, j)->stiffness[k] / beta_n;
            width[j * beads + k] = 1 / sqrt(spring[j * beads + k] + of_well);
        }
    }
    return (rh_harmonic_steps){.spring = spring, .rest = rest, .width = width};
}
