#include "pimd/survey/level_wells.h"

#include "pimd/survey/couplings.h"
#include "pimd/survey/normal_modes.h"

#include <math.h>
#include <stdlib.h>

static const double most_work = 2e8;          /* operations, to measure two wells for each level */
static const double listed_free_energy = 20;  /* in k_B T: a weight of 2e-9 */
static const double deviations_to_edge = 7.7; /* of a Gaussian, at exp(-30) */

bool rh_survey_is_dear(const rh_case *c)
{
    return 2 * (double)c->levels * rh_measuring_work(c) > most_work;
}

static int by_energy(const void *left, const void *right)
{
    const rh_well *a = left, *b = right;
    if (a->energy != b->energy) return a->energy < b->energy ? -1 : 1;
    return (a->level > b->level) - (a->level < b->level);
}

rh_lone_level *rh_find_lone_levels(const rh_case *c, rh_pool *pool)
{
    rh_lone_level *levels = RH_NEW(pool, rh_lone_level, c->levels);
    double *rows = RH_NEW(pool, double, (c->levels + 1) * c->dimension);
    rh_surfaces surfaces;
    if (!rh_surfaces_open(&surfaces, c, pool)) pool->failed = true;
    for (size_t i = 0; i < c->levels && !pool->failed; i++) {
        double *slopes = rows + (i + 1) * c->dimension;
        const double energy = rh_surface_energy(&surfaces, i, rows, slopes);
        levels[i] = (rh_lone_level){.energy = energy, .floor = energy, .slopes = slopes};
        for (size_t j = 0; j < c->dimension; j++)
            levels[i].floor -= slopes[j] * slopes[j] / 2;
    }
    rh_surfaces_close(&surfaces);
    return pool->failed ? NULL : levels;
}

static bool find_floors(rh_survey *survey, const rh_case *c)
{
    const rh_lone_level *levels = rh_find_lone_levels(c, &survey->pool);
    for (size_t i = 0; i < c->levels && levels; i++) {
        survey->wells[i] = (rh_well){.position = levels[i].slopes, .energy = levels[i].floor, .surface = i, .level = i};
        for (size_t j = 0; j < c->dimension; j++)
            survey->wells[i].position[j] *= -1;
    }
    qsort(survey->wells, c->levels, sizeof(rh_well), by_energy);
    return levels != NULL;
}

/* A well within one width of a deeper one is part of that. */
static void list_wells(rh_survey *survey, const rh_case *c, const double *frequencies, const double *sharpness)
{
    for (size_t i = 0; i < c->levels; i++) {
        rh_well well = survey->wells[i];
        well.free_energy = c->beta * (well.energy - survey->wells[0].energy);
        well.shape = (rh_well_shape){.centre = well.position, .frequencies = frequencies};
        well.sharpness = sharpness;
        bool is_new = well.free_energy <= listed_free_energy;
        for (const rh_well *known = survey->wells; known < survey->wells + survey->well_count && is_new; known++)
            is_new = rh_shape_distance(c, &known->shape, known->position, well.position) >= 1;
        if (is_new) survey->wells[survey->well_count++] = well;
    }
}

static rh_extent extent_of(const rh_survey *survey, const rh_case *c, size_t j, double frequency)
{
    const double width = 1 / sqrt(c->beta), first = survey->wells[0].position[j];
    rh_extent extent = {.width = width, .narrowest = width, .frequency = frequency, .lower = first, .upper = first};
    double total = 0, square = 0;
    for (const rh_well *well = survey->wells; well < survey->wells + survey->well_count; well++) {
        const double weight = exp(-well->free_energy), place = well->position[j];
        total += weight;
        extent.centre += weight * place;
        square += weight * place * place;
        extent.lower = fmin(extent.lower, place - deviations_to_edge * width);
        extent.upper = fmax(extent.upper, place + deviations_to_edge * width);
    }
    extent.centre /= total;
    extent.centroid_spread = sqrt(width * width + fmax(square / total - extent.centre * extent.centre, 0));
    extent.hull_lower = extent.lower;
    extent.hull_upper = extent.upper;
    return extent;
}

static rh_status explore(rh_survey *survey, rh_surfaces *surfaces, rh_error *error)
{
    const rh_case *c = surfaces->c;
    const double frequency = 1 / sqrt(c->coordinates[0].mass);
    double *rows = RH_NEW(&survey->pool, double, 3 * c->dimension);
    if (!rows || !find_floors(survey, c)) return RH_OUT_OF_MEMORY(error);
    double *frequencies = rows, *sharpness = rows + c->dimension, *point = rows + 2 * c->dimension;
    for (size_t j = 0; j < c->dimension; j++) {
        frequencies[j] = frequency;
        sharpness[j] = frequency * sqrt(c->beta);
    }
    list_wells(survey, c, frequencies, sharpness);
    for (size_t j = 0; j < c->dimension; j++)
        survey->extents[j] = extent_of(survey, c, j, frequency);
    const rh_slowest slowest = {.in_deepest_well = frequency, .in_any_well = frequency};
    survey->frequencies =
        (rh_frequencies){.slowest = slowest, .slowest_sped_up = slowest, .stiffest = frequency, .steepest = frequency};
    survey->thermal_energy = (double)c->dimension / c->beta;
    rh_survey_probe(survey, surfaces, point);
    return RH_OK;
}

rh_status rh_survey_levels(rh_survey *survey, const rh_case *c, rh_error *error)
{
    *survey = (rh_survey){.outside_box = (double)INFINITY, .has_wells_of_levels = true};
    survey->extents = RH_NEW(&survey->pool, rh_extent, c->dimension);
    rh_surfaces surfaces;
    const bool is_open = rh_surfaces_open(&surfaces, c, &survey->pool);
    const rh_status status = is_open ? explore(survey, &surfaces, error) : (rh_status)RH_OUT_OF_MEMORY(error);
    rh_surfaces_close(&surfaces);
    return status;
}
