#include "pimd/survey/downhill.h"

#include <math.h>
#include <string.h>

enum { MOST_STEPS = 400, MOST_HALVINGS = 60, CALM_STEPS = 3 };
static const double calm_fall = 1e-5;        /* in k_B T: CALM_STEPS in a row that gain less end it */
static const double least_first_fall = 1e-6; /* of the energy, so that rounding cannot hide the first step */
static const double sufficient_fall = 1e-3;  /* of what the slope foretells: Armijo, Pacific J. Math. 16, 1 (1966) */
static const double steps_per_period = 16;   /* at least, so that no step leaps over a well */
/* From one step to the next. Any such factors converge; these cross a decade of scales in a step or two. */
static const double most_rate_growth = 8, concave_rate_growth = 4, rate_cut = 4;
static const double runaway_depth = 1e15; /* in k_B T: a descent that gets this far down is not going to stop */

rh_descender rh_descender_open(rh_surfaces *surfaces, rh_pool *pool)
{
    const size_t dimension = surfaces->c->dimension;
    return (rh_descender){.surfaces = surfaces,
                          .gradient = RH_NEW(pool, double, dimension),
                          .trial = RH_NEW(pool, double, dimension),
                          .trial_gradient = RH_NEW(pool, double, dimension),
                          .respects_box = true};
}

bool rh_is_walled(const rh_descender *s, size_t j)
{
    return s->respects_box && s->surfaces->c->coordinates[j].boundary == RH_BOXED;
}

/* Steps of `rate` along the force over the mass. Returns the fall in energy that the slope foretells. */
static double step_downhill(const rh_descender *s, const double *point, double rate)
{
    double fall = 0;
    for (size_t j = 0; j < s->surfaces->c->dimension; j++) {
        const rh_coordinate *x = &s->surfaces->c->coordinates[j];
        double step = -rate * s->gradient[j] / x->mass;
        if (x->boundary == RH_PERIODIC)
            step = copysign(fmin(fabs(step), (x->upper - x->lower) / steps_per_period), step);
        s->trial[j] = rh_is_walled(s, j) ? fmin(fmax(point[j] + step, x->lower), x->upper) : point[j] + step;
        fall += s->gradient[j] * (point[j] - s->trial[j]);
    }
    return fall;
}

/* rate = (step . mass . step) / (step . change in the gradient)
 * J. Barzilai and J. M. Borwein, IMA J. Numer. Anal. 8, 141 (1988). */
static double next_rate(const rh_descender *s, const double *point, double rate)
{
    double length = 0, bend = 0;
    for (size_t j = 0; j < s->surfaces->c->dimension; j++) {
        const double step = s->trial[j] - point[j];
        length += s->surfaces->c->coordinates[j].mass * step * step;
        bend += step * (s->trial_gradient[j] - s->gradient[j]);
    }
    return bend > 0 ? fmin(length / bend, most_rate_growth * rate) : concave_rate_growth * rate;
}

double rh_descend(rh_descender *s, size_t surface, double *point)
{
    const size_t dimension = s->surfaces->c->dimension;
    const double kt = 1 / s->surfaces->c->beta;
    double energy = rh_surface_energy(s->surfaces, surface, point, s->gradient), pull = 0;
    for (size_t j = 0; j < dimension; j++)
        pull += s->gradient[j] * s->gradient[j] / s->surfaces->c->coordinates[j].mass;
    double rate = fmax(kt, least_first_fall * fabs(energy)) / pull;
    s->was_cut_short = false;
    for (int step = 0, calm = 0; step < MOST_STEPS && calm < CALM_STEPS && isfinite(rate) && isfinite(energy); step++) {
        double lower = (double)NAN;
        int halvings = 0;
        for (; halvings < MOST_HALVINGS; halvings += 2) {
            const double fall = step_downhill(s, point, rate);
            lower = rh_surface_energy(s->surfaces, surface, s->trial, s->trial_gradient);
            if (lower <= energy - sufficient_fall * fall) break;
            rate /= rate_cut;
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
        s->was_cut_short = step + 1 == MOST_STEPS;
    }
    return energy;
}
