/* Steepest descent in mass-weighted coordinates, with the step of J. Barzilai and J. M. Borwein, IMA J. Numer. Anal. 8,
 * 141 (1988). Lengths are measured by sqrt(beta), the size of a free ring. */
#include "pimd/reduction/descent.h"

#include "common/base/hash.h"

#include <math.h>

enum { STARTS = 8, MOST_STEPS = 60, MOST_ROUNDS = 3 /* of choosing the state again */ };

static const double first_offset = 0.1;  /* off the origin, which is often a saddle; and the longest first step */
static const double settled_gain = 1e-3; /* of kT, in one step */

double rh_scatter(size_t trial, size_t coordinate)
{
    return (double)(rh_hash_word(trial, coordinate) >> 11) * 0x1p-52 - 1;
}

/* Later trials lie further out, and are positive, as bond lengths are. */
static void set_start(const rh_case *c, size_t trial, double *point)
{
    for (size_t j = 0; j < c->dimension; j++) {
        const rh_coordinate *x = &c->coordinates[j];
        const double u = rh_scatter(trial, j);
        if (x->boundary != RH_OPEN)
            point[j] = (x->lower + x->upper) / 2 + u * (x->upper - x->lower) / 4;
        else
            point[j] = trial == 0 ? first_offset * u * sqrt(c->beta / x->mass) : (double)trial * (1 + u / 2);
    }
}

/* Gives the energy that it has gained. `work` has room for three points. */
static double descend(rh_mean_surface *surface, double *point, double *work)
{
    const rh_case *c = &surface->reduced->c;
    const size_t dimension = c->dimension;
    double *gradient = work, *next = work + dimension, *next_gradient = work + 2 * dimension;
    const double first = rh_mean_energy(surface, point, gradient);
    double energy = first, reach = first_offset * sqrt(c->beta), rate = INFINITY;
    for (size_t step = 0; step < MOST_STEPS && isfinite(energy); step++) {
        double slope = 0, turn = 0;
        for (size_t j = 0; j < dimension; j++)
            slope += gradient[j] * gradient[j] / c->coordinates[j].mass;
        if (!(slope > 0)) break;
        const bool is_cut_short = rate * sqrt(slope) > reach;
        if (is_cut_short) rate = reach / sqrt(slope);
        for (size_t j = 0; j < dimension; j++)
            next[j] = point[j] - rate * gradient[j] / c->coordinates[j].mass;
        const double gain = energy - rh_mean_energy(surface, next, next_gradient);
        if (!(gain > 0)) {
            rate /= 4;
            continue;
        }
        for (size_t j = 0; j < dimension; j++)
            turn += gradient[j] * (gradient[j] - next_gradient[j]) / c->coordinates[j].mass;
        memcpy(point, next, dimension * sizeof *point);
        memcpy(gradient, next_gradient, dimension * sizeof *gradient);
        energy -= gain;
        if (is_cut_short) reach *= 2;
        if (!is_cut_short && turn > 0 && gain * c->beta < settled_gain) break;
        rate = turn > 0 ? rate * slope / turn : (double)INFINITY;
    }
    return first - energy;
}

double *rh_descend_to_well(rh_effort *effort, rh_mean_surface *surface)
{
    const rh_case *c = &surface->reduced->c;
    double *point = RH_SCRATCH(effort, double, c->dimension), *work = RH_SCRATCH(effort, double, 3 * c->dimension);
    for (size_t trial = 0;; trial++) {
        if (trial == STARTS) rh_leave(effort, RH_GIVEN_UP);
        set_start(c, trial, point);
        if (rh_choose_state(effort, surface, point) && isfinite(rh_mean_energy(surface, point, work))) break;
    }
    for (size_t round = 0; round < MOST_ROUNDS; round++) {
        const double gain = descend(surface, point, work);
        if (c->levels == 1 || !(gain * c->beta > settled_gain) || !rh_choose_state(effort, surface, point)) break;
    }
    return point;
}
