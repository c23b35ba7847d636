#include "pimd/survey/normal_modes.h"

#include "pimd/survey/axes.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

static const double difference_step = 1e-3; /* in thermal widths: anharmonicity then changes a curvature by 1e-6 */
/* Random displacements that find a Hessian's diagonal. One is enough if it has nothing else. */
enum { DIAGONAL_PROBES = 8 };

/* Descents crawl along soft valleys, so Newton's steps finish them, for as long as each gains this many k_B T. */
enum { MOST_NEWTON_STEPS = 4 };
static const double least_newton_gain = 0.01;

/* The axes serve as modes if that misjudges the free energy by less than this, in k_B T. Rings then jump cheaply. */
static const double most_axes_error = 0.5;
/* Of a curvature: a softer mode is a flat valley, whose true width the Hessian does not know. */
static const double least_curvature_share = 1e-9;
static const double flat_floor = 1e-6; /* in k_B T */
/* A mode is harmonic if the rise at one width is within this share of what its curvature foretells. */
static const double harmonic_misfit = 0.1;
/* A curvature that differs from the width's by more than this factor in frequency belongs to a cusp or a flat floor. */
static const double most_anharmonic_factor = 3;

/* Evaluations of the surface for each coordinate, with gradients counting three; and operations in dsyev over d^3. */
static const double evaluations_per_coordinate = 20, diagonalising_work = 2;

static bool is_diagonalised(const rh_case *c)
{
    return c->dimension <= RH_MOST_DIAGONALISED;
}

bool rh_gauge_open(rh_gauge *gauge, rh_surfaces *surfaces, const rh_survey *survey, rh_pool *pool)
{
    const size_t dimension = surfaces->c->dimension;
    *gauge = (rh_gauge){.surfaces = surfaces,
                        .survey = survey,
                        .point = RH_NEW(pool, double, dimension),
                        .direction = RH_NEW(pool, double, dimension),
                        .gradient = RH_NEW(pool, double, dimension),
                        .other_gradient = RH_NEW(pool, double, dimension),
                        .diagonal = RH_NEW(pool, double, dimension),
                        .eigenvalues = RH_NEW(pool, double, dimension),
                        .eigenvectors = RH_NEW(pool, double, is_diagonalised(surfaces->c) ? dimension *dimension : 0)};
    return !pool->failed;
}

double rh_oscillator_width(const rh_case *c, double frequency)
{
    return 1 / sqrt(2 * frequency * tanh(c->beta * frequency / 2));
}

double rh_measuring_work(const rh_case *c)
{
    const double dimension = (double)c->dimension;
    if (!is_diagonalised(c)) return evaluations_per_coordinate * DIAGONAL_PROBES * rh_surface_work(c);
    return evaluations_per_coordinate * dimension * rh_surface_work(c) + diagonalising_work * pow(dimension, 3);
}

/* At `distance` times gauge->direction from the well. */
static double energy_along(rh_gauge *gauge, const rh_well *well, double distance, double *gradient)
{
    for (size_t j = 0; j < gauge->surfaces->c->dimension; j++)
        gauge->point[j] = well->position[j] + distance * gauge->direction[j];
    return rh_surface_energy(gauge->surfaces, well->surface, gauge->point, gradient);
}

/* Leaves the Hessian times gauge->direction in gauge->gradient. */
static bool differentiate(rh_gauge *gauge, const rh_well *well)
{
    if (isnan(energy_along(gauge, well, 1, gauge->gradient) + energy_along(gauge, well, -1, gauge->other_gradient)))
        return false;
    for (size_t j = 0; j < gauge->surfaces->c->dimension; j++)
        gauge->gradient[j] = (gauge->gradient[j] - gauge->other_gradient[j]) / 2;
    return true;
}

/* C. Bekas, E. Kokiopoulou and Y. Saad, Appl. Numer. Math. 57, 1214 (2007). */
static bool probe_diagonal(rh_gauge *gauge, const rh_well *well)
{
    const rh_case *c = gauge->surfaces->c;
    memset(gauge->diagonal, 0, c->dimension * sizeof(double));
    for (int probe = 0; probe < DIAGONAL_PROBES; probe++) {
        for (size_t j = 0; j < c->dimension; j++)
            gauge->direction[j] =
                copysign(difference_step * gauge->survey->extents[j].width, rh_surfaces_draw(gauge->surfaces) - 0.5);
        if (!differentiate(gauge, well)) return false;
        for (size_t j = 0; j < c->dimension; j++)
            gauge->diagonal[j] += gauge->gradient[j] / (gauge->direction[j] * c->coordinates[j].mass * DIAGONAL_PROBES);
    }
    memcpy(gauge->eigenvalues, gauge->diagonal, c->dimension * sizeof(double));
    return true;
}

static bool diagonalise(rh_gauge *gauge, const rh_well *well)
{
    const rh_case *c = gauge->surfaces->c;
    const size_t dimension = c->dimension;
    if (!is_diagonalised(c)) return probe_diagonal(gauge, well);
    for (size_t i = 0; i < dimension; i++) {
        memset(gauge->direction, 0, dimension * sizeof(double));
        gauge->direction[i] = difference_step * gauge->survey->extents[i].width;
        if (!differentiate(gauge, well)) return false;
        for (size_t j = 0; j < dimension; j++)
            gauge->eigenvectors[i * dimension + j] =
                gauge->gradient[j] / (gauge->direction[i] * sqrt(c->coordinates[i].mass * c->coordinates[j].mass));
        gauge->diagonal[i] = gauge->eigenvectors[i * dimension + i];
    }
    const lapack_int order = (lapack_int)dimension;
    return LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'U', order, gauge->eigenvectors, order, gauge->eigenvalues) == 0;
}

static bool lies_in_boxes(const rh_case *c, const double *point)
{
    for (size_t j = 0; j < c->dimension; j++) {
        const rh_coordinate *x = &c->coordinates[j];
        if (x->boundary == RH_BOXED && (point[j] < x->lower || point[j] > x->upper)) return false;
    }
    return true;
}

/* True if the well has moved. */
static bool take_newton_step(rh_gauge *gauge, rh_well *well)
{
    const rh_case *c = gauge->surfaces->c;
    const size_t dimension = c->dimension;
    if (!is_diagonalised(c)) return false;
    rh_surface_energy(gauge->surfaces, well->surface, well->position, gauge->gradient);
    memset(gauge->direction, 0, dimension * sizeof(double));
    for (size_t k = 0; k < dimension; k++) {
        if (!(gauge->eigenvalues[k] > least_curvature_share * gauge->eigenvalues[dimension - 1])) continue;
        const double *mode = gauge->eigenvectors + k * dimension;
        double slope = 0;
        for (size_t j = 0; j < dimension; j++)
            slope += mode[j] * gauge->gradient[j] / sqrt(c->coordinates[j].mass);
        for (size_t j = 0; j < dimension; j++)
            gauge->direction[j] -= slope / gauge->eigenvalues[k] * mode[j] / sqrt(c->coordinates[j].mass);
    }
    const double energy = energy_along(gauge, well, 1, NULL);
    if (!(c->beta * (well->energy - energy) > least_newton_gain) || !lies_in_boxes(c, gauge->point)) return false;
    well->energy = energy;
    memcpy(well->position, gauge->point, dimension * sizeof(double));
    return true;
}

/* By how much oscillators along the axes overstate the classical free energy: -ln(det H / product of H_jj) / 2. */
static double axes_error(const rh_gauge *gauge)
{
    const rh_case *c = gauge->surfaces->c;
    double error = 0;
    for (size_t j = 0; j < c->dimension; j++) {
        const double least = least_curvature_share * pow(gauge->survey->frequencies.stiffest, 2);
        error += log(fmax(gauge->diagonal[j], least) / fmax(gauge->eigenvalues[j], least)) / 2;
    }
    return error;
}

/* One mode, in mass-weighted coordinates. */
typedef struct {
    double frequency, offset; /* of the oscillator that stands in for it, and of that one's centre */
} mode_fit;

static bool is_harmonic(rh_gauge *gauge, const rh_well *well, double frequency)
{
    const double width = rh_oscillator_width(gauge->surfaces->c, frequency);
    for (int way = -1; way <= 1; way += 2) {
        const double rise = energy_along(gauge, well, way * width, NULL) - well->energy;
        if (!(fabs(2 * rise / pow(frequency * width, 2) - 1) < harmonic_misfit)) return false;
    }
    return true;
}

/* Along gauge->direction, which has unit mass. The frequency is NaN if the surface does not rise both ways. */
static mode_fit fit_mode(rh_gauge *gauge, const rh_well *well, double curvature)
{
    const rh_case *c = gauge->surfaces->c;
    if (curvature > 0 && is_harmonic(gauge, well, sqrt(curvature))) return (mode_fit){.frequency = sqrt(curvature)};
    rh_line line = {.origin = well->position,
                    .direction = gauge->direction,
                    .limit = (double)INFINITY,
                    .surface = well->surface,
                    .is_shallow = true,
                    .point = gauge->point};
    for (size_t j = 0; j < c->dimension; j++) {
        const rh_coordinate *x = &c->coordinates[j];
        if (x->boundary == RH_PERIODIC && gauge->direction[j] != 0)
            line.limit = fmin(line.limit, (x->upper - x->lower) / fabs(2 * gauge->direction[j]));
    }
    rh_well_axis axis;
    rh_error unused;
    bool rises = true;
    for (size_t way = 0; way < 2; way++) {
        rises &= rh_ascend(gauge->surfaces, &line, &axis.ways[way], &unused) == RH_OK;
        for (size_t j = 0; j < c->dimension; j++)
            gauge->direction[j] = -gauge->direction[j];
    }
    if (!rises) return (mode_fit){.frequency = (double)NAN};
    /* A side that is open to a deeper well says nothing of this one's width. */
    gauge->is_saddle = axis.ways[0].spills && axis.ways[1].spills && !(curvature > 0);
    if (axis.ways[0].spills && axis.ways[1].spills) return (mode_fit){.frequency = sqrt(curvature)};
    for (size_t way = 0; way < 2; way++)
        if (axis.ways[way].spills) axis.ways[way] = axis.ways[1 - way];
    rh_axis_from_ways(&axis, 1, c->beta);
    return (mode_fit){.frequency = axis.frequency, .offset = (axis.ways[0].width - axis.ways[1].width) / 2};
}

static bool fit_modes(rh_gauge *gauge, const rh_well *well, double *frequencies, double *centre)
{
    const rh_case *c = gauge->surfaces->c;
    const double *curvatures = well->shape.modes ? gauge->eigenvalues : gauge->diagonal;
    memcpy(centre, well->position, c->dimension * sizeof(double));
    for (size_t k = 0; k < c->dimension; k++) {
        if (!is_diagonalised(c)) {
            const double of_deepest = gauge->survey->wells[0].shape.frequencies[k];
            const bool is_flat = !(curvatures[k] > difference_step * of_deepest * of_deepest);
            frequencies[k] = is_flat ? of_deepest : sqrt(curvatures[k]);
            continue;
        }
        for (size_t j = 0; j < c->dimension; j++)
            gauge->direction[j] = rh_mode_component(&well->shape, c->dimension, k, j) / sqrt(c->coordinates[j].mass);
        const mode_fit fit = fit_mode(gauge, well, curvatures[k]);
        if (!(fit.frequency > 0)) return false;
        frequencies[k] = fit.frequency;
        for (size_t j = 0; j < c->dimension; j++)
            centre[j] += fit.offset * gauge->direction[j];
    }
    return true;
}

static void note_normal_frequencies(const rh_gauge *gauge, const rh_well_shape *shape, double *normal)
{
    const size_t dimension = gauge->surfaces->c->dimension;
    const double *curvatures = shape->modes ? gauge->eigenvalues : gauge->diagonal;
    bool is_regular = true;
    for (size_t k = 0; k < dimension; k++)
        is_regular &= fabs(log(sqrt(curvatures[k]) / shape->frequencies[k])) < log(most_anharmonic_factor);
    for (size_t k = 0; k < dimension; k++)
        normal[k] = is_regular ? sqrt(fmax(gauge->eigenvalues[k], 0)) : shape->frequencies[k];
}

bool rh_measure_well(rh_gauge *gauge, rh_well *well, rh_pool *pool)
{
    const rh_case *c = gauge->surfaces->c;
    const size_t dimension = c->dimension;
    int steps = 0;
    gauge->is_saddle = false;
    do
        if (!diagonalise(gauge, well)) return false;
    while (steps++ < MOST_NEWTON_STEPS && take_newton_step(gauge, well));
    const double error = axes_error(gauge);
    double *modes = error > most_axes_error ? RH_NEW(pool, double, dimension *dimension) : NULL;
    double *frequencies = RH_NEW(pool, double, dimension), *centre = RH_NEW(pool, double, dimension);
    double *normal = RH_NEW(pool, double, dimension);
    if (pool->failed) return false;
    if (modes) memcpy(modes, gauge->eigenvectors, dimension * dimension * sizeof(double));
    rh_well measured = *well;
    measured.shape = (rh_well_shape){.centre = centre, .modes = modes, .frequencies = frequencies};
    if (!fit_modes(gauge, &measured, frequencies, centre)) return false;
    note_normal_frequencies(gauge, &measured.shape, normal);
    measured.normal_frequencies = normal;
    measured.free_energy = c->beta * (well->energy - gauge->survey->wells[0].energy) +
                           rh_oscillators_free_energy(c, frequencies) - (modes ? 0 : error);
    /* On a flat floor a descent stops anywhere, perhaps against a wall, where rings would start badly. */
    const double rise = rh_surface_energy(gauge->surfaces, well->surface, centre, NULL) - well->energy;
    if (c->beta * rise < flat_floor) memcpy(well->position, centre, dimension * sizeof(double));
    *well = measured;
    return true;
}

double rh_shape_distance(const rh_case *c, const rh_well_shape *shape, const double *origin, const double *point)
{
    double sum = 0;
    for (size_t k = 0; k < c->dimension; k++) {
        double along = 0;
        for (size_t j = shape->modes ? 0 : k; j < (shape->modes ? c->dimension : k + 1); j++)
            along += rh_mode_component(shape, c->dimension, k, j) * sqrt(c->coordinates[j].mass) *
                     rh_separation(&c->coordinates[j], point[j], origin[j]);
        sum += c->beta * pow(shape->frequencies[k] * along, 2);
    }
    return sum;
}

static double overlap_of_modes(const rh_well_shape *a, const rh_well_shape *b, size_t dimension, size_t k, size_t l)
{
    if (!a->modes) return rh_mode_component(b, dimension, l, k);
    if (!b->modes) return a->modes[k * dimension + l];
    double sum = 0;
    for (size_t j = 0; j < dimension; j++)
        sum += a->modes[k * dimension + j] * b->modes[l * dimension + j];
    return sum;
}

double rh_shape_divergence(const rh_case *c, const rh_well_shape *a, const rh_well_shape *b)
{
    const bool are_axes = !a->modes && !b->modes;
    double sum = 0;
    for (size_t k = 0; k < c->dimension; k++) {
        for (size_t l = are_axes ? k : 0; l < (are_axes ? k + 1 : c->dimension); l++) {
            const double ratio = a->frequencies[k] / b->frequencies[l];
            sum += pow(overlap_of_modes(a, b, c->dimension, k, l) * (ratio - 1 / ratio), 2) / 2;
        }
    }
    return sum;
}
