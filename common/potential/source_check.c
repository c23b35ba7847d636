/* Finds a source's faults: values that are not finite, a matrix that is not Hermitian, and a gradient that is not
 *
 *     (V(q + h e_j) - V(q - h e_j)) / 2h
 *
 * for any h. No one step suits every potential, but a right gradient matches at some step and a wrong one at none. */
#include "common/potential/source_check.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { TRIAL_POINTS = 12, MANY_COORDINATES = 500, STEPS = 11, TEXT_SIZE = 400, ELEMENT_SIZE = 64 };
#define LARGEST_STEP 1e-2 /* as a part of the period or the box, or in bohr */
#define SLOPE_TOLERANCE 1e-4
#define HERMITIAN_TOLERANCE 1e-10

/* V and its gradient at one point, and room to work around it. */
typedef struct {
    const rh_source *source;
    size_t matrix_size;
    double *point, *value, *gradient;
    double *above, *below, *closest; /* V a step to each side, and the difference quotient nearest to the gradient */
    bool *matched;
    rh_pool pool;
} probe;

static rh_status probe_init(probe *p, const rh_source *source, rh_error *error)
{
    *p = (probe){.source = source, .matrix_size = rh_source_matrix_size(source)};
    const size_t size = p->matrix_size;
    p->point = RH_NEW(&p->pool, double, p->source->dimension);
    p->value = RH_NEW(&p->pool, double, size);
    p->gradient = rh_pool_alloc(&p->pool, p->source->dimension, size * sizeof(double));
    p->above = RH_NEW(&p->pool, double, size);
    p->below = RH_NEW(&p->pool, double, size);
    p->closest = RH_NEW(&p->pool, double, size);
    p->matched = RH_NEW(&p->pool, bool, size);
    return p->pool.failed ? RH_OUT_OF_MEMORY(error) : RH_OK;
}

static const char *name_point(const probe *p, char text[TEXT_SIZE])
{
    size_t used = 0;
    text[0] = '\0';
    for (size_t j = 0; j < p->source->dimension && used < TEXT_SIZE; j++)
        used += (size_t)snprintf(text + used, TEXT_SIZE - used, "%s%s = %.10g", j ? ", " : "",
                                 p->source->coordinates[j].name, p->point[j]);
    if (used >= TEXT_SIZE) memcpy(text + TEXT_SIZE - sizeof "...", "...", sizeof "...");
    return text;
}

/* `index` counts the doubles of one matrix. */
static const char *name_element(const probe *p, size_t index, char text[ELEMENT_SIZE])
{
    const size_t levels = p->source->levels, element = p->source->is_complex ? index / 2 : index;
    const char *part = index % 2 ? "Im " : "Re ";
    snprintf(text, ELEMENT_SIZE, "%sV[%zu,%zu]", p->source->is_complex ? part : "", element / levels, element % levels);
    return text;
}

static rh_status check_finite(const probe *p, rh_error *error)
{
    char element[ELEMENT_SIZE], point[TEXT_SIZE];
    const size_t size = p->matrix_size;
    for (size_t i = 0; i < size; i++)
        if (!isfinite(p->value[i]))
            return RH_FAIL(error, RH_BAD_INPUT, "%s: the %s's %s is %s at %s", p->source->name, p->source->noun,
                           name_element(p, i, element), isnan(p->value[i]) ? "NaN" : "infinite", name_point(p, point));
    for (size_t i = 0; i < p->source->dimension * size; i++)
        if (!isfinite(p->gradient[i]))
            return RH_FAIL(error, RH_BAD_INPUT, "%s: the %s's gradient of %s along %s is %s at %s", p->source->name,
                           p->source->noun, name_element(p, i % size, element), p->source->coordinates[i / size].name,
                           isnan(p->gradient[i]) ? "NaN" : "infinite", name_point(p, point));
    return RH_OK;
}

rh_status rh_source_explain(const rh_source *source, const double *point, rh_error *error)
{
    probe p;
    rh_status status = probe_init(&p, source, error);
    if (status == RH_OK) {
        memcpy(p.point, point, source->dimension * sizeof *point);
        rh_source_evaluate(source, 1, point, p.value, p.gradient);
        status = check_finite(&p, error);
    }
    rh_pool_free(&p.pool);
    return status;
}

static double largest(const double *values, size_t count)
{
    double most = 0;
    for (size_t i = 0; i < count; i++)
        most = fmax(most, fabs(values[i]));
    return most;
}

static rh_status check_hermitian(const probe *p, rh_error *error)
{
    char element[ELEMENT_SIZE], mirrored[ELEMENT_SIZE], point[TEXT_SIZE];
    const size_t levels = p->source->levels, width = p->source->is_complex ? 2 : 1;
    const double allowed = HERMITIAN_TOLERANCE * largest(p->value, p->matrix_size);
    for (size_t i = 0; i < p->matrix_size; i++) {
        const size_t row = i / width / levels, column = i / width % levels, part = i % width;
        const size_t mirror = (column * levels + row) * width + part;
        if (fabs(p->value[i] - (part ? -p->value[mirror] : p->value[mirror])) > allowed)
            return RH_FAIL(error, RH_BAD_INPUT,
                           "%s: the %s's V is not Hermitian at %s: %s is %.10g and %s is %.10g; fill both triangles",
                           p->source->name, p->source->noun, name_point(p, point), name_element(p, i, element),
                           p->value[i], name_element(p, mirror, mirrored), p->value[mirror]);
    }
    return RH_OK;
}

/* Tries one step along coordinate j, and gives true once every element has matched. */
static bool try_step(const probe *p, size_t j, double step)
{
    const double centre = p->point[j], upper = centre + step, lower = centre - step;
    p->point[j] = upper;
    rh_source_evaluate(p->source, 1, p->point, p->above, NULL);
    p->point[j] = lower;
    rh_source_evaluate(p->source, 1, p->point, p->below, NULL);
    p->point[j] = centre;

    const double *slopes = p->gradient + j * p->matrix_size;
    const double negligible = SLOPE_TOLERANCE * largest(slopes, p->matrix_size);
    bool all_matched = true;
    for (size_t i = 0; i < p->matrix_size; i++) {
        const double quotient = (p->above[i] - p->below[i]) / (upper - lower), miss = fabs(quotient - slopes[i]);
        const double rounding = 4 * DBL_EPSILON * fabs(p->value[i]) / step;
        if (miss <= SLOPE_TOLERANCE * (fabs(slopes[i]) + negligible) + rounding) p->matched[i] = true;
        if (isfinite(miss) && !(fabs(p->closest[i] - slopes[i]) < miss)) p->closest[i] = quotient;
        all_matched = all_matched && p->matched[i];
    }
    return all_matched;
}

static rh_status check_slopes(const probe *p, size_t j, rh_error *error)
{
    const rh_coordinate *coordinate = &p->source->coordinates[j];
    const size_t size = p->matrix_size;
    for (size_t i = 0; i < size; i++) {
        p->matched[i] = false;
        p->closest[i] = (double)NAN;
    }
    double step = LARGEST_STEP * (coordinate->boundary == RH_OPEN ? 1 : coordinate->upper - coordinate->lower);
    for (int k = 0; k < STEPS && !try_step(p, j, step); k++)
        step /= 3;

    char element[ELEMENT_SIZE], point[TEXT_SIZE];
    for (size_t i = 0; i < size; i++)
        if (!p->matched[i] && !isnan(p->closest[i]))
            return RH_FAIL(error, RH_BAD_INPUT,
                           "%s: the %s's gradient of %s along %s is %.8g, but finite differences give %.8g, at %s",
                           p->source->name, p->source->noun, name_element(p, i, element), coordinate->name,
                           p->gradient[j * size + i], p->closest[i], name_point(p, point));
    return RH_OK;
}

/* Irrational fractions keep clear of symmetry points, where wrong terms vanish. With no box to go by, the points
 * reach out to several distances, and every other one is all positive, as bond lengths are. */
static void place_point(const probe *p, size_t trial)
{
    for (size_t j = 0; j < p->source->dimension; j++) {
        const rh_coordinate *coordinate = &p->source->coordinates[j];
        const double fraction = 0.02 + 0.96 * fmod((double)(trial + 1) * (M_SQRT2 + M_PI * sqrt((double)j)), 1);
        if (coordinate->boundary == RH_OPEN)
            p->point[j] = ldexp(trial % 2 ? fraction : 2 * fraction - 1, (int)(trial / 2) - 1);
        else
            p->point[j] = coordinate->lower + fraction * (coordinate->upper - coordinate->lower);
    }
}

static rh_status check_trial_points(const probe *p, rh_error *error)
{
    const size_t enough = p->source->dimension > MANY_COORDINATES ? 2 : TRIAL_POINTS;
    size_t usable = 0;
    rh_error undefined = {""};
    for (size_t trial = 0; trial < TRIAL_POINTS && usable < enough; trial++) {
        place_point(p, trial);
        rh_source_evaluate(p->source, 1, p->point, p->value, p->gradient);
        /* V may be undefined where no density lies. The solvers say so if they meet such a point. */
        if (check_finite(p, &undefined) != RH_OK) continue;
        RH_TRY(check_hermitian(p, error));
        for (size_t j = 0; j < p->source->dimension; j++)
            RH_TRY(check_slopes(p, j, error));
        usable++;
    }
    if (usable > 0) return RH_OK;
    return RH_FAIL(error, RH_BAD_INPUT, "%s, and at every other point tried; a `box` can say where it is defined",
                   undefined.message);
}

/* The counts are shown with a sign, as a plug-in may have given a negative one. */
static rh_status check_shape(const rh_source *source, size_t dimension, rh_error *error)
{
    if (source->dimension != dimension)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: the %s's dimension is %td, but the case's is %zu", source->name,
                       source->noun, (ptrdiff_t)source->dimension, dimension);
    if (source->levels < 1 || source->levels > RH_MAX_LEVELS)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: the %s has %td levels; it must have from 1 to %d", source->name,
                       source->noun, (ptrdiff_t)source->levels, RH_MAX_LEVELS);
    return RH_OK;
}

static rh_status check_source(const rh_source *source, rh_error *error)
{
    probe p;
    rh_status status = probe_init(&p, source, error);
    if (status == RH_OK) status = check_trial_points(&p, error);
    rh_pool_free(&p.pool);
    return status;
}

rh_status rh_source_open(rh_source_opener opener, const rh_coordinate *coordinates, size_t dimension,
                         const rh_source **source, rh_error *error)
{
    RH_TRY(opener.open(opener.argument, coordinates, dimension, source, error));
    rh_status status = check_shape(*source, dimension, error);
    if (status == RH_OK) status = check_source(*source, error);
    if (status == RH_OK) return RH_OK;
    rh_source_close(*source);
    *source = NULL;
    return status;
}
