/* Levels are compared at the origin, and then at their own floors, since a large reorganisation energy can close a gap.
 * A floor is found by steps along -m_j dV/dq_j, each to the bottom of a parabola. For dimensionless modes that is
 * Newton's step, so a linear model needs just one. */
#include "common/import/lone_ground.h"

#include "common/potential/evaluate.h"

#include <math.h>
#include <string.h>

static const double least_gap = 20; /* in k_B T: the others then have 2e-9 of the weight each */
/* A coupling mixes in a nearer level, whatever the temperature. */
static const double least_coupled_gap = 1 * RH_ELECTRON_VOLT;
static const double same_energy = 1; /* in k_B T: spin components lie within this */

static const double trial_fall = 0.1 * RH_ELECTRON_VOLT, settled_fall = 1e-3 * RH_ELECTRON_VOLT;
enum { MOST_STEPS = 20, PASSES_PER_STEP = 5 /* over the graph */ };
static const double most_work = 2e8; /* nodes evaluated, which takes under a second */

typedef struct {
    const rh_case *c;
    rh_evaluator *evaluator;
    double complex *matrix;
    double *point, *trial, *gradient;
} descent;

static double energy_after(const descent *d, size_t level, double rate)
{
    for (size_t j = 0; j < d->c->dimension; j++)
        d->trial[j] = d->point[j] - rate * d->c->coordinates[j].mass * d->gradient[j];
    rh_evaluate_potential(d->evaluator, d->trial, d->matrix);
    return creal(d->matrix[level * (d->c->levels + 1)]);
}

static double floor_of(const descent *d, size_t level, double energy, size_t steps)
{
    const size_t dimension = d->c->dimension, levels = d->c->levels;
    memset(d->point, 0, dimension * sizeof *d->point);
    for (double fall = settled_fall; steps-- > 0 && fall >= settled_fall;) {
        memset(d->matrix, 0, levels * levels * sizeof *d->matrix);
        d->matrix[level * (levels + 1)] = 1;
        if (!rh_evaluate_gradient(d->evaluator, d->point, d->matrix, d->gradient)) break;
        double pull = 0;
        for (size_t j = 0; j < dimension; j++)
            pull += d->c->coordinates[j].mass * d->gradient[j] * d->gradient[j];
        const double rate = trial_fall / pull, bend = energy_after(d, level, rate) - energy + trial_fall;
        fall = energy - energy_after(d, level, bend > 0 ? rate * trial_fall / (2 * bend) : rate);
        if (!(fall > 0)) break;
        energy -= fall;
        memcpy(d->point, d->trial, dimension * sizeof *d->point);
    }
    return energy;
}

static void judge(const rh_case *c, const double *energies, rh_lone_ground *ground)
{
    double lowest = (double)INFINITY;
    for (size_t a = 0; a < c->levels; a++)
        lowest = fmin(lowest, energies[a]);
    *ground = (rh_lone_ground){.gap = (double)INFINITY};
    for (size_t a = 0; a < c->levels; a++) {
        ground->is_ground[a] = c->beta * (energies[a] - lowest) < same_energy;
        ground->count += ground->is_ground[a];
        if (!ground->is_ground[a]) ground->gap = fmin(ground->gap, energies[a] - lowest);
    }
    double needed = least_gap / c->beta;
    for (const rh_element *e = c->potential.elements; e < c->potential.elements + c->potential.count; e++)
        if (ground->is_ground[e->row] != ground->is_ground[e->column]) needed = fmax(needed, least_coupled_gap);
    if (!isfinite(ground->gap) || ground->gap < needed) ground->count = 0;
}

static void search(const descent *d, rh_lone_ground *ground)
{
    const rh_case *c = d->c;
    double energies[RH_MAX_LEVELS] = {0};
    if (!rh_evaluate_potential(d->evaluator, d->point, d->matrix)) return;
    for (size_t a = 0; a < c->levels; a++)
        energies[a] = creal(d->matrix[a * (c->levels + 1)]);
    judge(c, energies, ground);
    if (ground->count == 0) return;
    const double work = PASSES_PER_STEP * (double)c->levels * (double)(c->graph.count + c->levels * c->levels);
    for (size_t a = 0; a < c->levels; a++)
        energies[a] = floor_of(d, a, energies[a], (size_t)fmin(most_work / work, MOST_STEPS));
    judge(c, energies, ground);
}

bool rh_find_lone_ground(const rh_case *c, rh_pool *pool, rh_lone_ground *ground)
{
    *ground = (rh_lone_ground){0};
    const descent d = {.c = c,
                       .evaluator = rh_evaluator_new(c),
                       .matrix = RH_NEW(pool, double complex, c->levels * c->levels),
                       .point = RH_NEW(pool, double, c->dimension),
                       .trial = RH_NEW(pool, double, c->dimension),
                       .gradient = RH_NEW(pool, double, c->dimension)};
    const bool has_room = d.evaluator && !pool->failed;
    if (has_room) search(&d, ground);
    rh_evaluator_free(d.evaluator);
    return has_room;
}
