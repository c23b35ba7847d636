/* Energies and the heat capacity, as derivatives of Z_N (see common/quantity.h).
 *
 * Write a ring as its centroid, its winding, and sqrt(beta) times a shape whose springs do not depend on beta. Then
 *
 *     Z_N(beta (1 + e)) / Z_N(beta) = < (1 + e)^(-D/2) exp(A e / (1 + e)) T(stretched beads; b (1 + e)) / T >
 *
 * with A = sum m (winding P)^2 / 2 beta. Its first two derivatives in e are the centroid-virial estimators of the
 * energy and the heat capacity, whose variance does not grow with N. They are taken by central differences, which need
 * no Hessian and hold for every link. Leaving the beads and the prefactor alone gives the potential energy. */
#include "pimd/kernel/work.h"

/* Stretches the shape into w->scaled_input, and returns the logarithm of the prefactor. */
static vec stretch(const work *w, double change)
{
    const rh_case *c = w->plan->c;
    const double growth = sqrt(1 + change) - 1;
    vec winding_action = splat(0);
    for (size_t j = 0; j < w->d; j++) {
        const vec centre = centroid(w, &w->now, j), span = w->now.winding[j] * period_of(&c->coordinates[j]);
        const vec *q = w->now.q + j * w->n;
        vec *scaled = w->scaled_q + j * w->n;
        for (size_t k = 0; k < w->n; k++)
            scaled[k] = q[k] + growth * (q[k] - centre);
        for (size_t k = 0; k < w->n && w->plan->winding_count; k++)
            scaled[k] -= growth * ramp(w, k) * span;
        winding_action += c->coordinates[j].mass / (2 * c->beta) * span * span;
    }
    prepare_inputs(w, w->scaled_q, w->scaled_input);
    return winding_action * (change / (1 + change)) - (double)w->d / 2 * log1p(change);
}

/* The weights at both other temperatures, as [resolution][colder, warmer]. Energies count from the channel's shift,
 * which keeps the ratios near 1 and the differences accurate. */
static void reweigh(const work *w, size_t channel, vec log_sampled, vec out[][2])
{
    const rh_plan *plan = w->plan;
    const rh_estimators *e = &plan->estimators;
    const bool stretches = channel == e->energy;
    for (size_t side = 0; side < 2; side++) {
        const double change = side == 0 ? e->delta : -e->delta;
        vec log_reference =
            log_sampled - change * plan->c->beta * (w->task->calibration->shifts[channel] - plan->reference);
        if (stretches) log_reference -= stretch(w, change);
        for (size_t r = 0; r < e->resolutions; r++) {
            const rh_site *site = &e->links[r][side == 0 ? RH_COLDER : RH_WARMER];
            evaluate_site(w, site, stretches ? w->scaled_input : w->now.input, w->link_value);
            out[r][side] =
                coarse_weight(w, &(chain){site->layout, w->link_value, 0, (size_t)1 << r}, log_reference, NULL);
        }
    }
}

static vec *record(const work *w, size_t channel, size_t resolution, vec weight)
{
    const size_t at = channel * w->plan->estimators.resolutions + resolution;
    w->weights[at] = weight;
    return &w->estimates[at];
}

/* The heat capacity's channel holds beta^2 <(E - shift)^2>; sampling/averages.c takes off the square of the mean. */
void estimate_thermodynamics(const work *w, vec log_sampled, const vec *weights)
{
    const rh_estimators *e = &w->plan->estimators;
    const double *shifts = w->task->calibration->shifts, per_difference = -1 / (2 * e->delta * w->plan->c->beta);
    vec stretched[RH_MAX_RESOLUTIONS][2] = {0}, fixed[RH_MAX_RESOLUTIONS][2] = {0};
    if (e->energy != RH_NO_CHANNEL) reweigh(w, e->energy, log_sampled, stretched);
    if (e->potential != RH_NO_CHANNEL) reweigh(w, e->potential, log_sampled, fixed);
    for (size_t r = 0; r < e->resolutions; r++) {
        const vec energy = per_difference * (stretched[r][0] - stretched[r][1]), weight = weights[r];
        const vec potential = per_difference * (fixed[r][0] - fixed[r][1]);
        const vec curvature = (stretched[r][0] - 2 * weight + stretched[r][1]) * (1 / (e->delta * e->delta));
        if (e->energy != RH_NO_CHANNEL) *record(w, e->energy, r, weight) = energy;
        if (e->potential != RH_NO_CHANNEL) *record(w, e->potential, r, weight) = potential;
        if (e->kinetic != RH_NO_CHANNEL)
            *record(w, e->kinetic, r, weight) =
                energy - potential + (shifts[e->energy] - shifts[e->potential] - shifts[e->kinetic]) * weight;
        if (e->heat_capacity != RH_NO_CHANNEL)
            *record(w, e->heat_capacity, r, weight) = curvature - shifts[e->heat_capacity] * weight;
    }
}
