#include "pimd/plan/ascent.h"

#include <math.h>

static const double one_deviation = 0.5, far_up_the_wall = 10, negligible = 16, gone = 30;
static const double growth = 1.15, farthest = 1e12; /* of a step; of the walk, in units of its first step */

typedef struct {
    double distance, rise, tunnelling, slope;
} station;

static double energy_at(rh_surfaces *surfaces, const rh_line *line, double distance)
{
    for (size_t j = 0; j < surfaces->c->dimension; j++)
        line->point[j] = line->origin[j] + distance * line->direction[j];
    return rh_surface_energy(surfaces, RH_LOWEST_SURFACE, line->point, NULL);
}

/* Where a quantity that grows as the square of the distance passes one_deviation between two stations. */
static double crossing(double from, double to, double before, double after)
{
    return from + (to - from) * (sqrt(one_deviation) - sqrt(before)) / (sqrt(after) - sqrt(before));
}

static double decay_at(const station *s, double beta)
{
    return fmin(beta * s->rise, s->tunnelling);
}

/* A distance well inside the thermal and the zero-point width. A well that ends in a jump has no such distance. */
static double first_step(rh_surfaces *surfaces, const rh_line *line, double floor, double mass)
{
    const double widest = fmin(sqrt(surfaces->c->beta / mass), line->limit / 8);
    for (int halvings = 0; halvings < 20; halvings++)
        if (surfaces->c->beta * (energy_at(surfaces, line, ldexp(widest, -halvings)) - floor) < 0.1)
            return ldexp(widest, -halvings);
    return widest / 4;
}

rh_status rh_ascend(rh_surfaces *surfaces, const rh_line *line, rh_ascent *scan, rh_error *error)
{
    const rh_case *c = surfaces->c;
    double mass = 0, deepest_decay = 0, last_step = 0;
    for (size_t j = 0; j < c->dimension; j++)
        mass += c->coordinates[j].mass * line->direction[j] * line->direction[j];
    const double floor = energy_at(surfaces, line, 0), first = first_step(surfaces, line, floor, mass);
    *scan = (rh_ascent){0};
    station last = {0};
    for (double step = first; deepest_decay < gone && last.distance < fmin(line->limit, farthest * first);) {
        station here = {.distance = last.distance + step};
        const double energy = energy_at(surfaces, line, here.distance);
        if (isnan(energy) && step > 1e-3 * first) { /* creep up to the edge of the potential's domain */
            step /= 4;
            continue;
        }
        if (isnan(energy) && deepest_decay < negligible)
            RH_TRY(rh_evaluate_explain(surfaces->evaluator, line->point, error));
        if (isnan(energy)) break;
        here.rise = fmax(energy - floor, 0);
        here.tunnelling = last.tunnelling + step * (sqrt(2 * mass * here.rise) + sqrt(2 * mass * last.rise));
        here.slope = (here.rise - last.rise) / step;
        const double decay = decay_at(&here, c->beta);
        if (decay > deepest_decay + 3 && deepest_decay < far_up_the_wall && step > 0.05 * last.distance &&
            step > 1e-3 * first) {
            step /= 2;
            continue;
        }
        if (scan->width == 0 && decay >= one_deviation)
            scan->width = crossing(last.distance, here.distance, decay_at(&last, c->beta), decay);
        if (scan->classical_width == 0 && c->beta * here.rise >= one_deviation)
            scan->classical_width = crossing(last.distance, here.distance, c->beta * last.rise, c->beta * here.rise);
        if (deepest_decay < far_up_the_wall)
            scan->steepest =
                fmax(scan->steepest, sqrt(fmax(2 * (here.slope - last.slope) / (step + last_step), 0) / mass));
        deepest_decay = fmax(deepest_decay, decay);
        last = here;
        last_step = step;
        step = fmax(step * growth, fmin(2 * step, (growth - 1) * here.distance));
    }
    if (isinf(line->limit) && deepest_decay < negligible) return rh_refuse_unconfined(c, line->direction, error);
    scan->reach = last.distance;
    scan->is_held = deepest_decay > 3;
    if (scan->width == 0) scan->width = line->limit / 2;
    if (scan->classical_width == 0) scan->classical_width = line->limit / 2;
    return RH_OK;
}
