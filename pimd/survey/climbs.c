#include "pimd/survey/climbs.h"

#include "pimd/survey/couplings.h"
#include "pimd/survey/scales.h"

#include <math.h>

static const double equally_deep = 1; /* in k_B T */

static rh_status keep_frequencies(rh_surveyor *s, rh_well *well, rh_error *error)
{
    double *frequencies = RH_NEW(&s->survey->pool, double, s->c->dimension);
    if (!frequencies) return RH_OUT_OF_MEMORY(error);
    for (size_t j = 0; j < s->c->dimension; j++)
        frequencies[j] = s->climber.axes[j].frequency;
    well->shape = (rh_well_shape){.centre = well->position, .frequencies = frequencies};
    return RH_OK;
}

static void extent_from_axis(rh_surveyor *s, const double *origin, size_t j)
{
    const rh_well_axis *axis = &s->climber.axes[j];
    s->survey->extents[j] =
        (rh_extent){.width = axis->width,
                    .centre = origin[j] + (axis->ways[0].classical_width - axis->ways[1].classical_width) / 2,
                    .centroid_spread = axis->classical_width,
                    .lower = origin[j],
                    .upper = origin[j],
                    .frequency = axis->ways[0].is_held && axis->ways[1].is_held ? axis->frequency : 0};
    s->ranges[j] = (rh_frequency_range){.deepest = axis->frequency, .lowest = axis->frequency};
}

rh_status rh_measure_deepest_well(rh_surveyor *s, rh_error *error)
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
    rh_adopt_axes(s, origin);
    for (rh_extent *extent = survey->extents; extent < survey->extents + dimension; extent++) {
        extent->narrowest = extent->centroid_spread;
        extent->hull_lower = extent->lower;
        extent->hull_upper = extent->upper;
    }
    return keep_frequencies(s, &survey->wells[0], error);
}

/* A row of equally deep minima may be the floor of a valley that has no end. */
static rh_status check_valley(rh_surveyor *s, const double *position, rh_error *error)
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

static rh_status climb_axes(rh_surveyor *s, const double *origin, rh_error *error)
{
    for (size_t j = 0; j < s->c->dimension; j++)
        RH_TRY(rh_climb_axis(&s->climber, origin, j, error));
    return RH_OK;
}

/* Climbs are of the lowest surface, so a diabatic well that lies above it has only its shape. */
rh_status rh_adopt_wells(rh_surveyor *s, rh_error *error)
{
    const rh_survey *survey = s->survey;
    rh_adopt_shape(s, &survey->wells[0].shape, s->c->dimension <= RH_MOST_CLIMBED_AXES);
    for (size_t index = 1; index < survey->well_count && survey->wells[index].free_energy < rh_irrelevant_well;
         index++) {
        const rh_well *well = &survey->wells[index];
        const double above_lowest =
            well->energy - rh_surface_energy(&s->surfaces, RH_LOWEST_SURFACE, well->position, NULL);
        if (s->c->beta * (well->energy - survey->wells[0].energy) < equally_deep)
            RH_TRY(check_valley(s, well->position, error));
        const bool is_climbed =
            s->c->dimension * index <= RH_MOST_CLIMBED_AXES && s->c->beta * above_lowest < equally_deep;
        if (is_climbed) {
            RH_TRY(climb_axes(s, well->position, error));
            rh_adopt_axes(s, well->position);
        }
        rh_adopt_shape(s, &well->shape, is_climbed);
    }
    return RH_OK;
}

rh_status rh_measure_along_axes(rh_surveyor *s, rh_error *error)
{
    rh_survey *survey = s->survey;
    const size_t dimension = s->c->dimension;
    const double of_deepest = rh_oscillators_free_energy(s->c, survey->wells[0].shape.frequencies);
    double least = 0;
    for (size_t index = 1; index < survey->well_count; index++) {
        rh_well *well = &survey->wells[index];
        well->free_energy = s->c->beta * (well->energy - survey->wells[0].energy);
        well->shape = (rh_well_shape){.centre = well->position, .frequencies = survey->wells[0].shape.frequencies};
        if (well->free_energy < equally_deep) RH_TRY(check_valley(s, well->position, error));
        if (dimension * index > RH_MOST_CLIMBED_AXES) continue;
        const rh_status status = climb_axes(s, well->position, error);
        if (status != RH_OK && well->free_energy < rh_irrelevant_well) return status;
        if (status != RH_OK) continue;
        RH_TRY(keep_frequencies(s, well, error));
        well->free_energy += rh_oscillators_free_energy(s->c, well->shape.frequencies) - of_deepest;
        if (well->free_energy < rh_irrelevant_well) rh_adopt_axes(s, well->position);
        least = fmin(least, well->free_energy);
    }
    for (size_t index = 0; index < survey->well_count; index++)
        survey->wells[index].free_energy -= least;
    return RH_OK;
}
