#include "pimd/survey/well_list.h"

#include "pimd/survey/axes.h"
#include "pimd/survey/normal_modes.h"
#include "pimd/survey/shifts.h"

#include <math.h>
#include <stdlib.h>

/* A well is listed up to this free energy in k_B T, a weight of 2e-9. Its harmonic stand-in may be wrong by about the
 * second figure in each direction. */
static const double listed_free_energy = 20, error_per_coordinate = 0.25;
/* Where wells are many, random starts end in typical ones, this much higher still for each coordinate. */
static const double typical_free_energy = 3;
/* A minimum that cannot be measured, such as a point on a plateau, is dropped from this height in k_B T. A lower one is
 * listed, so that the climbs out of it will refuse the potential if it does not confine. */
static const double harmless_plateau = 12;

/* Two minima are one well if they are within one width, and within this many k_B T; or else if their shapes prove to
 * differ by less than one width would make them. Shapes that differ by less than the last figure count as alike. */
static const double same_depth = 1, same_density = 1, alike_shapes = 0.1;

/* Minima are measured in order of energy until this many operations, about a second, are spent; two for each level
 * are, up to the second figure. */
static const double most_work = 5e8, most_work_for_levels = 4e9;
enum { MEASURED_PER_LEVEL = 2, MOST_MEASURED = 8 * RH_MAX_WELLS };

/* If some wells were found no more often than this, others were not found at all: Good, Biometrika 40, 237 (1953). */
enum { SELDOM_FOUND = 2 };

typedef struct {
    rh_well well;
    size_t twin;  /* the earlier candidate that it proved to be, or else its own number */
    size_t finds; /* by descents of the lowest surface */
    bool is_open; /* the surface does not rise all round */
} candidate;

typedef struct {
    rh_survey *survey;
    const rh_case *c;
    rh_gauge gauge;
    candidate *candidates;
    size_t count, most_measured;
} sorter;

static bool is_same_minimum(const rh_case *c, const rh_well *known, const rh_well *found)
{
    return known->surface == found->surface && c->beta * fabs(found->energy - known->energy) < same_depth &&
           rh_shape_distance(c, &known->shape, known->position, found->position) < 1;
}

static bool is_same_density(const rh_case *c, const rh_well_shape *a, const rh_well_shape *b)
{
    const double of_centres =
        (rh_shape_distance(c, a, a->centre, b->centre) + rh_shape_distance(c, b, b->centre, a->centre)) / 2;
    return of_centres < same_density && of_centres + rh_shape_divergence(c, a, b) < same_density;
}

static void borrow_shape(const rh_case *c, rh_well *well, const rh_well *from)
{
    well->shape = from->shape;
    well->shape.centre = well->position;
    well->free_energy = from->free_energy + c->beta * (well->energy - from->energy);
}

static void add_candidate(sorter *s, const rh_well *minimum)
{
    candidate *added = &s->candidates[s->count];
    *added = (candidate){.well = *minimum, .twin = s->count};
    const bool is_tried = s->count < s->most_measured;
    const bool is_measured = is_tried && rh_measure_well(&s->gauge, &added->well, &s->survey->pool);
    if (!is_measured) borrow_shape(s->c, &added->well, s->count ? &s->candidates[0].well : &s->survey->wells[0]);
    added->is_open = is_tried && !is_measured;
    if (added->is_open && s->gauge.is_saddle) added->twin = 0; /* a descent that started on a barrier's very top */
    for (size_t i = 0; i < s->count && added->twin == s->count; i++)
        if (is_same_density(s->c, &s->candidates[i].well.shape, &added->well.shape))
            added->twin = s->candidates[i].twin;
    s->count++;
}

static void sort_out(sorter *s, const rh_minima *minima)
{
    for (const rh_well *minimum = minima->wells; minimum < minima->wells + minima->count; minimum++) {
        size_t i = 0;
        while (i < s->count && !is_same_minimum(s->c, &s->candidates[i].well, minimum))
            i++;
        if (i == s->count) add_candidate(s, minimum);
        s->candidates[s->candidates[i].twin].finds += minimum->surface == RH_LOWEST_SURFACE;
    }
}

static int by_free_energy(const void *left, const void *right)
{
    const candidate *a = left, *b = right;
    if (a->well.free_energy != b->well.free_energy) return a->well.free_energy < b->well.free_energy ? -1 : 1;
    return (a->twin > b->twin) - (a->twin < b->twin);
}

/* Drops twins and plateaus, and orders the rest after the deepest. Free energies then count from the least. */
static void rank(sorter *s)
{
    double least = (double)INFINITY;
    for (size_t i = 0; i < s->count; i++)
        if (s->candidates[i].twin == i) least = fmin(least, s->candidates[i].well.free_energy);
    size_t kept = 0;
    for (size_t i = 0; i < s->count; i++) {
        candidate one = s->candidates[i];
        one.well.free_energy -= least;
        const bool is_plateau = i > 0 && one.is_open && one.well.free_energy > harmless_plateau;
        if (one.twin == i && !is_plateau) s->candidates[kept++] = one;
    }
    s->count = kept;
    qsort(s->candidates + 1, kept - 1, sizeof(candidate), by_free_energy);
}

static void widen_hull(const sorter *s, const rh_well *well)
{
    const double *deepest = s->survey->wells[0].position;
    for (size_t j = 0; j < s->c->dimension; j++) {
        rh_extent *extent = &s->survey->extents[j];
        const double offset = rh_separation(&s->c->coordinates[j], well->position[j], deepest[j]);
        extent->hull_lower = fmin(extent->hull_lower, extent->lower + offset);
        extent->hull_upper = fmax(extent->hull_upper, extent->upper + offset);
    }
}

static void list(const sorter *s)
{
    rh_survey *survey = s->survey;
    const double ceiling = listed_free_energy + error_per_coordinate * (double)s->c->dimension;
    const double typical = ceiling + typical_free_energy * (double)s->c->dimension;
    size_t found = 0, seldom_found = 0;
    survey->well_count = 0;
    for (const candidate *one = s->candidates; one < s->candidates + s->count; one++) {
        const bool is_deepest = one == s->candidates;
        if (!is_deepest && one->well.free_energy > typical) break;
        found += one->finds > 0;
        seldom_found += one->finds > 0 && one->finds <= SELDOM_FOUND;
        if (is_deepest || one->well.free_energy <= ceiling) {
            if (survey->well_count < RH_MAX_WELLS)
                survey->wells[survey->well_count++] = one->well;
            else
                survey->has_unlisted_wells = true;
        }
        rh_note_shifts(survey, s->c, one->well.position);
        widen_hull(s, &one->well);
    }
    /* Each level may have a well of its own that only its diabatic start leads to. */
    if (seldom_found > 0 && found > s->c->levels + 1) survey->has_unlisted_wells = true;
    if (survey->has_unlisted_wells) rh_borrow_shifts(survey, s->c->dimension);
    for (rh_well *well = survey->wells + 1; well < survey->wells + survey->well_count; well++) {
        survey->has_unlike_wells |= rh_shape_divergence(s->c, &survey->wells[0].shape, &well->shape) > alike_shapes;
        for (size_t j = 0; j < s->c->dimension; j++)
            s->gauge.point[j] =
                well->position[j] -
                rh_separation(&s->c->coordinates[j], well->position[j], survey->wells[0].position[j]) / 2;
        well->barrier = rh_surface_energy(s->gauge.surfaces, RH_LOWEST_SURFACE, s->gauge.point, NULL) - well->energy;
    }
}

bool rh_list_wells(rh_survey *survey, rh_surfaces *surfaces, const rh_minima *minima)
{
    const rh_case *c = surfaces->c;
    rh_pool scratch = {0};
    const double affordable = fmin(most_work / rh_measuring_work(c), MOST_MEASURED);
    const double for_levels =
        MEASURED_PER_LEVEL *
        fmin((double)c->levels, ceil(most_work_for_levels / rh_measuring_work(c) / MEASURED_PER_LEVEL));
    sorter s = {.survey = survey,
                .c = c,
                .candidates = RH_NEW(&scratch, candidate, minima->count),
                .most_measured = (size_t)fmax(affordable, for_levels)};
    const bool has_room = rh_gauge_open(&s.gauge, surfaces, survey, &scratch);
    if (has_room) {
        survey->wells[0].free_energy = rh_oscillators_free_energy(c, survey->wells[0].shape.frequencies);
        sort_out(&s, minima);
        rank(&s);
        list(&s);
    }
    rh_pool_free(&scratch);
    return has_room && !survey->pool.failed;
}
