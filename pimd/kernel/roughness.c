#include "pimd/kernel/roughness.h"

#include "pimd/kernel/bead_values.h"
#include "pimd/kernel/random.h"
#include "pimd/kernel/trace.h"

/* On a smooth wall, a step that rises by R ends with a kick of about R / 2u, in thermal velocities, and u is seldom
 * past 6. A kick that is off from R by more than this factor, either way, shows a wall that the step cannot follow. */
static const double kick_mismatch = 12;

/* In thermal velocities. Ordinary kicks on one bead are well below it, and one this large is still often accepted. */
static const double strongest_kick = 1.5;

static const double least_share = 1e-6; /* of a bead's weight: a level with less is not probed */

/* From the force on item i of the state, which is of coordinate j, to its kick. */
static double push_on(const workspace *w, size_t j, size_t i)
{
    const rh_stepper *stepper = w->group->stepper;
    const double *width = w->plan->harmonic.width;
    return width ? stepper->turn.kick * width[i] : w->plan->gaussian.directions[j].mobility * stepper->dt / 2;
}

void tally_rough_step(const workspace *w, mask is_gross, vec rise)
{
    vec squares = splat(0);
    for (size_t j = 0; j < w->dimension; j++) {
        for (size_t i = j * w->beads; i < (j + 1) * w->beads; i++) {
            const vec kick = push_on(w, j, i) * w->trial.force[i];
            squares += kick * kick;
        }
    }
    const vec kick = vec_sqrt(squares);
    const mask is_too_sharp = less(kick_mismatch * vec_max(rise, splat(1)), kick);
    const mask is_cliff = less(kick_mismatch * kick, rise);
    w->tally[w->plan->tally.events + RH_ROUGH_STEPS] +=
        ones(both(is_gross, is_too_sharp)) + ones(both(is_gross, is_cliff));
}

/* Metropolis's test makes up for any force that is a function of position: G. O. Roberts and R. L. Tweedie, Bernoulli
 * 2, 341 (1996), section 1.4. */
void limit_kicks(const workspace *w, vec *slopes)
{
    for (size_t j = 0; j < w->dimension; j++) {
        const vec limit = splat(strongest_kick / push_on(w, j, j * w->beads));
        for (size_t i = j * w->beads; i < (j + 1) * w->beads; i++)
            slopes[i] = vec_min(limit, vec_max(-limit, slopes[i]));
    }
}

/* -ln L[level, level] for each bead of these inputs; infinite where it is not a number. */
static void find_actions(const workspace *w, size_t level, vec *input, vec *actions)
{
    const rh_bead_function *link = &w->plan->measurement.views[0].link;
    evaluate_at_beads(w, link, input, w->link_value);
    for (size_t k = 0; k < w->beads; k++) {
        const vec element = w->link_value[rh_real_slot(link->layout, level, level) * w->beads + k];
        const vec action = w->link_value[RH_ACTION_SLOT * w->beads + k] - vec_log(element);
        actions[k] = pick(is_nan(action), splat((double)INFINITY), action);
    }
}

/* A free path passes half way between two beads at their mean, give or take sqrt(beta_N / 4 m). This looks at reach[k]
 * times one such deviation, which is the same in every call for this step. `actions` may be `reach`. */
static void look_between(const workspace *w, size_t level, const vec *reach, vec *actions)
{
    fill_normal(w, FOR_MIDPOINTS, w->dimension * w->beads, w->moved_q);
    for (size_t j = 0; j < w->dimension; j++) {
        const rh_coordinate *x = &w->plan->c->coordinates[j];
        const double deviation = sqrt(w->plan->beta_n / (4 * x->mass));
        const vec *q = w->now.q + j * w->beads;
        vec *between = w->moved_q + j * w->beads;
        for (size_t k = 0; k < w->beads; k++) {
            const vec next = k + 1 < w->beads ? q[k + 1] : q[0] + w->now.winding[j] * period_of(x);
            between[k] = (q[k] + next) / 2 + deviation * reach[k] * between[k];
        }
    }
    prepare_inputs(w, w->moved_q, w->moved_input, NULL);
    find_actions(w, level, w->moved_input, actions);
}

/* The bump u = a(+) + a(-) - a_k - a_k+1 takes both sides, so that a smooth slope cancels. It is a thin barrier if the
 * action has fallen again twice as far out, and otherwise a wall. The tally gets, for one side: the number of walls
 * that were hit, and the sums of u and u^2 over thin barriers. */
static void probe_level(const workspace *w, size_t level, const vec *shares)
{
    const size_t beads = w->beads;
    vec *own = w->row, *ahead = own + beads, *behind = ahead + beads, *beyond = behind + beads;
    for (size_t k = 0; k < beads; k++) {
        ahead[k] = splat(1);
        behind[k] = splat(-1);
    }
    find_actions(w, level, w->now.input, own);
    look_between(w, level, ahead, ahead);
    look_between(w, level, behind, behind);
    for (size_t k = 0; k < beads; k++)
        beyond[k] = pick(less(behind[k], ahead[k]), splat(2), splat(-2));
    look_between(w, level, beyond, beyond);
    vec *events = w->tally + w->plan->tally.events;
    for (size_t k = 0; k < beads; k++) {
        const vec bump = ahead[k] + behind[k] - own[k] - own[after(w, k)];
        const mask is_hit = both(less(splat(rh_unresolved_bump), bump), less(splat(least_share), shares[k]));
        const mask is_thin = both(is_hit, less(beyond[k] + bump / 2, vec_max(ahead[k], behind[k])));
        events[RH_WALL_HITS] += pick(except(is_hit, is_thin), shares[k] / 2, splat(0));
        events[RH_THIN_ACTION] += pick(is_thin, shares[k] * bump / 2, splat(0));
        events[RH_THIN_SQUARE] += pick(is_thin, shares[k] * bump * bump / 2, splat(0));
    }
}

/* A wall on one level matters as much as the beads are on that level, though the others stay open. */
void probe_between_beads(const workspace *w)
{
    const rh_bead_function *link = &w->plan->measurement.views[0].link;
    const size_t beads = w->beads;
    evaluate_at_beads(w, link, w->now.input, w->link_value);
    const link_chain chain = chain_of(link, w->link_value, 0);
    coarse_weight(w, &chain, chain_log_weight(w, &chain, 1, NULL), w->density);
    for (size_t k = 0; k < beads; k++) {
        vec total = splat(0);
        for (size_t level = 0; level < w->levels; level++)
            total += vec_abs(w->density[rh_real_slot(link->layout, level, level) * beads + k]);
        for (size_t level = 0; level < w->levels; level++) {
            vec *share = &w->density[rh_real_slot(link->layout, level, level) * beads + k];
            *share = vec_abs(*share) / total;
        }
    }
    w->tally[w->plan->tally.events + RH_PROBES] += 1;
    for (size_t level = 0; level < w->levels; level++) {
        const vec *shares = w->density + rh_real_slot(link->layout, level, level) * beads;
        vec largest = splat(0);
        for (size_t k = 0; k < beads; k++)
            largest = vec_max(shares[k], largest);
        if (any(less(splat(least_share), largest))) probe_level(w, level, shares);
    }
}
