#include "pimd/kernel/crossing.h"

#include "pimd/kernel/anchored.h"
#include "pimd/kernel/bead_values.h"
#include "pimd/kernel/body_measure.h"
#include "pimd/kernel/forces.h"
#include "pimd/kernel/hartley.h"
#include "pimd/kernel/random.h"
#include "pimd/kernel/springs.h"
#include "pimd/kernel/trace.h"
#include "pimd/kernel/vector_math.h"

#include <math.h>
#include <string.h>

/* Each set of draws counts as a step of its own, and a sample has room for 2^this many. */
enum { DRAW_BITS = 15 };
_Static_assert(4 * (RH_MOST_STAGES + 2) <= 1 << DRAW_BITS, "two sets for each stage, and for the start, both ways");

/* The work's slope by a deviate is cut off here, so that a ring which starts far up a wall can come down. Metropolis's
 * test makes up for any such change. */
static const double steepest_slope = 20;

/* Between y and the modes; either way, since the transform is its own inverse. */
static void copy_modes(const workspace *w, const vec *in, vec *out)
{
    if (w->plan->gaussian.in_modes) {
        memcpy(out, in, w->dimension * w->beads * sizeof(vec));
        return;
    }
    for (size_t j = 0; j < w->dimension; j++)
        hartley_transform(w, in + j * w->beads, out + j * w->beads);
}

static vec with_springs(const workspace *w, const ring_group *rings, vec of_links)
{
    const vec sum = of_links + log_body_measure(w, rings->y, w->beads, NULL) - spring_action(w, rings) +
                    w->plan->bridge.log_normalisation;
    return pick(is_nan(sum), splat(-(double)INFINITY), sum);
}

/* From the adjoints of the trial rings' links. Rings in their modes have the springs in their steps, and others in
 * their force. */
static void find_force(const workspace *w, const vec *modes, vec *force)
{
    const rh_gaussian *gaussian = &w->plan->gaussian;
    pull_back(w, &w->plan->links.motion, &w->trial);
    force_on_state(w, &w->trial);
    copy_modes(w, w->trial.force, force);
    log_body_measure(w, modes, w->beads, force);
    for (size_t j = 0; j < w->dimension && gaussian->in_modes; j++) {
        for (size_t k = 0; k < w->beads; k++)
            force[j * w->beads + k] -= spring_constant(w, j, k) * modes[j * w->beads + k];
        force[j * w->beads] +=
            spring_constant(w, j, 0) * gaussian->directions[j].oscillator.centre * sqrt((double)w->beads);
    }
}

/* ln of the weight of rings with these modes and the trial rings' windings; and its derivatives, unless `force` is
 * NULL. */
static vec log_density(const workspace *w, const vec *modes, vec *force)
{
    const rh_plan *plan = w->plan;
    const ring_group *rings = &w->trial;
    copy_modes(w, modes, rings->y);
    place_beads(w, rings);
    prepare_inputs(w, rings->q, rings->input, force ? rings->source_gradient : NULL);
    evaluate_at_beads(w, &plan->links.motion, rings->input, rings->value);
    const link_chain whole = chain_of(&plan->links.motion, rings->value, 0);
    const vec of_links =
        chain_log_weight(w, &whole, plan->scheme.hops ? 0 : plan->scheme.floor, force ? w->adjoints : NULL);
    if (force) find_force(w, modes, force);
    return with_springs(w, rings, of_links);
}

/* One way along the annealing. */
typedef struct {
    workspace w; /* a copy, whose step counts the draws */
    const rh_annealing *annealing;
    const rh_anchor *anchor;
    vec well, log_peak;
    vec excess; /* ln of the ring's weight over the anchor's, where it stands */
    vec accepted;
} passage;

static vec excess_at(const passage *p, const bridge_point *point)
{
    const workspace *w = &p->w;
    const size_t count = w->dimension * w->beads;
    vec *modes = w->bridge.modes, *force = p->annealing->stages ? w->bridge.force : NULL;
    from_deviates(w, p->anchor, p->well, point->deviates, modes);
    vec excess = log_density(w, modes, force) - p->log_peak;
    excess += log_chance_of_count(w, p->anchor, p->well, modes, force);
    for (size_t i = 0; i < count; i++)
        excess += 0.5 * point->deviates[i] * point->deviates[i];
    if (!force) return excess;
    slope_by_deviates(w, p->anchor, p->well, force, point->slope);
    for (size_t i = 0; i < count; i++) {
        const vec slope = point->slope[i] + point->deviates[i];
        point->slope[i] =
            pick(not_finite(slope), splat(0), vec_min(vec_max(slope, splat(-steepest_slope)), splat(steepest_slope)));
    }
    return excess;
}

static void draw_normals(passage *p, vec *out)
{
    p->w.step++;
    fill_normal(&p->w, FOR_ANNEALING, p->w.dimension * p->w.beads, out);
    p->w.step++;
}

/* Critical friction, a kick, the anchor's own exact motion, a kick and Metropolis's test: as plan/harmonic_steps.h. */
static void take_step(passage *p, double strength)
{
    const bridge_point now = p->w.bridge.now, trial = p->w.bridge.trial;
    const size_t count = p->w.dimension * p->w.beads;
    const double sine = sin(p->annealing->angle), cosine = cos(p->annealing->angle);
    const double kept = (1 - sine) / (1 + sine), fresh = sqrt(1 - kept * kept), kick = strength * sine / (1 + cosine);
    vec heat = splat(0), draws[2];
    draw_normals(p, trial.u);
    for (size_t i = 0; i < count; i++) {
        const vec u = kept * now.u[i] + fresh * trial.u[i], kicked = u + kick * now.slope[i];
        heat += kicked * kicked - u * u;
        now.u[i] = -u;
        trial.deviates[i] = cosine * now.deviates[i] + sine * kicked;
        trial.u[i] = cosine * kicked - sine * now.deviates[i];
    }
    const vec excess = excess_at(p, &trial);
    for (size_t i = 0; i < count; i++) {
        const vec kicked = trial.u[i] + kick * trial.slope[i];
        heat += kicked * kicked - trial.u[i] * trial.u[i];
        trial.u[i] = kicked;
    }
    draw_uniform(&p->w, FOR_ANNEALING, 0, draws);
    const vec gain = strength * (excess - p->excess) - heat / 2;
    const mask accepted = except(less(vec_log(draws[0]), gain), not_finite(gain));
    for (size_t i = 0; i < count; i++) {
        now.deviates[i] = pick(accepted, trial.deviates[i], now.deviates[i]);
        now.u[i] = pick(accepted, trial.u[i], now.u[i]);
        now.slope[i] = pick(accepted, trial.slope[i], now.slope[i]);
    }
    p->excess = pick(accepted, excess, p->excess);
    p->accepted += ones(accepted);
}

/* From 0 at stage 0 to 1 after the last. The stages crowd at both ends, where one weight may have tails that the other
 * lacks. */
static double strength_at(size_t stage, size_t stages)
{
    return pow(sin(M_PI_2 * (double)stage / (double)(stages + 1)), 2);
}

/* For rings that have their well, their deviates and, in the trial rings, their windings. */
static vec work_along(passage *p, bool is_back)
{
    const size_t stages = p->annealing->stages;
    p->log_peak = log_peak_of_anchor(&p->w, p->anchor, p->well, p->w.trial.winding);
    p->excess = excess_at(p, &p->w.bridge.now);
    if (stages) draw_normals(p, p->w.bridge.now.u);
    vec work = splat(0);
    for (size_t done = 0; done <= stages; done++) {
        const size_t below = is_back ? stages - done : done;
        if (done > 0) take_step(p, strength_at(is_back ? below + 1 : below, stages));
        work += (strength_at(below + 1, stages) - strength_at(below, stages)) * p->excess;
    }
    return work;
}

crossing anneal(const workspace *w)
{
    const rh_annealing *annealing = &w->plan->bridge.annealing;
    passage p = {.w = *w, .annealing = annealing, .anchor = &annealing->anchor};
    p.w.step = w->step << DRAW_BITS;
    p.well = draw_well(&p.w, p.anchor, w->trial.winding);
    draw_normals(&p, w->bridge.now.deviates);
    const vec work_from = work_along(&p, false);

    p.w.step++;
    memcpy(w->trial.winding, w->now.winding, w->dimension * sizeof(vec));
    copy_modes(w, w->now.y, w->bridge.modes);
    p.well = count_to_well(&p.w, p.anchor, w->bridge.modes);
    to_deviates(w, p.anchor, p.well, w->bridge.modes, w->bridge.now.deviates);
    const vec work_to = work_along(&p, true);
    return (crossing){.work_from = work_from,
                      .work_to = work_to,
                      .well = p.well,
                      .acceptance = p.accepted / fmax(2 * (double)annealing->stages, 1)};
}

/* One of the two cases, with the well that its rings are scaled by. */
typedef struct {
    const workspace *w;
    size_t well;
} bridge_end;

static double log_root_of(bridge_end end, rh_route route)
{
    const rh_anchor_well *well = &end.w->plan->bridge.wells.wells[end.well];
    return well->log_root - (route == RH_SCALE_INNER_MODES ? well->log_root_of_centroid : 0);
}

/* ln of the weight of the ring that `from`'s is carried to, with the Jacobian, over its own. */
static vec carry(bridge_end from, bridge_end to, const rh_ratio_leg *how)
{
    const workspace *w = from.w;
    const size_t beads = w->beads;
    vec *deviates = w->bridge.now.deviates, *modes = to.w->bridge.modes;
    copy_modes(w, w->now.y, w->bridge.modes);
    to_deviates(w, &w->plan->bridge.wells, splat((double)from.well), w->bridge.modes, deviates);
    for (size_t i = 0; i < w->dimension * beads; i++)
        deviates[i] *= how->signs[i / beads];
    from_deviates(to.w, &to.w->plan->bridge.wells, splat((double)to.well), deviates, modes);
    for (size_t j = 0; j < w->dimension && how->route == RH_SCALE_INNER_MODES; j++)
        modes[j * beads] = how->signs[j] * sqrt((double)beads) * centroid(w, &w->now, j);
    memcpy(to.w->trial.winding, w->now.winding, w->dimension * sizeof(vec));
    const vec own = with_springs(w, &w->now, log_weight_of_beads(w));
    return log_density(to.w, modes, NULL) - own + (log_root_of(from, how->route) - log_root_of(to, how->route));
}

crossing transport(const workspace *w)
{
    const rh_ratio_leg *how = &w->plan->bridge.transport;
    const bridge_end own = {.w = w}, changed = {.w = w->changed, .well = how->well};
    const vec work_from = carry(own, changed, how);
    return (crossing){.work_from = work_from, .work_to = -carry(changed, own, how)};
}
