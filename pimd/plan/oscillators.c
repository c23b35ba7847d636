#include "pimd/plan/oscillators.h"

#include "pimd/survey/normal_modes.h"

#include <math.h>

/* A centroid that spreads this much further than it would in the deepest well alone has other wells to lie in. */
static const double widest_in_one_well = 1.25;

/* The centroid's spring has only tanh(x) / x of the curvature that the links give up, so a well that is much softer in
 * any way could lose its floor. Each must keep this share of the curvature: twice what is lost at rh_longest_link. */
static const double least_relaxed_share = 0.5;

double rh_curvature_of_axis(const rh_well_shape *shape, size_t dimension, size_t j)
{
    double curvature = 0;
    for (size_t k = shape->modes ? 0 : j; k < (shape->modes ? dimension : j + 1); k++)
        curvature += pow(rh_mode_component(shape, dimension, k, j) * shape->frequencies[k], 2);
    return curvature;
}

/* The same with the other coordinates free to follow. Past RH_MOST_DIAGONALISED of them, a shape does not show it. */
static double relaxed_curvature(const rh_well_shape *shape, size_t dimension, size_t j)
{
    double softness = 0;
    for (size_t k = shape->modes ? 0 : j; k < (shape->modes ? dimension : j + 1); k++)
        softness += pow(rh_mode_component(shape, dimension, k, j) / shape->frequencies[k], 2);
    return 1 / softness;
}

static bool stays_stiff(const rh_system *system, const rh_survey *survey, size_t j, double frequency)
{
    const size_t dimension = system->c.dimension;
    for (const rh_well *well = survey->wells; well < survey->wells + survey->well_count; well++)
        if (relaxed_curvature(&well->shape, dimension, j) < least_relaxed_share * frequency * frequency) return false;
    return dimension <= RH_MOST_DIAGONALISED || rh_field_count(system) == 0;
}

rh_oscillator rh_oscillator_of(const rh_system *system, const rh_survey *survey, size_t j)
{
    const rh_coordinate *x = &system->c.coordinates[j];
    const rh_extent *extent = &survey->extents[j];
    if (j >= system->nuclei || x->boundary != RH_OPEN || extent->frequency == 0) return (rh_oscillator){0};
    const double frequency = sqrt(rh_curvature_of_axis(&survey->wells[0].shape, system->c.dimension, j));
    const double widths = extent->centroid_spread * frequency * sqrt(system->c.beta * x->mass);
    return widths < widest_in_one_well && stays_stiff(system, survey, j, frequency)
               ? (rh_oscillator){.frequency = frequency, .centre = extent->centre}
               : (rh_oscillator){0};
}

size_t rh_oscillator_count(const rh_system *system, const rh_survey *survey)
{
    size_t count = 0;
    for (size_t j = 0; j < system->nuclei; j++)
        count += rh_oscillator_of(system, survey, j).frequency > 0;
    return count;
}

double rh_oscillator_stiffness(double frequency, double beta_n, size_t k, size_t beads)
{
    const double x = frequency * beta_n / 2;
    return 4 * x * (tanh(x) + 2 * pow(sin(M_PI * (double)k / (double)beads), 2) / sinh(2 * x));
}
