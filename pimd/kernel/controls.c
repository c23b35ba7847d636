/* Control variates: functions of a ring whose average is exactly zero. By parts, for any g of one mode y,
 *
 *     < g'(y) + g(y) d ln(density) / dy > = 0
 *
 * as in Assaraf and Caffarel, Phys. Rev. Lett. 83, 4682 (1999). For the centroid, g is 1 (the mean force), the
 * displacement (the virial), and the harmonics of an angle that spreads the thermal range over a circle. For the
 * slowest inner modes g = y. Taking the best-fitting sum of these from an estimator removes the part of its noise that
 * they can explain, and leaves its average alone. */
#include "pimd/kernel/controls.h"

#include "pimd/kernel/random.h"
#include "pimd/kernel/springs.h"

/* A trajectory starts with a momentum that is drawn apart from the ring, so any function of it whose mean is zero may
 * multiply any of the centroid. They are even, as the odd part of the noise is gone already. */
static void momentum_controls(const workspace *w, size_t j, vec cosine, vec sine)
{
    const rh_controls *controls = &w->plan->controls;
    vec *out = w->controls + controls->of_forces + controls->level_count + j * controls->of_momenta, drawn[NOISE_CHUNK];
    const size_t place = j * w->beads % NOISE_CHUNK;
    draw_normal(w, FOR_MOMENTA, j * w->beads - place, place + 1, drawn);
    const vec u = drawn[place], of_momentum[] = {u * u - 1, vec_cos(u) - exp(-0.5)};
    for (size_t i = 0; i < 2; i++) {
        *out++ = of_momentum[i];
        *out++ = of_momentum[i] * cosine;
        *out++ = of_momentum[i] * sine;
    }
}

static void centroid_controls(const workspace *w, size_t j, vec *out)
{
    const rh_extent *extent = &w->plan->survey->extents[j];
    const double period = period_of(&w->plan->c->coordinates[j]), spread = extent->centroid_spread;
    const vec offset = centroid(w, &w->now, j) - extent->centre, force = centroid_force(w, &w->now, j);
    /* tan(angle / 2) = across / along, so that two spreads make a right angle. On a period, offset / 2 becomes half of
     * the way round it. */
    const double rate = period > 0 ? M_PI / period : 1;
    const double scale = period > 0 ? fmin(2 * spread * rate, 1) : 2 * spread;
    const vec across = period > 0 ? vec_sin(rate * offset) : offset;
    const vec cosine = period > 0 ? vec_cos(rate * offset) : splat(1);
    const vec along = scale * cosine, inverse = 1 / (along * along + across * across);
    const vec turning = 2 * rate * scale * inverse; /* d angle / d centroid */
    *out++ = spread * force;
    *out++ = (period > 0 ? cosine * cosine - across * across : cosine) + across * cosine / rate * force;
    const vec first_cos = (along * along - across * across) * inverse, first_sin = 2 * along * across * inverse;
    if (w->plan->controls.of_momenta) momentum_controls(w, j, first_cos, first_sin);
    vec cos_n = first_cos, sin_n = first_sin;
    for (size_t harmonic = 1; harmonic <= w->plan->controls.harmonics; harmonic++) {
        *out++ = spread * (cos_n * force - (double)harmonic * turning * sin_n);
        *out++ = spread * (sin_n * force + (double)harmonic * turning * cos_n);
        const vec next_cos = cos_n * first_cos - sin_n * first_sin;
        sin_n = sin_n * first_cos + cos_n * first_sin;
        cos_n = next_cos;
    }
}

/* A level alone would give a ring the weight exp(-beta V(centroid)), whose integral over the fields is known. Over the
 * ring's true weight it is at most 1, by Peierls's inequality, and its average is that integral over Z. So the levels'
 * shares of these ratios are known. Where the fields have a well for each level, they tell which one a ring is in,
 * which no force can. */
static void level_controls(const workspace *w, vec *out)
{
    const rh_plan *plan = w->plan;
    const rh_controls *controls = &plan->controls;
    vec total = splat(0);
    for (size_t i = 0; i < controls->level_count; i++) {
        vec energy = splat(controls->levels[i].level.energy - plan->reference);
        for (size_t j = 0; j < w->dimension; j++)
            energy += controls->levels[i].level.slopes[j] * centroid(w, &w->now, j);
        total += out[i] = vec_exp(-plan->c->beta * energy - *w->now.log_weight);
    }
    for (size_t i = 0; i < controls->level_count; i++)
        out[i] -= controls->levels[i].share * total;
}

void find_controls(const workspace *w)
{
    const rh_controls *controls = &w->plan->controls;
    level_controls(w, w->controls + controls->of_forces);
    for (size_t j = 0; j < w->dimension && controls->count; j++) {
        vec *out = w->controls + j * controls->each;
        centroid_controls(w, j, out);
        const vec *y = w->now.y + j * w->beads, *force = w->now.force + j * w->beads;
        for (size_t k = 1; k <= controls->modes; k++) {
            const double spring = spring_constant(w, j, k);
            const size_t twin = w->beads - k; /* which has the same spring */
            out[controls->each - k] =
                2 + y[k] * (force[k] - spring * y[k]) + y[twin] * (force[twin] - spring * y[twin]);
        }
    }
}
