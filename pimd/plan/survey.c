#include "pimd/plan/survey.h"

#include "pimd/plan/ascent.h"
#include "pimd/plan/probes.h"
#include "pimd/plan/wells.h"

#include <math.h>
#include <omp.h>
#include <string.h>

/* A scan costs an evaluation of the whole potential for each station, so large cases scan a sample of their axes. */
enum { MOST_AXES = 128, POWER_STEPS = 12 };

/* A well whose action is above this sets no scale. */
static const double irrelevant = 12;

/* One axis through one well. */
typedef struct {
    rh_ascent ways[2];
    double width, classical_width, frequency;
} axis;

/* One coordinate's frequencies, in the wells that count. */
typedef struct {
    double deepest, lowest, highest;
} spectrum;

typedef struct {
    rh_survey *survey;
    const rh_case *c;
    rh_surfaces surfaces;
    double *point, *direction, *gradient, *other_gradient;
    axis *axes;
    spectrum *spectra;
} surveyor;

static rh_status scan_both_ways(surveyor *s, const double *origin, double limit, rh_ascent ways[2], rh_error *error)
{
    const rh_line line = {origin, s->direction, limit, s->point};
    for (size_t way = 0; way < 2; way++) {
        RH_TRY(rh_ascend(&s->surfaces, &line, &ways[way], error));
        for (size_t j = 0; j < s->c->dimension; j++)
            s->direction[j] = -s->direction[j];
    }
    return RH_OK;
}

static rh_status scan_axis(surveyor *s, const double *origin, size_t j, rh_error *error)
{
    const rh_coordinate *x = &s->c->coordinates[j];
    axis *a = &s->axes[j];
    memset(s->direction, 0, s->c->dimension * sizeof *s->direction);
    s->direction[j] = 1;
    RH_TRY(scan_both_ways(s, origin, x->boundary == RH_PERIODIC ? (x->upper - x->lower) / 2 : (double)INFINITY, a->ways,
                          error));
    a->width = (a->ways[0].width + a->ways[1].width) / 2;
    a->classical_width = (a->ways[0].classical_width + a->ways[1].classical_width) / 2;
    /* In the cold, the zero-point width says more: it is 1 / sqrt(2 m omega). */
    a->frequency = a->width > 1.01 * a->classical_width ? 1 / (2 * x->mass * a->width * a->width)
                                                        : 1 / (a->classical_width * sqrt(s->c->beta * x->mass));
    return RH_OK;
}

/* Lets the axes just scanned count towards the ranges and the frequencies. */
static void adopt_axes(surveyor *s, const double *origin)
{
    rh_survey *survey = s->survey;
    for (size_t j = 0; j < s->c->dimension; j++) {
        const axis *a = &s->axes[j];
        const double steepest = fmax(a->ways[0].steepest, a->ways[1].steepest);
        survey->extents[j].upper = fmax(survey->extents[j].upper, origin[j] + a->ways[0].reach);
        survey->extents[j].lower = fmin(survey->extents[j].lower, origin[j] - a->ways[1].reach);
        s->spectra[j].lowest = fmin(s->spectra[j].lowest, a->frequency);
        s->spectra[j].highest = fmax(s->spectra[j].highest, fmax(a->frequency, steepest / 2));
        survey->stiffest = fmax(survey->stiffest, a->frequency);
        survey->steepest = fmax(survey->steepest, steepest);
    }
}

/* -ln Z of oscillators with the frequencies just scanned. */
static double harmonic_action(const surveyor *s)
{
    double action = 0;
    for (size_t j = 0; j < s->c->dimension; j++)
        action += s->c->beta * s->axes[j].frequency / 2 + log(-expm1(-s->c->beta * s->axes[j].frequency));
    return action;
}

static rh_status keep_frequencies(surveyor *s, rh_well *well, rh_error *error)
{
    double *frequencies = RH_NEW(&s->survey->pool, double, s->c->dimension);
    if (!frequencies) return RH_OUT_OF_MEMORY(error);
    for (size_t j = 0; j < s->c->dimension; j++)
        frequencies[j] = s->axes[j].frequency;
    well->frequencies = frequencies;
    return RH_OK;
}

static void extent_from_axis(surveyor *s, const double *origin, size_t j)
{
    const axis *a = &s->axes[j];
    s->survey->extents[j] =
        (rh_extent){.width = a->width,
                    .centre = origin[j] + (a->ways[0].classical_width - a->ways[1].classical_width) / 2,
                    .breadth = a->classical_width,
                    .lower = origin[j],
                    .upper = origin[j],
                    .frequency = a->ways[0].is_held && a->ways[1].is_held ? a->frequency : 0};
    s->spectra[j] = (spectrum){a->frequency, a->frequency, 0};
}

/* An axis that is not scanned is taken to have the frequency of one that is. */
static void borrow_axis(surveyor *s, size_t j, size_t from)
{
    const double scale = sqrt(s->c->coordinates[from].mass / s->c->coordinates[j].mass);
    axis *a = &s->axes[j];
    *a = s->axes[from];
    a->width *= scale;
    a->classical_width *= scale;
    a->ways[0].reach = a->ways[1].reach = scale * fmax(a->ways[0].reach, a->ways[1].reach);
}

static rh_status measure_deepest_well(surveyor *s, rh_error *error)
{
    rh_survey *survey = s->survey;
    const size_t d = s->c->dimension, skip = (d + MOST_AXES - 1) / MOST_AXES;
    const double *origin = survey->wells[0].position;
    for (size_t j = 0; j < d; j++) {
        if (j % skip == 0)
            RH_TRY(scan_axis(s, origin, j, error));
        else
            borrow_axis(s, j, j - j % skip);
        extent_from_axis(s, origin, j);
    }
    rh_survey_displace(survey, &s->surfaces, origin, 1, s->point);
    rh_surface_energy(&s->surfaces, RH_LOWEST_SURFACE, s->point, s->gradient);
    for (size_t j = 0; j < d; j++) {
        /* An axis that feels no force may be one that nothing confines. */
        if (j % skip != 0 && s->gradient[j] == 0) RH_TRY(scan_axis(s, origin, j, error));
        extent_from_axis(s, origin, j);
        survey->thermal_energy += fmax(1 / s->c->beta, s->axes[j].frequency / 2);
    }
    adopt_axes(s, origin);
    return keep_frequencies(s, &survey->wells[0], error);
}

static bool is_apart(const surveyor *s, const double *a, const double *b)
{
    double widths = 0;
    for (size_t j = 0; j < s->c->dimension; j++)
        widths += pow(rh_separation(&s->c->coordinates[j], a[j], b[j]) / s->survey->extents[j].width, 2);
    return widths > 1;
}

static void note_shifts(surveyor *s, const double *position)
{
    for (size_t j = 0; j < s->c->dimension; j++) {
        rh_extent *extent = &s->survey->extents[j];
        const double shift = fabs(rh_separation(&s->c->coordinates[j], position[j], s->survey->wells[0].position[j]));
        bool is_new = shift > 2 * extent->width && extent->shift_count < RH_MAX_SHIFTS;
        for (size_t i = 0; i < extent->shift_count; i++)
            is_new = is_new && fabs(shift - extent->shifts[i]) > extent->width;
        if (is_new) extent->shifts[extent->shift_count++] = shift;
    }
}

/* Zero-point energy can reorder wells, so the window allows for all of it beside 20 k_B T. Where wells are many, random
 * starts end in typical ones, far above the deepest; that most of those are found only once shows that more exist. */
static void choose_wells(surveyor *s, const rh_minima *minima)
{
    rh_survey *survey = s->survey;
    const double ceiling = minima->wells[0].energy + 20 / s->c->beta + survey->thermal_energy;
    const double typical = ceiling + 3 * (double)s->c->dimension / s->c->beta;
    size_t distinct = 0;
    for (size_t i = 1; i < minima->count && minima->wells[i].energy <= typical; i++) {
        const rh_well *candidate = &minima->wells[i];
        bool is_new = true;
        for (size_t earlier = 0; earlier < i && is_new; earlier++)
            is_new = is_apart(s, candidate->position, minima->wells[earlier].position);
        if (!is_new) continue;
        distinct++;
        note_shifts(s, candidate->position);
        if (candidate->energy > ceiling) continue;
        if (survey->well_count < RH_MAX_WELLS)
            survey->wells[survey->well_count++] = *candidate;
        else
            survey->is_crowded = true;
    }
    survey->is_crowded |= distinct > s->c->levels + 1 && 2 * distinct > minima->count;
    /* With few starts, all may have ended on one side of a coordinate. Its neighbour's shifts are worth a try. */
    for (size_t i = 1; i < 2 * s->c->dimension && survey->is_crowded; i++) {
        rh_extent *extent = &survey->extents[i % s->c->dimension];
        const rh_extent *neighbour = &survey->extents[(i - 1) % s->c->dimension];
        if (extent->shift_count > 0) continue;
        memcpy(extent->shifts, neighbour->shifts, sizeof extent->shifts);
        extent->shift_count = neighbour->shift_count;
    }
}

/* A row of equally deep minima may be the floor of a valley that has no end. */
static rh_status check_valley(surveyor *s, const double *position, rh_error *error)
{
    bool is_open = false;
    for (size_t j = 0; j < s->c->dimension; j++) {
        s->direction[j] =
            s->c->coordinates[j].boundary == RH_PERIODIC ? 0 : position[j] - s->survey->wells[0].position[j];
        is_open |= fabs(s->direction[j]) > s->survey->extents[j].width;
    }
    rh_ascent ways[2];
    return is_open ? scan_both_ways(s, position, (double)INFINITY, ways, error) : RH_OK;
}

static rh_status measure_other_wells(surveyor *s, rh_error *error)
{
    rh_survey *survey = s->survey;
    const size_t d = s->c->dimension;
    const double own_action = harmonic_action(s);
    double least = 0;
    for (size_t w = 1; w < survey->well_count; w++) {
        rh_well *well = &survey->wells[w];
        well->action = s->c->beta * (well->energy - survey->wells[0].energy);
        well->frequencies = survey->wells[0].frequencies;
        if (well->action < 1) RH_TRY(check_valley(s, well->position, error));
        if (d * w > MOST_AXES) continue;
        rh_status status = RH_OK;
        for (size_t j = 0; j < d && status == RH_OK; j++)
            status = scan_axis(s, well->position, j, error);
        if (status != RH_OK && well->action < irrelevant) return status;
        if (status != RH_OK) continue;
        RH_TRY(keep_frequencies(s, well, error));
        well->action += harmonic_action(s) - own_action;
        if (well->action < irrelevant) adopt_axes(s, well->position);
        least = fmin(least, well->action);
    }
    for (size_t w = 0; w < survey->well_count; w++)
        survey->wells[w].action -= least;
    return RH_OK;
}

static void finish_extent(surveyor *s, size_t j)
{
    rh_survey *survey = s->survey;
    const rh_coordinate *x = &s->c->coordinates[j];
    rh_extent *extent = &survey->extents[j];
    double total = 0, mean = 0, square = 0;
    for (const rh_well *well = survey->wells; well < survey->wells + survey->well_count; well++) {
        const double weight = exp(-well->action),
                     offset = rh_separation(x, well->position[j], survey->wells[0].position[j]);
        total += weight;
        mean += weight * offset;
        square += weight * offset * offset;
    }
    extent->centre += mean / total;
    extent->breadth = sqrt(pow(extent->breadth, 2) + fmax(square / total - pow(mean / total, 2), 0));
    if (x->boundary == RH_PERIODIC) {
        extent->lower = x->lower;
        extent->upper = x->upper;
    }
    const spectrum *own = &s->spectra[j];
    if (s->c->dimension <= MOST_AXES)
        extent->haste = (unsigned)fmin(fmax(log2(0.7 * survey->stiffest / own->highest), 0), RH_MAX_HASTE);
    survey->natural =
        (rh_pace){fmin(survey->natural.softest, own->deepest), fmin(survey->natural.softest_of_all, own->lowest)};
    survey->hastened = (rh_pace){fmin(survey->hastened.softest, ldexp(own->deepest, (int)extent->haste)),
                                 fmin(survey->hastened.softest_of_all, ldexp(own->lowest, (int)extent->haste))};
}

/* The stiffest mode may lie between the axes. Power iteration on the mass-weighted Hessian finds it. */
static void find_stiffest_mode(surveyor *s)
{
    const rh_case *c = s->c;
    const double *origin = s->survey->wells[0].position;
    const double amplitude = 1 / (sqrt(c->beta) * s->survey->stiffest);
    double length = 0;
    for (size_t j = 0; j < c->dimension; j++)
        length = hypot(length, s->direction[j] = rh_surfaces_draw(&s->surfaces) - 0.5);
    for (int i = 0; i < POWER_STEPS && length > 0; i++) {
        for (int way = -1; way <= 1; way += 2) {
            for (size_t j = 0; j < c->dimension; j++)
                s->point[j] = origin[j] + way * amplitude * s->direction[j] / (length * sqrt(c->coordinates[j].mass));
            if (isnan(rh_surface_energy(&s->surfaces, RH_LOWEST_SURFACE, s->point,
                                        way < 0 ? s->other_gradient : s->gradient)))
                return;
        }
        length = 0;
        for (size_t j = 0; j < c->dimension; j++) {
            s->direction[j] = (s->gradient[j] - s->other_gradient[j]) / (2 * amplitude * sqrt(c->coordinates[j].mass));
            length = hypot(length, s->direction[j]);
        }
    }
    s->survey->stiffest = fmax(s->survey->stiffest, sqrt(length));
}

static rh_status explore(surveyor *s, rh_error *error)
{
    rh_survey *survey = s->survey;
    const rh_case *c = s->c;
    rh_minima minima;
    RH_TRY(rh_wells_search(&s->surfaces, &survey->pool, &minima, error));
    survey->wells[survey->well_count++] = minima.wells[0];
    RH_TRY(measure_deepest_well(s, error));
    choose_wells(s, &minima);
    RH_TRY(measure_other_wells(s, error));
    for (size_t j = 0; j < c->dimension; j++)
        finish_extent(s, j);
    if (c->dimension > 1) find_stiffest_mode(s);
    survey->steepest = fmax(survey->steepest, survey->stiffest);
    survey->outside_box = minima.outside_box - survey->wells[0].energy;
    rh_survey_probe(survey, &s->surfaces, s->point);
    return RH_OK;
}

rh_status rh_survey_make(rh_survey *survey, const rh_case *c, rh_error *error)
{
    const size_t d = c->dimension;
    const rh_pace unknown = {(double)INFINITY, (double)INFINITY};
    *survey = (rh_survey){.natural = unknown, .hastened = unknown};
    rh_pool *pool = &survey->pool;
    survey->extents = RH_NEW(pool, rh_extent, d);
    surveyor s = {.survey = survey,
                  .c = c,
                  .point = RH_NEW(pool, double, d),
                  .direction = RH_NEW(pool, double, d),
                  .gradient = RH_NEW(pool, double, d),
                  .other_gradient = RH_NEW(pool, double, d),
                  .axes = RH_NEW(pool, axis, d),
                  .spectra = RH_NEW(pool, spectrum, d)};
    /* OpenBLAS follows this thread's setting. On matrices this small its threads only wait, and change the last bits.
     */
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
