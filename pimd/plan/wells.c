#include "pimd/plan/wells.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_STARTS = 120, FEWEST_STARTS = 6, MOST_STEPS = 400, MOST_HALVINGS = 60 };

/* A descent that gets this far out, or this many k_B T down, is not going to stop. */
static const double runaway_distance = 1e13, runaway_depth = 1e15;

typedef struct {
    rh_surfaces *surfaces;
    const rh_case *c;
    double *gradient, *trial, *trial_gradient, *start;
    double *constants; /* of the formulas: one of them often says where a far or narrow well is */
    size_t constant_count;
    bool respects_box;
    rh_minima found;
    size_t deepest;
} search;

static bool is_walled(const search *s, size_t j)
{
    return s->respects_box && s->c->coordinates[j].boundary == RH_BOXED;
}

/* Steps of `rate` along the force over the mass. Returns the fall in energy that the slope foretells. */
static double step_downhill(const search *s, const double *point, double rate)
{
    double fall = 0;
    for (size_t j = 0; j < s->c->dimension; j++) {
        const rh_coordinate *x = &s->c->coordinates[j];
        double step = -rate * s->gradient[j] / x->mass;
        if (x->boundary == RH_PERIODIC) step = copysign(fmin(fabs(step), (x->upper - x->lower) / 16), step);
        s->trial[j] = is_walled(s, j) ? fmin(fmax(point[j] + step, x->lower), x->upper) : point[j] + step;
        fall += s->gradient[j] * (point[j] - s->trial[j]);
    }
    return fall;
}

/* Barzilai and Borwein's rate, from the curvature along the last step. */
static double next_rate(const search *s, const double *point, double rate)
{
    double length = 0, bend = 0;
    for (size_t j = 0; j < s->c->dimension; j++) {
        const double step = s->trial[j] - point[j];
        length += s->c->coordinates[j].mass * step * step;
        bend += step * (s->trial_gradient[j] - s->gradient[j]);
    }
    return bend > 0 ? fmin(length / bend, 8 * rate) : 4 * rate;
}

/* Moves `point` to a minimum and returns its energy: NaN if it cannot start, -INFINITY if it runs away. */
static double descend(const search *s, size_t surface, double *point)
{
    const size_t d = s->c->dimension;
    const double kt = 1 / s->c->beta;
    double energy = rh_surface_energy(s->surfaces, surface, point, s->gradient), pull = 0;
    for (size_t j = 0; j < d; j++)
        pull += s->gradient[j] * s->gradient[j] / s->c->coordinates[j].mass;
    double rate = fmax(kt, 1e-6 * fabs(energy)) / pull;
    for (int step = 0, calm = 0; step < MOST_STEPS && calm < 3 && isfinite(rate) && isfinite(energy); step++) {
        double lower = (double)NAN;
        int halvings = 0;
        for (; halvings < MOST_HALVINGS; halvings += 2) {
            const double fall = step_downhill(s, point, rate);
            lower = rh_surface_energy(s->surfaces, surface, s->trial, s->trial_gradient);
            if (lower <= energy - 1e-3 * fall) break;
            rate /= 4;
        }
        if (halvings >= MOST_HALVINGS) break;
        const double next = next_rate(s, point, rate);
        calm = energy - lower < 1e-5 * kt && (next < 4 * rate || lower == energy) ? calm + 1 : 0;
        rate = next;
        energy = lower;
        memcpy(point, s->trial, d * sizeof *point);
        memcpy(s->gradient, s->trial_gradient, d * sizeof *point);
        if (energy < -runaway_depth * kt) return -(double)INFINITY;
    }
    return energy;
}

/* In turn: round the origin in bohr, round the deepest well in thermal wavelengths, and at the formulas' constants. */
static void pick_start(const search *s, size_t attempt)
{
    const double reach = pow(10, 3.5 * rh_surfaces_draw(s->surfaces) - 1);
    const double *deepest = s->found.count ? s->found.wells[s->deepest].position : NULL;
    for (size_t j = 0; j < s->c->dimension; j++) {
        const rh_coordinate *x = &s->c->coordinates[j];
        const double draw = rh_surfaces_draw(s->surfaces), offset = reach * (2 * draw - 1);
        const double wavelength = sqrt(s->c->beta / x->mass);
        if (x->boundary == RH_PERIODIC || is_walled(s, j))
            s->start[j] = x->lower + (attempt ? draw : 0.5) * (x->upper - x->lower);
        else if (attempt % 3 == 2 && s->constant_count)
            s->start[j] =
                1e-3 * offset * fmin(wavelength, 1) +
                copysign(s->constants[(size_t)(rh_surfaces_draw(s->surfaces) * (double)s->constant_count)], draw - 0.3);
        else if (attempt % 3 == 1)
            s->start[j] = (deepest ? deepest[j] : 0) + wavelength * offset;
        else
            s->start[j] = attempt ? offset : 1e-3 * wavelength * (draw - 0.5);
    }
}

static size_t leading_level(const rh_surfaces *surfaces)
{
    size_t level = 0;
    for (size_t i = 1; i < surfaces->c->levels; i++)
        if (cabs(surfaces->state[i]) > cabs(surfaces->state[level])) level = i;
    return level;
}

/* Keeps the minimum below s->start. A slope that ends on the side of a box is not the well that the user means. */
static rh_status follow(search *s, size_t surface, rh_pool *pool, rh_error *error)
{
    const size_t d = s->c->dimension;
    double *point = RH_NEW(pool, double, d);
    if (!point) return RH_OUT_OF_MEMORY(error);
    memcpy(point, s->start, d * sizeof *point);
    const double energy = descend(s, surface, point);
    if (isnan(energy)) return RH_OK;
    size_t farthest = 0;
    for (size_t j = 0; j < d; j++) {
        const rh_coordinate *x = &s->c->coordinates[j];
        if (is_walled(s, j) && (point[j] == x->lower || point[j] == x->upper)) return RH_OK;
        s->trial[j] = x->boundary == RH_PERIODIC ? 0 : point[j] - s->start[j];
        if (fabs(s->trial[j]) > fabs(s->trial[farthest])) farthest = j;
    }
    const double travel = fabs(s->trial[farthest]);
    if (isinf(energy) && travel > 1e4) return rh_refuse_unconfined(s->c, s->trial, error);
    if (isinf(energy))
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: the potential falls without bound towards %s = %.4g, so it does not confine the nuclei; "
                       "give a period, or a box round the well that you mean",
                       s->c->path, s->c->coordinates[farthest].name, point[farthest]);
    if (travel > runaway_distance) return RH_OK; /* out on a plateau, which the scans will judge */
    rh_surface_energy(s->surfaces, surface, point, NULL);
    if (s->found.count == 0 || energy < s->found.wells[s->deepest].energy) s->deepest = s->found.count;
    s->found.wells[s->found.count++] = (rh_well){point, energy, leading_level(s->surfaces), 0, NULL};
    if (surface != RH_LOWEST_SURFACE) memcpy(s->start, point, d * sizeof *point);
    return RH_OK;
}

/* The first starts try the diabatic surfaces in turn, and go on from each minimum down the adiabatic surface. */
static rh_status try_starts(search *s, size_t starts, rh_pool *pool, rh_error *error)
{
    const size_t m = s->c->levels, diabatic = m == 1 ? 0 : m + starts / 3;
    for (size_t attempt = 0; attempt < diabatic + starts; attempt++) {
        pick_start(s, attempt < diabatic ? attempt / m : attempt - diabatic);
        if (attempt < diabatic) RH_TRY(follow(s, attempt % m, pool, error));
        RH_TRY(follow(s, RH_LOWEST_SURFACE, pool, error));
    }
    return RH_OK;
}

/* A box says which well the user means, but they should know if it leaves out another. Slopes without end do not count.
 */
static double search_outside_box(search *s, size_t starts)
{
    const rh_coordinate *x = s->c->coordinates;
    double deepest = (double)INFINITY;
    bool has_box = false;
    for (size_t j = 0; j < s->c->dimension; j++)
        has_box |= x[j].boundary == RH_BOXED;
    for (size_t attempt = 0; attempt < starts && has_box; attempt++) {
        pick_start(s, attempt);
        const double energy = descend(s, RH_LOWEST_SURFACE, s->start);
        for (size_t j = 0; j < s->c->dimension && isfinite(energy); j++)
            if (x[j].boundary == RH_BOXED && (s->start[j] < x[j].lower || s->start[j] > x[j].upper))
                deepest = fmin(deepest, energy);
    }
    return deepest;
}

static int by_energy(const void *left, const void *right)
{
    const rh_well *a = left, *b = right;
    if (a->energy != b->energy) return a->energy < b->energy ? -1 : 1;
    return (a->position[0] > b->position[0]) - (a->position[0] < b->position[0]);
}

rh_status rh_wells_search(rh_surfaces *surfaces, rh_pool *pool, rh_minima *minima, rh_error *error)
{
    const rh_case *c = surfaces->c;
    const size_t d = c->dimension;
    const double effort = (double)(c->graph.count + d + 10 * c->levels * c->levels * c->levels);
    const size_t starts = (size_t)fmax(fmin(1e5 / effort, MOST_STARTS), FEWEST_STARTS);
    search s = {surfaces,
                c,
                RH_NEW(pool, double, d),
                RH_NEW(pool, double, d),
                RH_NEW(pool, double, d),
                RH_NEW(pool, double, d),
                RH_NEW(pool, double, c->graph.count),
                .respects_box = true,
                .found.wells = RH_NEW(pool, rh_well, 2 * (c->levels + starts))};
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    for (size_t n = 0; n < c->graph.count; n++)
        if (c->graph.nodes[n].op == RH_OP_CONSTANT && fabs(c->graph.nodes[n].value) < runaway_distance)
            s.constants[s.constant_count++] = c->graph.nodes[n].value;

    RH_TRY(try_starts(&s, starts, pool, error));
    s.respects_box = false;
    s.found.outside_box = s.found.count ? search_outside_box(&s, starts) : (double)INFINITY;
    if (s.found.count == 0) RH_TRY(try_starts(&s, starts, pool, error));
    if (s.found.count == 0) {
        pick_start(&s, 0);
        RH_TRY(rh_evaluate_explain(surfaces->evaluator, s.start, error));
        return rh_refuse_unconfined(c, s.trial, error);
    }
    qsort(s.found.wells, s.found.count, sizeof *s.found.wells, by_energy);
    *minima = s.found;
    return RH_OK;
}
