/* A step is a kick, the linear part of plan/stepper.h, and a kick (the paper, section III B).
 *
 * The linear part keeps the Gaussian's distribution exactly, so the only error of a step is the work of its kicks less
 * the change in ln(weight). Accepting the step with probability exp(-that), and otherwise staying put with the
 * velocities reversed, removes the step bias altogether (Horowitz, Phys. Lett. B 268, 247, 1991). */
#include "pimd/kernel/langevin.h"

#include "pimd/kernel/forces.h"
#include "pimd/kernel/random.h"
#include "pimd/kernel/roughness.h"
#include "pimd/kernel/springs.h"

#include <string.h>

/* Returns the kick's work. */
INLINE vec kick_and_drift(const workspace *w, const ring_group *from, const ring_group *to, bool in_modes)
{
    const rh_stepper *stepper = w->group->stepper;
    const size_t beads = w->beads;
    const vec *y = from->y, *u = from->u, *force = from->force;
    vec *new_y = to->y, *new_u = to->u, work = splat(0), noise[NOISE_CHUNK];
    const rh_propagator free_bead = stepper->propagators[0];
    for (size_t j = 0; j < w->dimension; j++) {
        const rh_direction *direction = &w->plan->gaussian.directions[j];
        const rh_propagator *of_mode = stepper->propagators + direction->spectrum * beads;
        const size_t first_with_spring = has_spring_on_centroid(w, j) ? 0 : 1;
        const double speed = direction->mobility, inertia = 1 / speed, push = speed * stepper->dt / 2;
        for (size_t k = 0, i = j * beads; k < beads;) {
            if (i % NOISE_CHUNK == 0) draw_normal(w, FOR_NOISE, i, w->dimension * beads - i, noise);
            const size_t left = NOISE_CHUNK - i % NOISE_CHUNK;
            for (const size_t end = beads - k < left ? beads : k + left; k < end; k++, i++) {
                const rh_propagator c = in_modes ? of_mode[k] : free_bead;
                const vec kick = push * force[i], kicked = u[i] + kick, place = y[i], deviate = noise[i % NOISE_CHUNK];
                work += kick * (kicked + u[i]);
                const vec flight = speed * (c.xu * kicked + c.x_noise * deviate);
                const vec slowed = c.uu * kicked + c.u_noise * deviate;
                new_y[i] = in_modes && k >= first_with_spring ? c.xx * place + flight : place + flight;
                new_u[i] = in_modes ? slowed + c.ux * inertia * place : slowed;
            }
        }
    }
    return work / 2;
}

/* Returns its work. */
INLINE vec kick(const workspace *w, const ring_group *rings)
{
    const vec *force = rings->force;
    vec *u = rings->u, work = splat(0);
    for (size_t j = 0, beads = w->beads; j < w->dimension; j++) {
        const double push = w->plan->gaussian.directions[j].mobility * w->group->stepper->dt / 2;
        for (size_t i = j * beads; i < (j + 1) * beads; i++) {
            const vec change = push * force[i], kicked = u[i] + change;
            work += change * (kicked + u[i]);
            u[i] = kicked;
        }
    }
    return work / 2;
}

/* See plan/harmonic_steps.h. Returns the gain in kinetic energy and in the springs' action. The current rings are left
 * with their velocities after the friction. */
static vec harmonic_step_into(const workspace *w, ring_group *to)
{
    const rh_turn turn = w->group->stepper->turn;
    const double *spring = w->plan->harmonic.spring, *width = w->plan->harmonic.width, *rest = w->plan->harmonic.rest;
    const size_t count = w->dimension * w->beads;
    const vec *y = w->now.y, *force = w->now.force;
    vec *u = w->now.u, *new_y = to->y, *new_u = to->u, before = splat(0), after = splat(0), noise[NOISE_CHUNK];
    for (size_t first = 0; first < count; first += NOISE_CHUNK) {
        draw_normal(w, FOR_NOISE, first, count - first, noise);
        for (size_t i = first, end = count - first < NOISE_CHUNK ? count : first + NOISE_CHUNK; i < end; i++) {
            const vec stretch = y[i] - rest[i], pull = spring[i] * stretch,
                      speed = turn.kept * u[i] + turn.fresh * noise[i - first];
            const vec kicked = speed + turn.kick * (width[i] * (force[i] - pull));
            before += speed * speed + pull * stretch;
            u[i] = speed;
            new_u[i] = kicked;
            new_y[i] = y[i] + turn.flight * (width[i] * kicked);
        }
    }
    update(w, to);
    force = to->force;
    for (size_t i = 0; i < count; i++) {
        const vec stretch = new_y[i] - rest[i], pull = spring[i] * stretch,
                  speed = new_u[i] + turn.kick * (width[i] * (force[i] - pull));
        after += speed * speed + pull * stretch;
        new_u[i] = speed;
    }
    return (after - before) / 2;
}

/* Returns the work of both kicks. */
INLINE vec step_into(const workspace *w, ring_group *to)
{
    if (w->plan->harmonic.width) return harmonic_step_into(w, to);
    const vec work =
        w->plan->gaussian.in_modes ? kick_and_drift(w, &w->now, to, true) : kick_and_drift(w, &w->now, to, false);
    update(w, to);
    return work + kick(w, to);
}

static void metropolis_step(workspace *w)
{
    const size_t unchanged_rows = rh_ring_rows(w->plan) - rh_first_level_row(w->plan);
    memcpy(w->trial.level, w->now.level, unchanged_rows * sizeof(vec));
    const vec work = step_into(w, &w->trial), trial_log_weight = log_weight(w, &w->trial);
    vec error = work + (log_weight(w, &w->now) - trial_log_weight), draws[2];
    if (!w->plan->gaussian.in_modes) error += spring_action(w, &w->trial) - spring_action(w, &w->now);
    draw_uniform(w, FOR_METROPOLIS, 0, draws);
    const mask accepted = except(less(error, -vec_log(draws[0])), not_finite(error));
    const mask is_walled_off = equal(trial_log_weight, splat(-(double)INFINITY));
    *w->now.nan_steps += ones(except(is_nan(error), is_walled_off));
    if (w->plan->scheme.watches_roughness) note_rough_step(w, error, work, is_walled_off);
    if (!all(accepted))
        for (size_t i = 0; i < w->dimension * w->beads; i++)
            w->now.u[i] = -w->now.u[i];
    accept(w, accepted);
    w->tally[RH_ACCEPTED] += ones(accepted);
}

void langevin_step(workspace *w)
{
    if (w->plan->scheme.metropolis) {
        metropolis_step(w);
    } else {
        step_into(w, &w->now);
        w->rates_are_current = false;
    }
}
