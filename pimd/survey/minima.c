#include "pimd/survey/minima.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The search gets about this many operations for each step of a descent, shared among its starts. */
static const double search_work = 1e5;
static const double eigensolver_work = 10; /* times the cube of the levels */
enum { MOST_STARTS = 120, FEWEST_STARTS = 6 };

/* Where the starts lie. Nothing says yet what the case's lengths are, so they range over several decades. */
static const double nearest_decade = -1, start_decades = 3.5;
static const double nudge = 1e-3;         /* in thermal wavelengths: off a point of symmetry, where the force is zero */
static const double negative_share = 0.3; /* of the starts at a formula's constant; bond lengths are positive */

/* One descent. */
enum { MOST_STEPS = 400, MOST_HALVINGS = 60, CALM_STEPS = 3 };
static const double calm_fall = 1e-5;        /* in k_B T: CALM_STEPS in a row that gain less end it */
static const double least_first_fall = 1e-6; /* of the energy, so that rounding cannot hide the first step */
static const double sufficient_fall = 1e-3;  /* of what the slope foretells: Armijo, Pacific J. Math. 16, 1 (1966) */
static const double steps_per_period = 16;   /* at least, so that no step leaps over a well */
static const double most_rate_growth = 8, concave_rate_growth = 4;

/* A descent that gets this far out, or this many k_B T down, is not going to stop. */
static const double runaway_distance = 1e13, runaway_depth = 1e15;
/* In bohr: one that falls without bound nearer than this has met a singularity, which the message then names. */
static const double singularity_reach = 1e4;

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
        if (x->boundary == RH_PERIODIC)
            step = copysign(fmin(fabs(step), (x->upper - x->lower) / steps_per_period), step);
        s->trial[j] = is_walled(s, j) ? fmin(fmax(point[j] + step, x->lower), x->upper) : point[j] + step;
        fall += s->gradient[j] * (point[j] - s->trial[j]);
    }
    return fall;
}

/* rate = (step . mass . step) / (step . change in the gradient)
 * J. Barzilai and J. M. Borwein, IMA J. Numer. Anal. 8, 141 (1988). */
static double next_rate(const search *s, const double *point, double rate)
{
    double length = 0, bend = 0;
    for (size_t j = 0; j < s->c->dimension; j++) {
        const double step = s->trial[j] - point[j];
        length += s->c->coordinates[j].mass * step * step;
        bend += step * (s->trial_gradient[j] - s->gradient[j]);
    }
    return bend > 0 ? fmin(length / bend, most_rate_growth * rate) : concave_rate_growth * rate;
}

/* Moves `point` to a minimum and returns its energy: NaN if it cannot start, -INFINITY if it runs away. */
static double descend(const search *s, size_t surface, double *point)
{
    const size_t dimension = s->c->dimension;
    const double kt = 1 / s->c->beta;
    double energy = rh_surface_energy(s->surfaces, surface, point, s->gradient), pull = 0;
    for (size_t j = 0; j < dimension; j++)
        pull += s->gradient[j] * s->gradient[j] / s->c->coordinates[j].mass;
    double rate = fmax(kt, least_first_fall * fabs(energy)) / pull;
    for (int step = 0, calm = 0; step < MOST_STEPS && calm < CALM_STEPS && isfinite(rate) && isfinite(energy); step++) {
        double lower = (double)NAN;
        int halvings = 0;
        for (; halvings < MOST_HALVINGS; halvings += 2) {
            const double fall = step_downhill(s, point, rate);
            lower = rh_surface_energy(s->surfaces, surface, s->trial, s->trial_gradient);
            if (lower <= energy - sufficient_fall * fall) break;
            rate /= 4;
        }
        if (halvings >= MOST_HALVINGS) break;
        const double next = next_rate(s, point, rate);
        const bool is_convex = next < concave_rate_growth * rate || lower == energy;
        calm = energy - lower < calm_fall * kt && is_convex ? calm + 1 : 0;
        rate = next;
        energy = lower;
        memcpy(point, s->trial, dimension * sizeof *point);
        memcpy(s->gradient, s->trial_gradient, dimension * sizeof *point);
        if (energy < -runaway_depth * kt) return -(double)INFINITY;
    }
    return energy;
}

static double random_constant(const search *s)
{
    return s->constants[(size_t)(rh_surfaces_draw(s->surfaces) * (double)s->constant_count)];
}

/* In turn: round the origin in bohr, round the deepest well in thermal wavelengths, and at the formulas' constants. */
static void pick_start(const search *s, size_t attempt)
{
    const double reach = pow(10, start_decades * rh_surfaces_draw(s->surfaces) + nearest_decade);
    const double *deepest = s->found.count ? s->found.wells[s->deepest].position : NULL;
    for (size_t j = 0; j < s->c->dimension; j++) {
        const rh_coordinate *x = &s->c->coordinates[j];
        const double draw = rh_surfaces_draw(s->surfaces), offset = reach * (2 * draw - 1);
        const double wavelength = sqrt(s->c->beta / x->mass);
        if (x->boundary == RH_PERIODIC || is_walled(s, j))
            s->start[j] = x->lower + (attempt ? draw : 0.5) * (x->upper - x->lower);
        else if (attempt % 3 == 2 && s->constant_count)
            s->start[j] = nudge * offset * fmin(wavelength, 1) + copysign(random_constant(s), draw - negative_share);
        else if (attempt % 3 == 1)
            s->start[j] = (deepest ? deepest[j] : 0) + wavelength * offset;
        else
            s->start[j] = attempt ? offset : nudge * wavelength * (draw - 0.5);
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
    const size_t dimension = s->c->dimension;
    double *point = RH_NEW(pool, double, dimension);
    if (!point) return RH_OUT_OF_MEMORY(error);
    memcpy(point, s->start, dimension * sizeof *point);
    const double energy = descend(s, surface, point);
    if (isnan(energy)) return RH_OK;
    size_t farthest = 0;
    for (size_t j = 0; j < dimension; j++) {
        const rh_coordinate *x = &s->c->coordinates[j];
        if (is_walled(s, j) && (point[j] == x->lower || point[j] == x->upper)) return RH_OK;
        s->trial[j] = x->boundary == RH_PERIODIC ? 0 : point[j] - s->start[j];
        if (fabs(s->trial[j]) > fabs(s->trial[farthest])) farthest = j;
    }
    const double travel = fabs(s->trial[farthest]);
    if (isinf(energy) && travel > singularity_reach) return rh_refuse_unconfined(s->c, s->trial, error);
    if (isinf(energy))
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: the potential falls without bound towards %s = %.4g, so it does not confine the nuclei; "
                       "give a period, or a box round the well that you mean",
                       s->c->path, s->c->coordinates[farthest].name, point[farthest]);
    if (travel > runaway_distance) return RH_OK; /* out on a plateau, which the ascents will judge */
    rh_surface_energy(s->surfaces, surface, point, NULL);
    if (s->found.count == 0 || energy < s->found.wells[s->deepest].energy) s->deepest = s->found.count;
    s->found.wells[s->found.count++] =
        (rh_well){.position = point, .energy = energy, .level = leading_level(s->surfaces)};
    if (surface != RH_LOWEST_SURFACE) memcpy(s->start, point, dimension * sizeof *point);
    return RH_OK;
}

/* A third as many starts come first. They try the diabatic surfaces in turn, and go on from each minimum down the
 * adiabatic surface. */
static rh_status try_starts(search *s, size_t starts, rh_pool *pool, rh_error *error)
{
    const size_t levels = s->c->levels, diabatic = levels == 1 ? 0 : levels + starts / 3;
    for (size_t attempt = 0; attempt < diabatic + starts; attempt++) {
        pick_start(s, attempt < diabatic ? attempt / levels : attempt - diabatic);
        if (attempt < diabatic) RH_TRY(follow(s, attempt % levels, pool, error));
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

rh_status rh_minima_search(rh_surfaces *surfaces, rh_pool *pool, rh_minima *minima, rh_error *error)
{
    const rh_case *c = surfaces->c;
    const size_t dimension = c->dimension;
    const double effort = (double)(c->graph.count + dimension) + eigensolver_work * pow((double)c->levels, 3);
    const size_t starts = (size_t)fmax(fmin(search_work / effort, MOST_STARTS), FEWEST_STARTS);
    search s = {.surfaces = surfaces,
                .c = c,
                .gradient = RH_NEW(pool, double, dimension),
                .trial = RH_NEW(pool, double, dimension),
                .trial_gradient = RH_NEW(pool, double, dimension),
                .start = RH_NEW(pool, double, dimension),
                .constants = RH_NEW(pool, double, c->graph.count),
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
