/* Energies and the heat capacity, as derivatives of Z_N (see common/case/quantity.h). With the change of variables in
 * plan/stretch.h,
 *
 *     Z_N(beta (1 + e)) / Z_N(beta) = < Jacobian exp(-change in the springs) T(stretched beads; b (1 + e)) / T >
 *
 * Its first two derivatives in e are estimators of the energy and the heat capacity whose variance does not grow with
 * N. They are taken by central differences, which need no Hessian and hold for every link. The same with the springs
 * left at beta gives the potential energy. */
#include "pimd/kernel/work.h"

/* Stretches the rings into w->scaled_input, and returns the logarithm of the factor before T. */
static vec stretch_rings(const work *w, const rh_stretch *stretch)
{
    const rh_case *c = w->plan->c;
    const size_t n = w->n;
    vec springs = splat(0), *change = w->row;
    for (size_t j = 0; j < w->d; j++) {
        const vec *modes = w->now.y + j * n, span = w->now.winding[j] * period_of(&c->coordinates[j]);
        if (!w->plan->normal_modes) {
            transform(w, modes, w->row + n);
            modes = w->row + n;
        }
        for (size_t k = 0; k < n; k++) {
            change[k] = stretch->growth[j * n + k] * modes[k];
            springs += stretch->spring_change[j * n + k] * modes[k] * modes[k];
        }
        transform(w, change, w->scaled_q + j * n);
        for (size_t i = j * n; i < (j + 1) * n; i++)
            w->scaled_q[i] += w->now.q[i];
        springs += (stretch->spring_factor - 1) * c->coordinates[j].mass / (2 * c->beta) * span * span;
    }
    prepare_inputs(w, w->scaled_q, w->scaled_input);
    return stretch->log_jacobian - springs;
}

/* The weights on both sides, as [resolution][colder, warmer]. Energies count from the channel's shift, which keeps the
 * ratios near 1 and the differences accurate. */
static void reweigh(const work *w, size_t channel, vec log_sampled, vec out[][2])
{
    const rh_plan *plan = w->plan;
    const rh_estimators *e = &plan->estimators;
    const double action = plan->c->beta * (w->task->calibration->shifts[channel] - plan->reference);
    for (size_t side = 0; side < 2; side++) {
        const vec log_factor = stretch_rings(w, channel == e->energy ? &e->for_energy[side] : &e->for_potential[side]);
        const vec log_reference = log_sampled - log_factor - (side == 0 ? e->delta : -e->delta) * action;
        for (size_t r = 0; r < e->resolutions; r++) {
            const rh_site *site = &e->links[r][side == 0 ? RH_COLDER : RH_WARMER];
            evaluate_site(w, site, w->scaled_input, w->link_value);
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
