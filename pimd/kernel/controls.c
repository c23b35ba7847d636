/* Control variates: functions of a ring whose average is exactly zero. By parts, for any g of one mode y,
 *
 *     < g'(y) + g(y) d ln(density) / dy > = 0
 *
 * For the centroid, g is 1 (the mean force), the displacement (the virial), and the harmonics of an angle that spreads
 * the thermal range over a circle. For the slowest inner modes g = y. Taking the best-fitting sum of these from an
 * estimator removes the part of its noise that they can explain, and leaves its average alone. */
#include "pimd/kernel/work.h"

static void centroid_controls(const work *w, size_t j, vec *out)
{
    const rh_extent *extent = &w->plan->survey->extents[j];
    const double period = period_of(&w->plan->c->coordinates[j]), breadth = extent->breadth;
    const vec offset = centroid(w, &w->now, j) - extent->centre, force = w->now.force[j * w->n] * sqrt((double)w->n);
    /* tan(angle / 2) = across / along. On a period, offset / 2 becomes half of the way round it. */
    const double rate = period > 0 ? M_PI / period : 1;
    const double scale = period > 0 ? fmin(2 * breadth * rate, 1) : 2 * breadth;
    const vec across = period > 0 ? vec_sin(rate * offset) : offset,
              cosine = period > 0 ? vec_cos(rate * offset) : splat(1);
    const vec along = scale * cosine, inverse = 1 / (along * along + across * across),
              turning = 2 * rate * scale * inverse;
    *out++ = breadth * force;
    *out++ = (period > 0 ? cosine * cosine - across * across : cosine) + across * cosine / rate * force;
    const vec first_cos = (along * along - across * across) * inverse, first_sin = 2 * along * across * inverse;
    vec cos_n = first_cos, sin_n = first_sin;
    for (size_t harmonic = 1; harmonic <= w->plan->controls.harmonics; harmonic++) {
        *out++ = breadth * (cos_n * force - (double)harmonic * turning * sin_n);
        *out++ = breadth * (sin_n * force + (double)harmonic * turning * cos_n);
        const vec next_cos = cos_n * first_cos - sin_n * first_sin;
        sin_n = sin_n * first_cos + cos_n * first_sin;
        cos_n = next_cos;
    }
}

void find_controls(const work *w)
{
    const rh_plan *plan = w->plan;
    const rh_controls *controls = &plan->controls;
    for (size_t j = 0; j < w->d && controls->count; j++) {
        vec *out = w->controls + j * controls->each;
        centroid_controls(w, j, out);
        const vec *y = w->now.y + j * w->n, *force = w->now.force + j * w->n;
        for (size_t k = 1; k <= controls->modes; k++) { /* modes k and N - k have one frequency */
            const double spring = plan->c->coordinates[j].mass * (2 - 2 * plan->transform.cosine[k]) / plan->b;
            const size_t twin = w->n - k;
            out[controls->each - k] =
                2 + y[k] * (force[k] - spring * y[k]) + y[twin] * (force[twin] - spring * y[twin]);
        }
    }
}
