#include "pimd/survey/ascent.h"

#include <math.h>

/* Decays, as exponents of the density. */
static const double one_deviation = 0.5;
static const double confining = 3;        /* a barrier this high keeps the density in one well */
static const double far_up_the_wall = 10; /* rings still come here, so a step must be stable here */
static const double negligible = 16;      /* 1e-7: a plateau or an edge that lies this high is accepted */
static const double last_decay = 30;      /* 1e-13: the walk ends */

/* The steps. */
static const double first_rise = 0.1;        /* in k_B T: the first step stays well inside the well */
static const int most_first_halvings = 20;   /* to find such a step */
static const double steps_per_limit = 8;     /* at least, in half a period */
static const double retreat = 4;             /* a step that has met an edge is cut by this factor */
static const double growth = 1.15;           /* of one step over the last */
static const double most_decay_per_step = 3; /* or else the step is halved, to resolve the wall's curvature, */
static const double finest_share = 0.05;     /* unless it is below this share of the distance come, */
static const double finest_step = 1e-3;      /* or of the first step */
static const double farthest = 1e12;         /* in first steps: a density that reaches this far is not confined */

/* A point on the way. */
typedef struct {
    double distance, rise, tunnelling, slope;
} waypoint;

static double energy_at(rh_surfaces *surfaces, const rh_line *line, double distance)
{
    for (size_t j = 0; j < surfaces->c->dimension; j++)
        line->point[j] = line->origin[j] + distance * line->direction[j];
    return rh_surface_energy(surfaces, line->surface, line->point, NULL);
}

/* Where a quantity that grows as the square of the distance passes one_deviation between two points. */
static double crossing(double from, double to, double before, double after)
{
    return from + (to - from) * (sqrt(one_deviation) - sqrt(before)) / (sqrt(after) - sqrt(before));
}

static double decay_at(const waypoint *point, double beta)
{
    return fmin(beta * point->rise, point->tunnelling);
}

/* A distance well inside the thermal and the zero-point width. A well that ends in a jump has no such distance. */
static double first_step(rh_surfaces *surfaces, const rh_line *line, double floor, double mass)
{
    const double widest = fmin(sqrt(surfaces->c->beta / mass), line->limit / steps_per_limit);
    for (int halvings = 0; halvings < most_first_halvings; halvings++)
        if (surfaces->c->beta * (energy_at(surfaces, line, ldexp(widest, -halvings)) - floor) < first_rise)
            return ldexp(widest, -halvings);
    return widest / retreat;
}

static void note_widths(rh_ascent *ascent, const waypoint *last, const waypoint *here, double beta)
{
    if (ascent->width == 0 && decay_at(here, beta) >= one_deviation)
        ascent->width = crossing(last->distance, here->distance, decay_at(last, beta), decay_at(here, beta));
    if (ascent->classical_width == 0 && beta * here->rise >= one_deviation)
        ascent->classical_width = crossing(last->distance, here->distance, beta * last->rise, beta * here->rise);
}

rh_status rh_ascend(rh_surfaces *surfaces, const rh_line *line, rh_ascent *ascent, rh_error *error)
{
    const rh_case *c = surfaces->c;
    double mass = 0, deepest_decay = 0, last_step = 0;
    for (size_t j = 0; j < c->dimension; j++)
        mass += c->coordinates[j].mass * line->direction[j] * line->direction[j];
    const double floor = energy_at(surfaces, line, 0), first = first_step(surfaces, line, floor, mass);
    *ascent = (rh_ascent){0};
    waypoint last = {0}, rim = {0};
    bool is_past_rim = false;
    for (double step = first; deepest_decay < last_decay && last.distance < fmin(line->limit, farthest * first);) {
        waypoint here = {.distance = last.distance + step};
        const double energy = energy_at(surfaces, line, here.distance);
        const bool can_shrink = step > finest_step * first;
        if (isnan(energy) && can_shrink) { /* creep up to the edge of the potential's domain */
            step /= retreat;
            continue;
        }
        if (isnan(energy) && deepest_decay < negligible)
            RH_TRY(rh_evaluate_explain(surfaces->evaluator, line->point, error));
        if (isnan(energy)) break;
        ascent->spills |= ascent->width == 0 && c->beta * (floor - energy) > first_rise;
        if (ascent->spills && line->is_shallow) return RH_OK;
        is_past_rim = surfaces->has_way_out && ascent->width > 0 && c->beta * (floor - energy) > first_rise;
        if (is_past_rim) break;
        here.rise = fmax(energy - floor, 0);
        here.tunnelling = last.tunnelling + step * (sqrt(2 * mass * here.rise) + sqrt(2 * mass * last.rise));
        here.slope = (here.rise - last.rise) / step;
        const double decay = decay_at(&here, c->beta);
        const bool is_too_coarse = decay > deepest_decay + most_decay_per_step && step > finest_share * last.distance;
        if (is_too_coarse && can_shrink && deepest_decay < far_up_the_wall) {
            step /= 2;
            continue;
        }
        note_widths(ascent, &last, &here, c->beta);
        if (line->is_shallow && ascent->width > 0) return RH_OK; /* the classical width is never the larger */
        const double curvature = fmax(2 * (here.slope - last.slope) / (step + last_step), 0);
        if (deepest_decay < far_up_the_wall) ascent->steepest = fmax(ascent->steepest, sqrt(curvature / mass));
        deepest_decay = fmax(deepest_decay, decay);
        if (here.rise > rim.rise) rim = here;
        last = here;
        last_step = step;
        step = fmax(step * growth, fmin(2 * step, (growth - 1) * here.distance));
    }
    if (isinf(line->limit) && deepest_decay < negligible && !is_past_rim)
        return rh_refuse_unconfined(c, line->direction, error);
    ascent->reach = is_past_rim ? rim.distance : last.distance;
    ascent->is_held = deepest_decay > confining;
    if (ascent->width == 0) ascent->width = line->limit / 2;
    if (ascent->classical_width == 0) ascent->classical_width = line->limit / 2;
    return RH_OK;
}
