/* Finds a source's faults: values that are not finite, a matrix that is not Hermitian, and a gradient that is not
 *
 *     (V(q + h e_j) - V(q - h e_j)) / 2h
 *
 * for any h. No one step suits every potential, but a right gradient matches at some step and a wrong one at none.
 *
 * That takes many evaluations, so it is done only at points that fail a quicker and stricter test. For one short step d
 * along all coordinates at once, V(q + d) - V(q) = d . (grad V(q) + grad V(q + d)) / 2, but for terms in d^3. */
#include "common/potential/source_check.h"

#include "common/potential/source_record.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    TRIAL_POINTS = 12,      /* two at each of six distances, from 1/2 to 16 bohr */
    MANY_COORDINATES = 500, /* each costs two evaluations or more at each point */
    FEW_POINTS = 2,         /* are enough with more coordinates than that */
    POINTS_OF_ATOMS = 6,    /* they lie near the case's geometry, where the density is */
    STEPS = 11              /* down to 2e-7 of the length: below that, rounding is all that a difference shows */
};

static const double largest_step = 1e-2; /* as a part of the period or the box, or in bohr */
static const double step_ratio = 3;
static const double edge_margin = 0.02; /* of a period or a box, which the largest step then does not leave */

static const double atoms_reach = 0.3; /* in bohr, along each axis: a few thermal widths of a bond */

static const double quick_step = 1e-4;      /* in the units of the largest step */
static const double quick_tolerance = 1e-6; /* of the terms of d . grad V, so that a slip in a small one still shows */

/* In seconds. Above this it is quicker to look an answer up than to ask for it again. */
static const double costly_evaluation = 5e-5;

static const double slope_tolerance = 1e-4; /* relative: above a good difference's error, and below a slip's */
static const double value_rounding = 4 * DBL_EPSILON; /* relative, of V */
static const double hermitian_tolerance = 1e-10;      /* of the largest element: the triangles may round differently */

enum { TEXT_SIZE = 400, ELEMENT_SIZE = 64 };

/* V and its gradient at one point, and room to work around it. */
typedef struct {
    const rh_source *source;
    const rh_atoms *atoms;
    size_t matrix_size;
    double *point, *value, *gradient;
    double *next_point, *next_gradient; /* of the quick test, whose V goes to `above` */
    double *above, *below, *closest;    /* V a step to each side, and the difference quotient nearest to the gradient */
    bool *matched;
    rh_pool pool;
} source_probe;

static rh_status probe_init(source_probe *probe, const rh_source *source, rh_error *error)
{
    *probe = (source_probe){.source = source, .matrix_size = rh_source_matrix_size(source)};
    const size_t size = probe->matrix_size;
    probe->point = RH_NEW(&probe->pool, double, probe->source->dimension);
    probe->value = RH_NEW(&probe->pool, double, size);
    probe->gradient = rh_pool_alloc(&probe->pool, probe->source->dimension, size * sizeof(double));
    probe->next_point = RH_NEW(&probe->pool, double, probe->source->dimension);
    probe->next_gradient = rh_pool_alloc(&probe->pool, probe->source->dimension, size * sizeof(double));
    probe->above = RH_NEW(&probe->pool, double, size);
    probe->below = RH_NEW(&probe->pool, double, size);
    probe->closest = RH_NEW(&probe->pool, double, size);
    probe->matched = RH_NEW(&probe->pool, bool, size);
    return probe->pool.failed ? RH_OUT_OF_MEMORY(error) : RH_OK;
}

static const char *name_point(const source_probe *probe, char text[TEXT_SIZE])
{
    size_t used = 0;
    text[0] = '\0';
    for (size_t j = 0; j < probe->source->dimension && used < TEXT_SIZE; j++)
        used += (size_t)snprintf(text + used, TEXT_SIZE - used, "%s%s = %.10g", j ? ", " : "",
                                 probe->source->coordinates[j].name, probe->point[j]);
    if (used >= TEXT_SIZE) memcpy(text + TEXT_SIZE - sizeof "...", "...", sizeof "...");
    return text;
}

/* `index` counts the doubles of one matrix. */
static const char *name_element(const source_probe *probe, size_t index, char text[ELEMENT_SIZE])
{
    const size_t levels = probe->source->levels, element = probe->source->is_complex ? index / 2 : index;
    const char *part = index % 2 ? "Im " : "Re ";
    snprintf(text, ELEMENT_SIZE, "%sV[%zu,%zu]", probe->source->is_complex ? part : "", element / levels,
             element % levels);
    return text;
}

static rh_status check_finite(const source_probe *probe, rh_error *error)
{
    char element[ELEMENT_SIZE], point[TEXT_SIZE];
    const size_t size = probe->matrix_size;
    for (size_t i = 0; i < size; i++)
        if (!isfinite(probe->value[i]))
            return RH_FAIL(error, RH_BAD_INPUT, "%s: the %s's %s is %s at %s", probe->source->name, probe->source->noun,
                           name_element(probe, i, element), isnan(probe->value[i]) ? "NaN" : "infinite",
                           name_point(probe, point));
    for (size_t i = 0; i < probe->source->dimension * size; i++)
        if (!isfinite(probe->gradient[i]))
            return RH_FAIL(error, RH_BAD_INPUT, "%s: the %s's gradient of %s along %s is %s at %s", probe->source->name,
                           probe->source->noun, name_element(probe, i % size, element),
                           probe->source->coordinates[i / size].name, isnan(probe->gradient[i]) ? "NaN" : "infinite",
                           name_point(probe, point));
    return RH_OK;
}

rh_status rh_source_explain(const rh_source *source, const double *point, rh_error *error)
{
    source_probe probe;
    rh_status status = probe_init(&probe, source, error);
    if (status == RH_OK) {
        memcpy(probe.point, point, source->dimension * sizeof *point);
        rh_source_evaluate(source, 1, point, probe.value, probe.gradient);
        status = check_finite(&probe, error);
    }
    rh_pool_free(&probe.pool);
    return status;
}

static double largest(const double *values, size_t count)
{
    double most = 0;
    for (size_t i = 0; i < count; i++)
        most = fmax(most, fabs(values[i]));
    return most;
}

static rh_status check_hermitian(const source_probe *probe, rh_error *error)
{
    char element[ELEMENT_SIZE], mirrored[ELEMENT_SIZE], point[TEXT_SIZE];
    const size_t levels = probe->source->levels, width = probe->source->is_complex ? 2 : 1;
    const double allowed = hermitian_tolerance * largest(probe->value, probe->matrix_size);
    for (size_t i = 0; i < probe->matrix_size; i++) {
        const size_t row = i / width / levels, column = i / width % levels, part = i % width;
        const size_t mirror = (column * levels + row) * width + part;
        const double conjugate = part ? -probe->value[mirror] : probe->value[mirror];
        if (fabs(probe->value[i] - conjugate) > allowed)
            return RH_FAIL(error, RH_BAD_INPUT,
                           "%s: the %s's V is not Hermitian at %s: %s is %.10g and %s is %.10g; fill both triangles",
                           probe->source->name, probe->source->noun, name_point(probe, point),
                           name_element(probe, i, element), probe->value[i], name_element(probe, mirror, mirrored),
                           probe->value[mirror]);
    }
    return RH_OK;
}

/* Tries one step along coordinate j, and gives true once every element has matched. */
static bool try_step(const source_probe *probe, size_t j, double step)
{
    const double centre = probe->point[j], upper = centre + step, lower = centre - step;
    probe->point[j] = upper;
    rh_source_evaluate(probe->source, 1, probe->point, probe->above, NULL);
    probe->point[j] = lower;
    rh_source_evaluate(probe->source, 1, probe->point, probe->below, NULL);
    probe->point[j] = centre;

    const double *slopes = probe->gradient + j * probe->matrix_size;
    const double negligible = slope_tolerance * largest(slopes, probe->matrix_size);
    bool all_matched = true;
    for (size_t i = 0; i < probe->matrix_size; i++) {
        const double quotient = (probe->above[i] - probe->below[i]) / (upper - lower);
        const double miss = fabs(quotient - slopes[i]);
        const double rounding = value_rounding * fabs(probe->value[i]) / step;
        if (miss <= slope_tolerance * (fabs(slopes[i]) + negligible) + rounding) probe->matched[i] = true;
        if (isfinite(miss) && !(fabs(probe->closest[i] - slopes[i]) < miss)) probe->closest[i] = quotient;
        all_matched = all_matched && probe->matched[i];
    }
    return all_matched;
}

static double length_of(const rh_coordinate *coordinate)
{
    return coordinate->boundary == RH_OPEN ? 1 : coordinate->upper - coordinate->lower;
}

static double irrational_fraction(size_t trial, size_t j)
{
    return fmod((double)(trial + 1) * (M_SQRT2 + M_PI * sqrt((double)j)), 1);
}

/* Each coordinate moves by its own part of the step, from a half to all, so that no two slips cancel. */
static bool passes_quick_test(const source_probe *probe, size_t trial)
{
    const size_t dimension = probe->source->dimension, size = probe->matrix_size;
    for (size_t j = 0; j < dimension; j++)
        probe->next_point[j] = probe->point[j] + quick_step * length_of(&probe->source->coordinates[j]) *
                                                     (1 + irrational_fraction(TRIAL_POINTS + trial, j)) / 2;
    rh_source_evaluate(probe->source, 1, probe->next_point, probe->above, probe->next_gradient);
    for (size_t i = 0; i < size; i++) {
        double rise = 0, scale = 0;
        for (size_t j = 0; j < dimension; j++) {
            const double slope = (probe->gradient[j * size + i] + probe->next_gradient[j * size + i]) / 2;
            const double term = slope * (probe->next_point[j] - probe->point[j]);
            rise += term;
            scale = hypot(scale, term);
        }
        if (!(fabs(probe->above[i] - probe->value[i] - rise) <= quick_tolerance * scale)) return false;
    }
    return true;
}

/* The quick test never asks for V alone, which a source may compute in another way. */
static bool gives_same_value_alone(const source_probe *probe)
{
    rh_source_evaluate(probe->source, 1, probe->point, probe->above, NULL);
    for (size_t i = 0; i < probe->matrix_size; i++)
        if (!(fabs(probe->above[i] - probe->value[i]) <= value_rounding * fabs(probe->value[i]))) return false;
    return true;
}

static rh_status check_slopes(const source_probe *probe, size_t j, rh_error *error)
{
    const rh_coordinate *coordinate = &probe->source->coordinates[j];
    const size_t size = probe->matrix_size;
    for (size_t i = 0; i < size; i++) {
        probe->matched[i] = false;
        probe->closest[i] = (double)NAN;
    }
    double step = largest_step * length_of(coordinate);
    for (int k = 0; k < STEPS && !try_step(probe, j, step); k++)
        step /= step_ratio;

    char element[ELEMENT_SIZE], point[TEXT_SIZE];
    for (size_t i = 0; i < size; i++)
        if (!probe->matched[i] && !isnan(probe->closest[i]))
            return RH_FAIL(error, RH_BAD_INPUT,
                           "%s: the %s's gradient of %s along %s is %.8g, but finite differences give %.8g, at %s",
                           probe->source->name, probe->source->noun, name_element(probe, i, element), coordinate->name,
                           probe->gradient[j * size + i], probe->closest[i], name_point(probe, point));
    return RH_OK;
}

/* Irrational fractions keep clear of symmetry points, where wrong terms vanish. With no box to go by, the points
 * reach out to several distances, and every other one is all positive, as bond lengths are. */
static void place_point(const source_probe *probe, size_t trial)
{
    for (size_t j = 0; j < probe->source->dimension; j++) {
        const rh_coordinate *coordinate = &probe->source->coordinates[j];
        const double fraction = edge_margin + (1 - 2 * edge_margin) * irrational_fraction(trial, j);
        if (probe->atoms)
            probe->point[j] = probe->atoms->geometry[j] + atoms_reach * (2 * fraction - 1);
        else if (coordinate->boundary == RH_OPEN)
            probe->point[j] = ldexp(trial % 2 ? fraction : 2 * fraction - 1, (int)(trial / 2) - 1);
        else
            probe->point[j] = coordinate->lower + fraction * (coordinate->upper - coordinate->lower);
    }
}

static rh_status check_trial_points(const source_probe *probe, rh_error *error)
{
    const size_t usual = probe->atoms ? POINTS_OF_ATOMS : TRIAL_POINTS;
    const size_t enough = probe->source->dimension > MANY_COORDINATES ? FEW_POINTS : usual;
    size_t usable = 0;
    rh_error undefined = {""};
    for (size_t trial = 0; trial < TRIAL_POINTS && usable < enough; trial++) {
        place_point(probe, trial);
        rh_source_evaluate(probe->source, 1, probe->point, probe->value, probe->gradient);
        /* V may be undefined where no density lies. The solvers say so if they meet such a point. */
        if (check_finite(probe, &undefined) != RH_OK) continue;
        RH_TRY(check_hermitian(probe, error));
        const bool is_cleared = passes_quick_test(probe, trial) && (usable > 0 || gives_same_value_alone(probe));
        for (size_t j = 0; j < probe->source->dimension && !is_cleared; j++)
            RH_TRY(check_slopes(probe, j, error));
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

static rh_status check_source(const rh_source *source, const rh_atoms *atoms, rh_error *error)
{
    source_probe probe;
    rh_status status = probe_init(&probe, source, error);
    probe.atoms = atoms;
    const double started = rh_seconds();
    if (status == RH_OK) status = check_trial_points(&probe, error);
    if (rh_seconds() - started > costly_evaluation * (double)rh_source_evaluations(source)) rh_source_remember(source);
    rh_pool_free(&probe.pool);
    return rh_source_overrule(source, status, error);
}

rh_status rh_source_open(rh_source_opener opener, const rh_source_space *space, const rh_source **source,
                         rh_error *error)
{
    RH_TRY(opener.open(opener.argument, space, source, error));
    const bool tests_itself = (*source)->find_marks != NULL;
    rh_status status = check_shape(*source, space->dimension, error);
    if (status == RH_OK) status = rh_source_add_record(source, error);
    if (status == RH_OK && !tests_itself) status = check_source(*source, space->atoms, error);
    if (status == RH_OK) return RH_OK;
    rh_source_close(*source);
    *source = NULL;
    return status;
}
