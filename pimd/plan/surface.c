#include "pimd/plan/surface.h"

#include <Random123/philox.h>
#include <lapacke.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

bool rh_surfaces_open(rh_surfaces *s, const rh_case *c, rh_pool *pool)
{
    const size_t m = c->levels;
    *s = (rh_surfaces){c,
                       rh_evaluator_new(c),
                       RH_NEW(pool, double complex, m *m),
                       RH_NEW(pool, double complex, m),
                       RH_NEW(pool, double complex, m *m),
                       0};
    return s->evaluator && !pool->failed;
}

void rh_surfaces_close(rh_surfaces *s)
{
    rh_evaluator_free(s->evaluator);
}

static double lower_of_two(const double complex *v, double complex *state)
{
    const double half_gap = creal(v[3] - v[0]) / 2, radius = hypot(half_gap, cabs(v[1]));
    const double major = fabs(half_gap) + radius, norm = hypot(major, cabs(v[1]));
    state[half_gap < 0] = norm > 0 ? major / norm : 1;
    state[half_gap >= 0] = norm > 0 ? -(half_gap < 0 ? v[1] : v[2]) / norm : 0;
    return fmin(creal(v[0]), creal(v[3])) - (norm > 0 ? cabs(v[1]) / major * cabs(v[1]) : 0);
}

static double lowest_eigenpair(rh_surfaces *s)
{
    const size_t m = s->c->levels;
    if (m == 2) return lower_of_two(s->potential, s->state);
    double values[RH_MAX_LEVELS];
    double lowest = (double)INFINITY, scale = 1 / s->c->beta;
    for (size_t e = 0; e < m * m; e++) {
        s->work[e] = s->potential[e]; /* read by columns, this is the conjugate */
        if (e % (m + 1) == 0)
            lowest = fmin(lowest, creal(s->work[e]));
        else
            scale = fmax(scale, cabs(s->work[e]));
    }
    /* A level far up a wall adds nothing, but its rounding would swamp the lowest eigenvalue. */
    for (size_t e = 0; e < m * m; e += m + 1)
        s->work[e] = fmin(creal(s->work[e]) - lowest, 1e7 * scale);
    if (LAPACKE_zheev(LAPACK_COL_MAJOR, 'V', 'U', (lapack_int)m, s->work, (lapack_int)m, values) != 0)
        return (double)NAN;
    for (size_t i = 0; i < m; i++)
        s->state[i] = conj(s->work[i]);
    return lowest + values[0];
}

double rh_surface_energy(rh_surfaces *s, size_t surface, const double *point, double *gradient)
{
    const size_t m = s->c->levels, level = m == 1 ? 0 : surface;
    if (!rh_evaluate_potential(s->evaluator, point, s->potential)) return (double)NAN;
    for (size_t i = 0; i < m; i++)
        s->state[i] = i == level;
    const double energy = level == RH_LOWEST_SURFACE ? lowest_eigenpair(s) : creal(s->potential[level * (m + 1)]);
    if (!gradient) return energy;
    for (size_t i = 0; i < m; i++) /* Hellmann and Feynman */
        for (size_t j = 0; j < m; j++)
            s->work[i * m + j] = s->state[i] * conj(s->state[j]);
    return rh_evaluate_gradient(s->evaluator, point, s->work, gradient) ? energy : (double)NAN;
}

double rh_surfaces_draw(rh_surfaces *s)
{
    const philox2x64_ctr_t counter = {{s->draws++, 0}}, bits = philox2x64(counter, (philox2x64_key_t){{0}});
    return ((double)(bits.v[0] >> 12) + 0.5) * 0x1p-52;
}

double rh_separation(const rh_coordinate *coordinate, double a, double b)
{
    return coordinate->boundary == RH_PERIODIC ? remainder(a - b, coordinate->upper - coordinate->lower) : a - b;
}

rh_status rh_refuse_unconfined(const rh_case *c, const double *direction, rh_error *error)
{
    double largest = 0;
    for (size_t j = 0; j < c->dimension; j++)
        if (c->coordinates[j].boundary != RH_PERIODIC) largest = fmax(largest, fabs(direction[j]));
    char along[256] = "";
    bool boxed = true;
    for (size_t j = 0, length = 0; j < c->dimension && length < sizeof along / 2; j++) {
        if (c->coordinates[j].boundary == RH_PERIODIC || !(fabs(direction[j]) >= 0.2 * largest)) continue;
        boxed &= c->coordinates[j].boundary == RH_BOXED;
        length += (size_t)snprintf(along + length, sizeof along - length, "%s%c%.60s", length ? ", " : "",
                                   direction[j] < 0 ? '-' : '+', c->coordinates[j].name);
    }
    return RH_FAIL(error, RH_BAD_INPUT, "%s: the potential does not confine the nuclei in the direction %s; %s",
                   c->path, along,
                   boxed ? "a box is no wall to the sampler, so add a wall to the potential, or give a period"
                         : "give the coordinate a period, or a box round the well that you mean");
}
