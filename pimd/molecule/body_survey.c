#include "pimd/molecule/body_survey.h"

#include "pimd/molecule/conformers.h"
#include "pimd/molecule/shapes.h"
#include "pimd/survey/couplings.h"
#include "pimd/survey/normal_modes.h"

#include <math.h>
#include <string.h>

/* A mode is harmonic if the potential, one thermal width out, gives its frequency again to this factor. Otherwise it
 * gets that of an oscillator which is as wide as it is. */
static const double harmonic_factor = 1.2;
enum { MOST_WIDTHS = 16 };
static const double softest_guess = 0.1;      /* in kT: a flat mode starts with this frequency */
static const double up_the_wall = 2.5;        /* in thermal widths: where a step must still be stable */
static const double deviations_to_edge = 7.7; /* of a Gaussian, at exp(-30) */
static const double no_curvature = 1e-6;      /* of the stiffest frequency: it stands for 0 along a rotation */

typedef struct {
    rh_survey *survey;
    const rh_case *c;
    const rh_body *body;
    rh_surfaces surfaces;
    double *origin, *frequencies, *point, *gradient;
} surveyor;

/* Also gives the slope outwards. */
static double rise_at(surveyor *s, size_t mode, double distance, double *slope)
{
    memcpy(s->point, s->origin, s->c->dimension * sizeof(double));
    s->point[mode] += distance;
    const double energy = rh_surface_energy(&s->surfaces, RH_LOWEST_SURFACE, s->point, s->gradient);
    *slope = s->gradient[mode] * copysign(1, distance);
    return isnan(energy) ? (double)INFINITY : energy - s->body->energy;
}

/* 0 if the potential does not rise. *slopes gets those on both sides, at the width of the result. */
static double frequency_of_mode(surveyor *s, size_t mode, double slopes[2])
{
    double frequency = fmax(sqrt(fmax(s->body->curvatures[mode], 0)), softest_guess / s->c->beta);
    for (size_t tries = 0; tries < MOST_WIDTHS; tries++) {
        const double width = rh_oscillator_width(s->c, frequency);
        const double rise = rise_at(s, mode, -width, &slopes[0]) + rise_at(s, mode, width, &slopes[1]);
        const double ratio = sqrt(fmax(rise, 0)) / width / frequency;
        if (ratio < harmonic_factor && ratio > 1 / harmonic_factor) return frequency;
        frequency *= sqrt(fmin(fmax(ratio, 0.25), 4)); /* the root makes this exact for a quartic wall */
    }
    return 0;
}

static rh_status measure_mode(surveyor *s, size_t mode, rh_error *error)
{
    double slopes[2];
    const double frequency = s->frequencies[mode] = frequency_of_mode(s, mode, slopes);
    if (frequency == 0)
        return RH_FAIL(
            error, RH_BAD_INPUT,
            "%s: the molecule falls apart: at this temperature the potential does not hold its atoms together",
            s->c->path);
    const double width = rh_oscillator_width(s->c, frequency), spread = 1 / (frequency * sqrt(s->c->beta));
    double steepest = frequency;
    for (size_t side = 0; side < 2; side++) {
        double slope;
        rise_at(s, mode, (side ? up_the_wall : -up_the_wall) * width, &slope);
        steepest = fmax(steepest, sqrt((slope - slopes[side]) / ((up_the_wall - 1) * width)));
    }
    s->survey->extents[mode] = (rh_extent){
        .width = width, .centroid_spread = spread, .narrowest = spread, .frequency = frequency, .steepest = steepest};
    rh_frequencies *all = &s->survey->frequencies;
    all->stiffest = fmax(all->stiffest, frequency);
    all->steepest = fmax(all->steepest, steepest);
    all->slowest.in_deepest_well = fmin(all->slowest.in_deepest_well, frequency);
    s->survey->thermal_energy += frequency * frequency * width * width;
    return RH_OK;
}

/* A body that is not held turns at its thermal speed, and its stiff modes then come to lie along any direction. */
static void measure_rotation(surveyor *s, size_t direction)
{
    rh_frequencies *all = &s->survey->frequencies;
    const double inertia = s->body->inertia[direction - s->body->vibrations], held = rh_held_width(s->body, direction);
    const double spread = held > 0 ? held : sqrt(inertia), free_width = sqrt(s->c->beta / 12);
    s->frequencies[direction] = held > 0 ? no_curvature * all->stiffest : 1 / sqrt(s->c->beta * inertia);
    s->survey->extents[direction] = (rh_extent){.width = fmin(hypot(spread, free_width), sqrt(inertia)),
                                                .centroid_spread = spread,
                                                .narrowest = spread,
                                                .steepest = held > 0 ? 0 : all->steepest};
    if (held == 0) all->slowest.in_deepest_well = fmin(all->slowest.in_deepest_well, s->frequencies[direction]);
    s->survey->thermal_energy += 0.5 / s->c->beta;
}

static void spread_over_wells(const surveyor *s, size_t j)
{
    rh_extent *extent = &s->survey->extents[j];
    const bool turns = s->body->rotations > 0 && !s->body->is_held;
    const double radius = turns ? sqrt(rh_dot(s->origin, s->origin, s->c->dimension)) : 0;
    extent->centre = extent->lower = extent->upper = s->origin[j];
    for (const rh_well *well = s->survey->wells; well < s->survey->wells + s->survey->well_count; well++) {
        extent->lower = fmin(extent->lower, well->position[j] - deviations_to_edge * extent->width - 2 * radius);
        extent->upper = fmax(extent->upper, well->position[j] + deviations_to_edge * extent->width + 2 * radius);
        extent->centroid_spread =
            hypot(extent->centroid_spread, (well->position[j] - s->origin[j]) * exp(-well->free_energy / 2));
    }
    extent->centroid_spread = hypot(extent->centroid_spread, radius);
    extent->hull_lower = extent->lower;
    extent->hull_upper = extent->upper;
}

static void note_first_well(surveyor *s)
{
    rh_pool *pool = &s->survey->pool;
    double *sharpness = RH_NEW(pool, double, s->c->dimension), *normal = RH_NEW(pool, double, s->c->dimension);
    for (size_t j = 0; j < s->body->vibrations && !pool->failed; j++) {
        sharpness[j] = s->frequencies[j] * sqrt(s->c->beta);
        normal[j] = sqrt(fmax(s->body->curvatures[j], 0));
    }
    s->survey->wells[s->survey->well_count++] = (rh_well){.position = s->origin,
                                                          .energy = s->body->energy,
                                                          .surface = RH_LOWEST_SURFACE,
                                                          .shape = {.centre = s->origin, .frequencies = s->frequencies},
                                                          .normal_frequencies = normal,
                                                          .sharpness = sharpness};
}

static rh_status explore(surveyor *s, const rh_case *original, rh_error *error)
{
    rh_survey *survey = s->survey;
    rh_frequencies *all = &survey->frequencies;
    rh_point_of_geometry(s->body, s->body->geometry, s->origin);
    all->slowest.in_deepest_well = (double)INFINITY;
    for (size_t j = 0; j < s->body->vibrations; j++)
        RH_TRY(measure_mode(s, j, error));
    for (size_t j = s->body->vibrations; j < s->c->dimension; j++)
        measure_rotation(s, j);
    all->slowest.in_any_well = all->slowest.in_deepest_well;
    all->slowest_sped_up = all->slowest;
    note_first_well(s);
    if (s->c->levels > 1) {
        rh_surface_energy(&s->surfaces, RH_LOWEST_SURFACE, s->origin, NULL);
        survey->wells[0].level = rh_leading_level(&s->surfaces);
    }
    if (survey->pool.failed || !rh_list_conformers(survey, original, s->body)) return RH_OUT_OF_MEMORY(error);
    for (size_t j = 0; j < s->c->dimension; j++)
        spread_over_wells(s, j);
    if (s->c->levels == 1 && s->c->source)
        survey->couplings.is_sign_free = true;
    else
        rh_survey_probe(survey, &s->surfaces, s->point);
    return RH_OK;
}

rh_status rh_survey_body(rh_survey *survey, const rh_case *c, const rh_case *original, const rh_body *body,
                         rh_error *error)
{
    *survey = (rh_survey){.outside_box = (double)INFINITY};
    rh_pool *pool = &survey->pool;
    survey->extents = RH_NEW(pool, rh_extent, c->dimension);
    surveyor s = {.survey = survey,
                  .c = c,
                  .body = body,
                  .origin = RH_NEW(pool, double, c->dimension),
                  .frequencies = RH_NEW(pool, double, c->dimension),
                  .point = RH_NEW(pool, double, c->dimension),
                  .gradient = RH_NEW(pool, double, c->dimension)};
    const bool is_open = rh_surfaces_open(&s.surfaces, c, pool) && !pool->failed;
    const rh_status status = is_open ? explore(&s, original, error) : (rh_status)RH_OUT_OF_MEMORY(error);
    rh_surfaces_close(&s.surfaces);
    return status;
}
