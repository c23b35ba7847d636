#include "pimd/kernel/moves.h"

#include "pimd/kernel/forces.h"
#include "pimd/kernel/level_picks.h"
#include "pimd/kernel/random.h"
#include "pimd/kernel/springs.h"

#include <string.h>

/* The bottom of a well may be a point of degeneracy, where adiabatic states have no slope. So adiabatic rings start
 * about this many thermal widths from it. */
static const double adiabatic_offset = 0.2;
/* Wells whose frequencies differ by less than this share are not worth reshaping a ring for. */
static const double alike_frequencies = 0.02;
/* Where rings also jump, a shift is tried at only one turn in so many. */
enum { TURNS_PER_SHIFT = 4 };
/* A new winding is spread over all the beads, halved up to so many times: once with the first chance, and each further
 * time with the second of the chance before. Any such numbers are exact; these give every length its share. */
enum { MOST_HALVINGS = 6 };
static const double first_halving_chance = 0.6, further_halving_chance = 0.65;

/* Which draw of its purpose each choice takes. */
enum { DRAW_TARGET, DRAW_SHIFT, DRAW_MIRROR };
enum { DRAW_SHAPE, DRAW_TURN };

static vec position_of_well(const workspace *w, vec well, size_t coordinate)
{
    const rh_survey *survey = w->plan->survey;
    vec position = splat(0);
    for (size_t i = 0; i < survey->well_count; i++)
        position = pick(is(well, i), splat(survey->wells[i].position[coordinate]), position);
    return position;
}

static vec level_of_well(const workspace *w, vec well)
{
    vec level = splat(0);
    for (size_t i = 0; i < w->plan->survey->well_count; i++)
        level = pick(is(well, i), splat((double)w->plan->survey->wells[i].level), level);
    return level;
}

/* The paper starts all beads at one point on level 0. Otherwise the replicas take the wells in turn. */
void start_rings(workspace *w, rh_start start)
{
    const rh_survey *survey = w->plan->survey;
    const rh_scheme *scheme = &w->plan->scheme;
    const bool in_wells = start == RH_START_WELLS;
    vec well = splat(0);
    for (size_t lane = 0; lane < LANES && in_wells; lane++)
        well[lane] = (double)(w->replica[lane] % survey->well_count);
    memset(w->now.y, 0, rh_state_rows(w->plan) * sizeof(vec));
    fill_normal(w, FOR_START, w->dimension * w->beads, w->now.u);
    for (size_t j = 0; j < w->dimension; j++) {
        const double scatter = scheme->adiabatic ? adiabatic_offset * survey->extents[j].width : 0;
        translate(w, &w->now, j, position_of_well(w, well, j) + scatter * w->now.u[j * w->beads]);
    }
    for (size_t k = 0; k < w->beads && in_wells && scheme->hops && !scheme->adiabatic; k++)
        w->now.level[k] = level_of_well(w, well);
}

vec nearest_well(const workspace *w, const ring_group *rings)
{
    const rh_survey *survey = w->plan->survey;
    vec distances[RH_MAX_WELLS], nearest = splat(0);
    if (survey->well_count == 1) return nearest;
    memset(distances, 0, survey->well_count * sizeof(vec));
    for (size_t j = 0; j < w->dimension; j++) {
        const double period = period_of(&w->plan->c->coordinates[j]), scale = 1 / survey->extents[j].width;
        const rh_coordinate round_zero = {
            .boundary = period > 0 ? RH_PERIODIC : RH_OPEN, .lower = -period / 2, .upper = period / 2};
        const vec centre = centroid(w, rings, j);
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

static void copy_to_trial(workspace *w)
{
    memcpy(w->trial.y, w->now.y, rh_state_rows(w->plan) * sizeof(vec));
}

/* Updates the trial rings, and returns the lanes in which they pass Metropolis's test. */
static mask passes(workspace *w, vec draw, bool springs_change, vec log_jacobian)
{
    update(w, &w->trial);
    vec gain = log_weight(w, &w->trial) - log_weight(w, &w->now) + log_jacobian;
    if (springs_change) gain += spring_action(w, &w->now) - spring_action(w, &w->trial);
    return except(less(vec_log(draw), gain), not_finite(gain));
}

/* Rescales each mode of a trial ring, which stands round the origin, from its harmonic spread in one well to that in
 * another. Returns ln(Jacobian). On a period the centroid stays, since stretching a circle is not one to one. */
static vec reshape(const workspace *w, size_t direction, vec from, vec to)
{
    const rh_plan *plan = w->plan;
    const rh_well *wells = plan->survey->wells;
    vec old = splat(0), new = splat(0), product = splat(1), exponent = splat(0);
    bool differ = false;
    for (size_t i = 0; i < plan->survey->well_count; i++) {
        const double frequency = wells[i].frequencies[direction];
        const double stiffness = frequency * frequency * plan->beta_n * plan->beta_n;
        old = pick(is(from, i), splat(stiffness), old);
        new = pick(is(to, i), splat(stiffness), new);
        differ |= fabs(frequency / wells[0].frequencies[direction] - 1) > alike_frequencies;
    }
    if (!differ) return splat(0);
    const double *of_springs = rh_springs_of(&plan->gaussian, direction)->stiffness;
    const size_t first = plan->c->coordinates[direction].boundary == RH_PERIODIC ? 1 : 0;
    for (size_t k = first; k < w->beads; k++) {
        const vec scale = vec_sqrt((of_springs[k] + old) / (of_springs[k] + new));
        w->trial.y[direction * w->beads + k] *= scale;
        product *= scale;
        product *= rescaling_of(product, &exponent);
    }
    return vec_log(product) + exponent * M_LN2;
}

/* Mirrors a trial ring, which stands round the origin, if its two wells lie apart along this axis. */
static void mirror(const workspace *w, size_t direction, mask wanted, vec from, vec to)
{
    const vec distance = vec_abs(position_of_well(w, to, direction) - position_of_well(w, from, direction));
    const mask lie_apart = less(splat(w->plan->survey->extents[direction].width), distance);
    const vec sign = pick(both(wanted, lie_apart), splat(-1), splat(1));
    for (size_t k = direction * w->beads; k < (direction + 1) * w->beads; k++)
        w->trial.y[k] *= sign;
    w->trial.winding[direction] *= sign;
}

/* Carries a ring from its nearest well to any other, and exchanges the two wells' levels. Half of the time it is
 * mirrored on the way, as suits the two sides of a double well. The move back must be the one that the ring would be
 * offered there, so the target has to become its nearest well. For classical particles this is the smart darting of
 * Andricioaei, Straub and Voter, J. Chem. Phys. 114, 6994 (2001). */
static void jump(workspace *w)
{
    const double wells = (double)w->plan->survey->well_count;
    vec draws[2], coin[2];
    draw_uniform(w, FOR_JUMP, DRAW_TARGET, draws);
    draw_uniform(w, FOR_JUMP, DRAW_MIRROR, coin);
    const vec from = nearest_well(w, &w->now), other = vec_floor(draws[0] * (wells - 1));
    const vec to = pick(less(other, from), other, other + 1);
    copy_to_trial(w);
    vec log_jacobian = splat(0);
    for (size_t j = 0; j < w->dimension; j++)
        translate(w, &w->trial, j, -position_of_well(w, from, j));
    for (size_t j = 0; j < w->dimension; j++) {
        mirror(w, j, less(coin[0], splat(0.5)), from, to);
        if (w->plan->gaussian.in_modes) log_jacobian += reshape(w, j, from, to);
    }
    for (size_t j = 0; j < w->dimension; j++)
        translate(w, &w->trial, j, position_of_well(w, to, j));
    if (w->plan->scheme.hops && !w->plan->scheme.adiabatic) {
        const vec old_level = level_of_well(w, from), new_level = level_of_well(w, to);
        for (size_t k = 0; k < w->beads; k++)
            w->trial.level[k] = swapped(w->trial.level[k], old_level, new_level);
    }
    const mask accepted = both(passes(w, draws[1], true, log_jacobian), equal(nearest_well(w, &w->trial), to));
    accept(w, accepted);
    w->tally[RH_JUMPS] += ones(accepted);
}

/* Shifts one coordinate of a ring by a distance that separates minima along it. Independent torsions or double wells
 * make more wells than any list can hold, and this reaches them all. */
static void shift_one(workspace *w, size_t coordinate)
{
    const rh_extent *extent = &w->plan->survey->extents[coordinate];
    vec draws[2], shift = splat(0);
    draw_uniform(w, FOR_JUMP, DRAW_SHIFT, draws);
    const vec choice = vec_floor(draws[0] * (double)(2 * extent->shift_count));
    for (size_t i = 0; i < 2 * extent->shift_count; i++)
        shift = pick(is(choice, i), splat(i % 2 ? -extent->shifts[i / 2] : extent->shifts[i / 2]), shift);
    copy_to_trial(w);
    translate(w, &w->trial, coordinate, shift);
    const mask accepted = passes(w, draws[1], w->plan->gaussian.shape.added != NULL, splat(0));
    accept(w, accepted);
    w->tally[RH_JUMPS] += ones(accepted);
}

/* Adds or removes one turn round a period. The turn is spread over all the beads, as suits a free rotor, or over a
 * half, a quarter or less of them, as suits tunnelling through a barrier. */
static void change_winding(workspace *w, size_t coordinate)
{
    const double period = period_of(&w->plan->c->coordinates[coordinate]), beads = (double)w->beads;
    vec shape[2], draws[2], length = splat(beads);
    draw_uniform(w, FOR_WINDING, DRAW_SHAPE, shape);
    draw_uniform(w, FOR_WINDING, DRAW_TURN, draws);
    double chance = first_halving_chance;
    for (size_t halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        length = pick(less(shape[1], splat(chance)), vec_max(length / 2, splat(1)), length);
        chance *= further_halving_chance;
    }
    const vec first = vec_floor(shape[0] * beads), turn = pick(less(draws[0], splat(0.5)), splat(1), splat(-1));
    copy_to_trial(w);
    w->trial.winding[coordinate] += turn;
    vec *shifts = w->row;
    for (size_t k = 0; k < w->beads; k++) {
        const vec behind = ones(less(splat((double)k), first)), along = (double)k - first + behind * beads;
        shifts[k] = turn * period * (vec_min((along + 0.5) / length, splat(1)) - behind - ramp(w, k));
    }
    displace(w, &w->trial, coordinate, shifts, w->row + w->beads);
    const mask accepted = passes(w, draws[1], true, splat(0));
    accept(w, accepted);
    w->tally[RH_WINDING_CHANGES] += ones(accepted);
}

void move_rings(workspace *w)
{
    const rh_moves *moves = &w->plan->moves;
    const uint64_t turn = w->step / w->group->stepper->move_every;
    const uint64_t turns_per_shift = moves->jumps ? TURNS_PER_SHIFT : 1;
    const bool is_warm = w->step >= w->group->stepper->first_jump;
    if (is_warm && moves->jumps) jump(w);
    if (is_warm && moves->shifting_count && turn % turns_per_shift == 0)
        shift_one(w, moves->shifting[turn / turns_per_shift % moves->shifting_count]);
    if (moves->winding_count) change_winding(w, moves->winding[turn % moves->winding_count]);
}
