#include "pimd/plan/anchor.h"

#include "pimd/survey/normal_modes.h"
#include "pimd/survey/windings.h"

#include <math.h>

/* All dense factors together have no more elements than this, which is 128 MB. The other wells go by their axes. */
static const double most_dense_elements = 1 << 24;
/* A pivot keeps this share of its diagonal element, even if the well is too soft for the springs' share of it. */
static const double least_pivot_share = 1e-9;
/* In periods. A normal density this wide is uniform on the circle to 1%, and two images on each side hold it. */
static const double widest_centroid = 0.5;
/* Windings are drawn up to this action, and never more than so many. */
static const double rarest_winding = 12, most_turns = 1000;

static double beta_n_of(const rh_anchor_request *request)
{
    return request->system->c.beta / (double)request->beads;
}

/* [coordinate][ring mode]: how far the beads move for a unit of y. Correlations between fields are left out. */
static const double *find_reaches(const rh_anchor_request *request, rh_pool *pool)
{
    const rh_system *system = request->system;
    const size_t beads = request->beads;
    double *reaches = RH_NEW(pool, double, system->c.dimension *beads);
    if (!reaches) return NULL;
    for (size_t i = 0; i < system->nuclei * beads; i++)
        reaches[i] = 1;
    for (const rh_field_group *group = system->groups; group < system->groups + system->group_count; group++)
        for (size_t a = 0; a < system->spectra[group->spectrum].fields; a++)
            for (size_t k = 0; k < beads; k++)
                reaches[(group->first + a) * beads + k] =
                    request->gaussian->maps[group->spectrum][rh_packed(a, a) * beads + k];
    return reaches;
}

/* Of the well's potential, less the part that the springs hold. */
static double curvature_in_links(const rh_anchor_request *request, const rh_well_shape *shape, size_t i, size_t j)
{
    const rh_case *c = &request->system->c;
    const rh_direction *direction = &request->gaussian->directions[j];
    if (i == j) {
        const double held = j < request->system->nuclei ? direction->mass * pow(direction->oscillator.frequency, 2) : 1;
        return direction->mass * rh_curvature_of_axis(shape, c->dimension, j) - held;
    }
    double sum = 0;
    for (size_t k = 0; k < c->dimension; k++)
        sum += shape->modes[k * c->dimension + i] * shape->modes[k * c->dimension + j] * pow(shape->frequencies[k], 2);
    return sqrt(c->coordinates[i].mass * direction->mass) * sum;
}

static double *find_precisions(const rh_anchor_request *request, const rh_well_shape *shape, const rh_anchor_well *well,
                               const double *reaches, rh_pool *pool)
{
    const size_t beads = request->beads, dimension = request->system->c.dimension;
    const double beta_n = beta_n_of(request);
    double *precisions = RH_NEW(pool, double, (well->is_dense ? rh_packed(dimension, 0) : dimension) * beads);
    for (size_t i = 0; i < dimension && precisions; i++) {
        for (size_t j = well->is_dense ? 0 : i; j <= i; j++) {
            const double curvature = curvature_in_links(request, shape, i, j);
            for (size_t k = 0; k < beads; k++)
                precisions[rh_anchor_element(well, i, j) * beads + k] =
                    beta_n * curvature * reaches[i * beads + k] * reaches[j * beads + k] +
                    (i == j ? rh_spring_of_mode(request->gaussian, i, k, beta_n) : 0);
        }
    }
    return precisions;
}

/* Cholesky's, in place, for all ring modes side by side. */
static void factorise(const rh_anchor_well *well, size_t dimension, size_t beads, double *matrix)
{
    for (size_t i = 0; i < dimension; i++) {
        const size_t first = well->is_dense ? 0 : i;
        for (size_t j = first; j <= i; j++) {
            double *element = matrix + rh_anchor_element(well, i, j) * beads;
            const double *pivot = matrix + rh_anchor_element(well, j, j) * beads;
            const double least = least_pivot_share * fabs(element[0]);
            for (size_t l = first; l < j; l++)
                for (size_t k = 0; k < beads; k++)
                    element[k] -= matrix[rh_packed(i, l) * beads + k] * matrix[rh_packed(j, l) * beads + k];
            for (size_t k = 0; k < beads; k++)
                element[k] = i == j ? sqrt(fmax(fabs(element[k]), least)) : element[k] / pivot[k];
        }
    }
}

static void finish_well(const rh_anchor_request *request, double *precisions, rh_anchor_well *well)
{
    const rh_case *c = &request->system->c;
    const size_t beads = request->beads;
    for (size_t j = 0; j < c->dimension; j++) {
        const rh_coordinate *x = &c->coordinates[j];
        double *of_centroid = precisions + rh_anchor_element(well, j, j) * beads;
        if (x->boundary == RH_PERIODIC)
            *of_centroid = fmax(*of_centroid, pow(widest_centroid * (x->upper - x->lower), -2) / (double)beads);
    }
    factorise(well, c->dimension, beads, precisions);
    well->factors = precisions;
    for (size_t j = 0; j < c->dimension; j++) {
        const double *diagonal = precisions + rh_anchor_element(well, j, j) * beads;
        well->log_root_of_centroid += log(diagonal[0]);
        for (size_t k = 0; k < beads; k++)
            well->log_root += log(diagonal[k]);
    }
}

/* A single turn has the action of the best path that the survey found, and at least that of a free rotor. */
static rh_anchor_winding winding_of(const rh_anchor_request *request, size_t j)
{
    const rh_case *c = &request->system->c;
    if (!rh_may_wind(c, j)) return (rh_anchor_winding){0};
    rh_anchor_winding winding = {.action = rh_winding_action(c, j)};
    const rh_survey *survey = request->survey;
    for (const rh_winding *found = survey->windings; found < survey->windings + survey->winding_count; found++) {
        double turns = 0;
        for (size_t i = 0; i < c->dimension; i++)
            turns += fabs(found->turns[i]);
        if (turns == 1 && found->turns[j] != 0 && isfinite(found->action))
            winding.action = fmax(winding.action, found->action);
    }
    winding.most = (int)fmin(floor(sqrt(rarest_winding / winding.action)), most_turns);
    double sum = 1;
    for (int n = 1; n <= winding.most; n++)
        sum += 2 * exp(-winding.action * n * n);
    winding.log_sum = log(sum);
    return winding;
}

static rh_anchor anchor_with(const rh_anchor_request *request, const rh_anchor_well *wells, size_t count, rh_pool *pool)
{
    const size_t dimension = request->system->c.dimension;
    rh_anchor_winding *windings = RH_NEW(pool, rh_anchor_winding, dimension);
    const rh_anchor anchor = {
        .wells = wells, .count = count, .shares = RH_NEW(pool, double, count), .windings = windings};
    if (pool->failed) return anchor;
    for (size_t j = 0; j < dimension; j++)
        windings[j] = winding_of(request, j);
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += exp(wells[i].log_prior);
    for (size_t i = 0; i < count; i++)
        anchor.shares[i] = exp(wells[i].log_prior) / total;
    return anchor;
}

rh_anchor rh_anchor_of_wells(const rh_anchor_request *request, rh_pool *pool)
{
    const rh_survey *survey = request->survey;
    rh_anchor_well *wells = RH_NEW(pool, rh_anchor_well, survey->well_count);
    const double *reaches = find_reaches(request, pool);
    const double dense_size = (double)(rh_packed(request->system->c.dimension, 0) * request->beads);
    double room = most_dense_elements;
    for (size_t i = 0; i < survey->well_count && !pool->failed; i++) {
        const rh_well_shape *shape = &survey->wells[i].shape;
        if (i > 0 && shape->frequencies == survey->wells[0].shape.frequencies) {
            wells[i] = wells[0];
        } else {
            wells[i].is_dense = shape->modes && dense_size <= room;
            if (wells[i].is_dense) room -= dense_size;
            double *precisions = find_precisions(request, shape, &wells[i], reaches, pool);
            if (precisions) finish_well(request, precisions, &wells[i]);
        }
        wells[i].centre = shape->centre;
        wells[i].log_prior = -survey->wells[i].free_energy;
    }
    return anchor_with(request, wells, survey->well_count, pool);
}

/* Each measured number adds its noise to the misfit. So one coordinate's precisions are changed by a common factor for
 * each octave of its ring modes: those from `first` to twice that, with their twins. */
static void fit_octave(const double *variances, size_t beads, size_t first, double *precisions)
{
    double sum = 0, count = 0;
    for (size_t k = first; k < 2 * first && 2 * k <= beads; k++) {
        sum += (variances[k] + variances[beads - k]) * precisions[k];
        count += 2;
    }
    for (size_t k = first; k < 2 * first && 2 * k <= beads && sum > 0; k++)
        precisions[k] = precisions[beads - k] = precisions[k] * count / sum;
}

rh_anchor rh_fitted_anchor(const rh_anchor_request *request, rh_ring_moments moments, rh_pool *pool)
{
    const size_t beads = request->beads;
    rh_anchor_well *well = RH_NEW(pool, rh_anchor_well, 1);
    const double *reaches = find_reaches(request, pool);
    double *precisions =
        pool->failed ? NULL : find_precisions(request, &request->survey->wells[0].shape, well, reaches, pool);
    if (!precisions) return (rh_anchor){0};
    for (size_t j = 0; j < request->system->c.dimension; j++) {
        const double *variances = moments.variances + j * beads;
        if (variances[0] > 0) precisions[j * beads] = 1 / variances[0];
        for (size_t first = 1; 2 * first <= beads; first *= 2)
            fit_octave(variances, beads, first, precisions + j * beads);
    }
    well->centre = moments.centre;
    finish_well(request, precisions, well);
    return anchor_with(request, well, 1, pool);
}
