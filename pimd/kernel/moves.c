/* Whole rings: where they start, and the Metropolis moves that take them where steps seldom or never would. */
#include "pimd/kernel/path.h"

#include <string.h>

/* The coordinate of each lane's well; or its level, for a coordinate past the last. */
static vec of_well(const work *w, vec well, size_t coordinate)
{
    const rh_survey *survey = w->plan->survey;
    vec result = splat(0);
    for (size_t i = 0; i < survey->well_count; i++) {
        const rh_well *candidate = &survey->wells[i];
        const double value = coordinate < w->d ? candidate->position[coordinate] : (double)candidate->level;
        result = pick(is(well, i), splat(value), result);
    }
    return result;
}

static void translate(const work *w, const rings *r, size_t coordinate, vec shift)
{
    vec *y = r->y + coordinate * w->n;
    if (w->plan->normal_modes) y[0] += shift * sqrt((double)w->n);
    for (size_t k = 0; k < w->n && !w->plan->normal_modes; k++)
        y[k] += shift;
}

/* The paper starts all beads at one point on level 0. Otherwise the replicas take the wells in turn. */
void start_rings(const rh_task *task, rh_start start)
{
    work w;
    work_open(&w, task);
    const rh_survey *survey = w.plan->survey;
    const bool in_wells = start == RH_START_WELLS;
    vec well = splat(0);
    for (size_t lane = 0; lane < LANES && in_wells; lane++)
        well[lane] = (double)(w.replica[lane] % survey->well_count);
    memset(w.now.y, 0, rh_state_rows(w.plan) * sizeof(vec));
    fill_normal(&w, FOR_START, w.d * w.n, w.now.u);
    for (size_t j = 0; j < w.d; j++) /* the bottom may be a point of degeneracy, where adiabatic states have no slope */
        translate(&w, &w.now, j,
                  of_well(&w, well, j) + (w.plan->adiabatic ? 0.2 * survey->extents[j].width : 0) * w.now.u[j * w.n]);
    for (size_t k = 0; k < w.n && in_wells && w.plan->hops && !w.plan->adiabatic; k++)
        w.now.level[k] = of_well(&w, well, w.d);

    memcpy(task->state, w.now.y, rh_state_rows(w.plan) * sizeof(vec));
}

vec nearest_well(const work *w, const rings *r)
{
    const rh_survey *survey = w->plan->survey;
    vec distances[RH_MAX_WELLS], nearest = splat(0);
    if (survey->well_count == 1) return nearest;
    memset(distances, 0, survey->well_count * sizeof(vec));
    for (size_t j = 0; j < w->d; j++) {
        const double period = period_of(&w->plan->c->coordinates[j]), scale = 1 / survey->extents[j].width;
        const rh_coordinate round_zero = {
            .boundary = period > 0 ? RH_PERIODIC : RH_OPEN, .lower = -period / 2, .upper = period / 2};
        const vec centre = centroid(w, r, j);
        for (size_t i = 0; i < survey->well_count; i++) {
            const vec offset = wrapped(&round_zero, centre - survey->wells[i].position[j]) * scale;
            distances[i] += offset * offset;
        }
    }
    for (size_t i = 1; i < survey->well_count; i++) {
        nearest = pick(less(distances[i], distances[0]), splat((double)i), nearest);
        distances[0] = vec_min(distances[i], distances[0]);
    }
    return nearest;
}

static void copy_to_trial(work *w)
{
    memcpy(w->trial.y, w->now.y, rh_state_rows(w->plan) * sizeof(vec));
}

/* Updates the trial rings, and returns the lanes in which they pass. */
static mask passes(work *w, vec draw, bool springs_change, vec log_jacobian)
{
    update(w, &w->trial);
    vec gain = log_weight(w, &w->trial) - log_weight(w, &w->now) + log_jacobian;
    if (springs_change) gain += spring_action(w, &w->now) - spring_action(w, &w->trial);
    return except(less(vec_log(draw), gain), not_finite(gain));
}

/* Rescales each mode of a trial ring, which stands round the origin, from its harmonic spread in one well to that in
 * another. Returns ln(Jacobian). On a period the centroid stays, since stretching a circle is not one to one. */
static vec reshape(const work *w, size_t coordinate, vec from, vec to)
{
    const rh_plan *plan = w->plan;
    const rh_well *wells = plan->survey->wells;
    vec old = splat(0), new = splat(0), product = splat(1), exponent = splat(0);
    bool differ = false;
    for (size_t i = 0; i < plan->survey->well_count; i++) {
        const double frequency = wells[i].frequencies[coordinate], square = frequency * frequency * plan->b * plan->b;
        old = pick(is(from, i), splat(square), old);
        new = pick(is(to, i), splat(square), new);
        differ |= fabs(frequency / wells[0].frequencies[coordinate] - 1) > 0.02;
    }
    if (!differ) return splat(0);
    for (size_t k = plan->c->coordinates[coordinate].boundary == RH_PERIODIC; k < w->n; k++) {
        const double spring = 2 - 2 * plan->transform.cosine[k];
        const vec scale = vec_sqrt((spring + old) / (spring + new));
        w->trial.y[coordinate * w->n + k] *= scale;
        product *= scale;
        product *= rescaling_of(product, &exponent);
    }
    return vec_log(product) + exponent * M_LN2;
}

/* Carries a ring from its nearest well to any other, and exchanges the two wells' levels. Half of the time it is
 * mirrored on the way, as suits the two sides of a double well. The move back must be the one that the ring would be
 * offered there, so the target has to become its nearest well. */
static void jump(work *w)
{
    const double wells = (double)w->plan->survey->well_count;
    vec draws[2], coin[2];
    draw_uniform(w, FOR_JUMP, 0, draws);
    draw_uniform(w, FOR_JUMP, 2, coin);
    const vec from = nearest_well(w, &w->now), other = vec_floor(draws[0] * (wells - 1));
    const vec to = other + 1 - ones(less(other, from));
    copy_to_trial(w);
    vec log_jacobian = splat(0);
    for (size_t j = 0; j < w->d; j++) {
        translate(w, &w->trial, j, -of_well(w, from, j));
        const vec apart = vec_abs(of_well(w, to, j) - of_well(w, from, j));
        const vec mirror =
            1 - 2 * ones(both(less(coin[0], splat(0.5)), less(splat(w->plan->survey->extents[j].width), apart)));
        for (size_t k = j * w->n; k < (j + 1) * w->n; k++)
            w->trial.y[k] *= mirror;
        w->trial.winding[j] *= mirror;
        if (w->plan->normal_modes) log_jacobian += reshape(w, j, from, to);
        translate(w, &w->trial, j, of_well(w, to, j));
    }
    if (w->plan->hops && !w->plan->adiabatic) {
        const vec old_level = of_well(w, from, w->d), new_level = of_well(w, to, w->d);
        for (size_t k = 0; k < w->n; k++)
            w->trial.level[k] = swapped(w->trial.level[k], old_level, new_level);
    }
    const mask accepted = both(passes(w, draws[1], true, log_jacobian), equal(nearest_well(w, &w->trial), to));
    accept(w, accepted);
    w->tally[RH_JUMPS] += ones(accepted);
}

/* Shifts one coordinate of a ring by a distance that separates minima along it. Independent torsions or double wells
 * make more wells than any list can hold, and this reaches them all. */
static void shift_one(work *w, size_t coordinate)
{
    const rh_extent *extent = &w->plan->survey->extents[coordinate];
    vec draws[2], shift = splat(0);
    draw_uniform(w, FOR_JUMP, 1, draws);
    const vec choice = vec_floor(draws[0] * (double)(2 * extent->shift_count));
    for (size_t i = 0; i < 2 * extent->shift_count; i++)
        shift = pick(is(choice, i), splat(i % 2 ? -extent->shifts[i / 2] : extent->shifts[i / 2]), shift);
    copy_to_trial(w);
    translate(w, &w->trial, coordinate, shift);
    const mask accepted = passes(w, draws[1], false, splat(0));
    accept(w, accepted);
    w->tally[RH_JUMPS] += ones(accepted);
}

/* Adds or removes one turn round a period. The turn is spread over all the beads, as suits a free rotor, or over a
 * half, a quarter or less of them, as suits tunnelling through a barrier. */
static void rewind_once(work *w, size_t coordinate)
{
    const double period = period_of(&w->plan->c->coordinates[coordinate]), n = (double)w->n;
    vec shape[2], draws[2], length = splat(n);
    draw_uniform(w, FOR_WINDING, 0, shape);
    draw_uniform(w, FOR_WINDING, 1, draws);
    double chance = 0.6;
    for (size_t halvings = 0; halvings < 6; halvings++) {
        length = pick(less(shape[1], splat(chance)), vec_max(length / 2, splat(1)), length);
        chance *= 0.65;
    }
    const vec first = vec_floor(shape[0] * n), turn = pick(less(draws[0], splat(0.5)), splat(1), splat(-1));
    copy_to_trial(w);
    w->trial.winding[coordinate] += turn;
    vec *shift = w->row, *modes = w->row + w->n;
    for (size_t k = 0; k < w->n; k++) {
        const vec behind = ones(less(splat((double)k), first)), along = (double)k - first + behind * n;
        shift[k] = turn * period * (vec_min((along + 0.5) / length, splat(1)) - behind - ramp(w, k));
    }
    if (w->plan->normal_modes) transform(w, shift, modes);
    for (size_t k = 0; k < w->n; k++)
        w->trial.y[coordinate * w->n + k] += w->plan->normal_modes ? modes[k] : shift[k];
    const mask accepted = passes(w, draws[1], true, splat(0));
    accept(w, accepted);
    w->tally[RH_REWINDINGS] += ones(accepted);
}

void move_rings(work *w)
{
    const rh_plan *plan = w->plan;
    const uint64_t turn = w->step / w->task->stepper->move_every;
    const bool is_warm = w->step >= w->task->stepper->first_jump;
    if (is_warm && plan->jumps) jump(w);
    if (is_warm && plan->shifting_count && (!plan->jumps || turn % 4 == 0))
        shift_one(w, plan->shifting[(plan->jumps ? turn / 4 : turn) % plan->shifting_count]);
    if (plan->winding_count) rewind_once(w, plan->winding[turn % plan->winding_count]);
}
