#include "pimd/survey/surface.h"

#include <Random123/philox.h>
#include <lapacke.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* In couplings or k_B T. A level that lies higher is moved down to here, which shifts the lowest by 1e-7 of that. */
static const double highest_level = 1e7;
static const double eigensolver_work = 10; /* operations, over the cube of the levels */
static const double named_share = 0.2;     /* of a direction's largest component: a message leaves out smaller ones */

enum { FEW_LEVELS = 8, MOST_LEVELS_IN_0_1 = 64 };

bool rh_surfaces_open(rh_surfaces *surfaces, const rh_case *c, rh_pool *pool)
{
    const size_t levels = c->levels;
    *surfaces = (rh_surfaces){.c = c,
                              .evaluator = rh_evaluator_new(c),
                              .potential = RH_NEW(pool, double complex, levels *levels),
                              .state = RH_NEW(pool, double complex, levels),
                              .work = RH_NEW(pool, double complex, levels *levels)};
    return surfaces->evaluator && !pool->failed;
}

void rh_surfaces_close(rh_surfaces *surfaces)
{
    rh_evaluator_free(surfaces->evaluator);
}

static double lower_of_two(const double complex *v, double complex *state)
{
    const double half_gap = creal(v[3] - v[0]) / 2, radius = hypot(half_gap, cabs(v[1]));
    const double major = fabs(half_gap) + radius, norm = hypot(major, cabs(v[1]));
    state[half_gap < 0] = norm > 0 ? major / norm : 1;
    state[half_gap >= 0] = norm > 0 ? -(half_gap < 0 ? v[1] : v[2]) / norm : 0;
    return fmin(creal(v[0]), creal(v[3])) - (norm > 0 ? cabs(v[1]) / major * cabs(v[1]) : 0);
}

/* Leaves the lowest eigenvalue and its vector first in `values` and in surfaces->work. */
static bool diagonalise(rh_surfaces *surfaces, double *values)
{
    const lapack_int order = (lapack_int)surfaces->c->levels;
    if (order <= (surfaces->finds_all_states ? MOST_LEVELS_IN_0_1 : FEW_LEVELS))
        return LAPACKE_zheev(LAPACK_COL_MAJOR, 'V', 'U', order, surfaces->work, order, values) == 0;
    /* With the upper triangle, OpenBLAS 0.3.21 reads past the end of a large matrix. */
    lapack_int found = 0, support[2];
    const lapack_int info = LAPACKE_zheevr(LAPACK_COL_MAJOR, 'V', 'I', 'L', order, surfaces->work, order, 0, 0, 1, 1, 0,
                                           &found, values, surfaces->state, order, support);
    memcpy(surfaces->work, surfaces->state, (size_t)order * sizeof *surfaces->state);
    return info == 0 && found == 1;
}

static double lowest_eigenpair(rh_surfaces *surfaces)
{
    const size_t levels = surfaces->c->levels;
    if (levels == 2) return lower_of_two(surfaces->potential, surfaces->state);
    double values[RH_MAX_LEVELS];
    double lowest = (double)INFINITY, scale = 1 / surfaces->c->beta;
    for (size_t e = 0; e < levels * levels; e++) {
        surfaces->work[e] = surfaces->potential[e]; /* read by columns, this is the conjugate */
        if (e % (levels + 1) == 0)
            lowest = fmin(lowest, creal(surfaces->work[e]));
        else
            scale = fmax(scale, cabs(surfaces->work[e]));
    }
    /* A level far up a wall adds nothing, but its rounding would swamp the lowest eigenvalue. */
    for (size_t e = 0; e < levels * levels; e += levels + 1)
        surfaces->work[e] = fmin(creal(surfaces->work[e]) - lowest, highest_level * scale);
    if (!diagonalise(surfaces, values)) return (double)NAN;
    for (size_t i = 0; i < levels; i++)
        surfaces->state[i] = conj(surfaces->work[i]);
    return lowest + values[0];
}

double rh_surface_energy(rh_surfaces *surfaces, size_t surface, const double *point, double *gradient)
{
    const size_t levels = surfaces->c->levels, level = levels == 1 ? 0 : surface;
    if (gradient) rh_evaluator_expect_gradient(surfaces->evaluator);
    if (!rh_evaluate_potential(surfaces->evaluator, point, surfaces->potential)) return (double)NAN;
    for (size_t i = 0; i < levels; i++)
        surfaces->state[i] = i == level;
    const double energy =
        level == RH_LOWEST_SURFACE ? lowest_eigenpair(surfaces) : creal(surfaces->potential[level * (levels + 1)]);
    if (!gradient) return energy;
    for (size_t i = 0; i < levels; i++) /* Hellmann and Feynman: dE = <state| dV |state> */
        for (size_t j = 0; j < levels; j++)
            surfaces->work[i * levels + j] = surfaces->state[i] * conj(surfaces->state[j]);
    return rh_evaluate_gradient(surfaces->evaluator, point, surfaces->work, gradient) ? energy : (double)NAN;
}

size_t rh_leading_level(const rh_surfaces *surfaces)
{
    size_t level = 0;
    for (size_t i = 1; i < surfaces->c->levels; i++)
        if (cabs(surfaces->state[i]) > cabs(surfaces->state[level])) level = i;
    return level;
}

double rh_surface_work(const rh_case *c)
{
    return (double)(c->graph.count + c->dimension) + eigensolver_work * pow((double)c->levels, 3);
}

double rh_surfaces_draw(rh_surfaces *surfaces)
{
    const philox2x64_ctr_t counter = {{surfaces->draws++, 0}}, bits = philox2x64(counter, (philox2x64_key_t){{0}});
    return ((double)(bits.v[0] >> 12) + 0.5) * 0x1p-52;
}

double rh_separation(const rh_coordinate *coordinate, double a, double b)
{
    return coordinate->boundary == RH_PERIODIC ? remainder(a - b, coordinate->upper - coordinate->lower) : a - b;
}

rh_direction_name rh_name_direction(const rh_case *c, const double *direction)
{
    double largest = 0;
    for (size_t j = 0; j < c->dimension; j++)
        if (c->coordinates[j].boundary != RH_PERIODIC) largest = fmax(largest, fabs(direction[j]));
    rh_direction_name name = {.is_boxed = true};
    for (size_t j = 0, length = 0; j < c->dimension && length < sizeof name.text / 2; j++) {
        if (c->coordinates[j].boundary == RH_PERIODIC || !(fabs(direction[j]) >= named_share * largest)) continue;
        name.is_boxed &= c->coordinates[j].boundary == RH_BOXED;
        length += (size_t)snprintf(name.text + length, sizeof name.text - length, "%s%c%.60s", length ? ", " : "",
                                   direction[j] < 0 ? '-' : '+', c->coordinates[j].name);
    }
    return name;
}

rh_status rh_refuse_unconfined(const rh_case *c, const double *direction, rh_error *error)
{
    const rh_direction_name name = rh_name_direction(c, direction);
    return RH_FAIL(error, RH_BAD_INPUT, "%s: the potential does not confine the nuclei in the direction %s; %s",
                   c->path, name.text,
                   name.is_boxed ? "a box is no wall to the sampler, so add a wall to the potential, or give a period"
                                 : "give the coordinate a period, or a box round the well that you mean");
}
