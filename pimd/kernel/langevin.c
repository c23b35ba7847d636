/* One Langevin step at fixed levels: a kick, the linear part of plan/stepper.h, and a kick (section III B).
 *
 * The linear part keeps the free ring's distribution exactly, so the only error of a step is the work of its kicks
 * less the change in ln(weight). Accepting the step with probability exp(-that), and otherwise staying put with the
 * velocities reversed, removes the step bias altogether. */
#include "pimd/kernel/work.h"

#include <string.h>

/* Returns the kick's work. */
INLINE vec kick_and_drift(const work *w, const rings *from, const rings *to, bool normal_modes)
{
    const rh_stepper *stepper = w->task->stepper;
    const size_t n = w->n;
    const vec *y = from->y, *u = from->u, *force = from->force;
    vec *new_y = to->y, *new_u = to->u, gain = splat(0), noise[NOISE_CHUNK];
    const rh_drift free_bead = stepper->drifts[0];
    for (size_t j = 0; j < w->d; j++) {
        const rh_drift *drifts = stepper->drifts + rh_haste(w->plan, j) * n;
        const double speed = w->plan->mobility[j], inertia = 1 / speed, push = speed * stepper->dt / 2;
        for (size_t k = 0, i = j * n; k < n;) {
            if (i % NOISE_CHUNK == 0) draw_normal(w, FOR_NOISE, i, w->d * n - i, noise);
            const size_t left = NOISE_CHUNK - i % NOISE_CHUNK;
            for (const size_t end = n - k < left ? n : k + left; k < end; k++, i++) {
                const rh_drift c = normal_modes ? drifts[k] : free_bead;
                const vec kick = push * force[i], kicked = u[i] + kick, place = y[i], deviate = noise[i % NOISE_CHUNK];
                gain += kick * (kicked + u[i]);
                const vec flight = speed * (c.xu * kicked + c.x_noise * deviate),
                          slowed = c.uu * kicked + c.u_noise * deviate;
                new_y[i] = normal_modes && k > 0 ? c.xx * place + flight : place + flight;
                new_u[i] = normal_modes ? slowed + c.ux * inertia * place : slowed;
            }
        }
    }
    return gain / 2;
}

INLINE vec kick(const work *w, const rings *r)
{
    const vec *force = r->force;
    vec *u = r->u, gain = splat(0);
    for (size_t j = 0, n = w->n; j < w->d; j++) {
        const double push = w->plan->mobility[j] * w->task->stepper->dt / 2;
        for (size_t i = j * n; i < (j + 1) * n; i++) {
            const vec change = push * force[i], kicked = u[i] + change;
            gain += change * (kicked + u[i]);
            u[i] = kicked;
        }
    }
    return gain / 2;
}

INLINE vec step_into(const work *w, rings *to)
{
    const vec gain =
        w->plan->normal_modes ? kick_and_drift(w, &w->now, to, true) : kick_and_drift(w, &w->now, to, false);
    update(w, to);
    return gain + kick(w, to);
}

void accept(work *w, mask accepted)
{
    if (!any(accepted)) return;
    const rings old = w->now;
    w->now = w->trial;
    w->trial = old;
    w->rates_are_current = false;
    if (!any(less(ones(accepted), splat(1)))) return;
    /* With the levels summed out, the values that were kept for the gradient have served their turn. */
    const size_t kept = w->plan->hops ? w->plan->motion.rows : w->plan->motion.outputs;
    vec *block = w->now.y;
    for (size_t i = 0, end = (size_t)(old.value - old.y) + kept * w->n; i < end; i++)
        block[i] = pick(accepted, block[i], old.y[i]);
    for (size_t i = (size_t)(old.force - old.y); i < w->ring_rows; i++)
        block[i] = pick(accepted, block[i], old.y[i]);
}

static void metropolis_step(work *w)
{
    memcpy(w->trial.level, w->now.level, (w->n + w->d + 1) * sizeof(vec));
    vec error = step_into(w, &w->trial), draws[2];
    error += log_weight(w, &w->now) - log_weight(w, &w->trial);
    if (!w->plan->normal_modes) error += spring_action(w, &w->trial) - spring_action(w, &w->now);
    draw_uniform(w, FOR_METROPOLIS, 0, draws);
    const mask accepted = except(less(error, -vec_log(draws[0])), not_finite(error));
    *w->now.strays += ones(less(ones(equal(error, error)), splat(1)));
    if (any(less(ones(accepted), splat(1))))
        for (size_t i = 0; i < w->d * w->n; i++)
            w->now.u[i] = -w->now.u[i];
    accept(w, accepted);
    w->tally[RH_ACCEPTED] += ones(accepted);
}

void langevin_step(work *w)
{

    if (w->plan->metropolis) {
        metropolis_step(w);
    } else {
        step_into(w, &w->now);
        w->rates_are_current = false;
    }
}
