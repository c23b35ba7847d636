#include "pimd/kernel/moves.h"

#include "pimd/kernel/forces.h"
#include "pimd/kernel/jumps.h"
#include "pimd/kernel/random.h"
#include "pimd/kernel/springs.h"
#include "pimd/kernel/tempering.h"

#include <string.h>

/* The bottom of a well may be a point of degeneracy, where adiabatic states have no slope. So adiabatic rings start
 * about this many thermal widths from it. */
static const double adiabatic_offset = 0.2;
/* Where rings also jump, a shift is tried at only one turn in so many. */
enum { TURNS_PER_SHIFT = 4 };
/* A new winding is spread over all the beads, halved up to so many times: once with the first chance, and each further
 * time with the second of the chance before. Any such numbers are exact; these give every length its share. */
enum { MOST_HALVINGS = 6 };
static const double first_halving_chance = 0.6, further_halving_chance = 0.65;

/* Which draw of its purpose each choice takes. */
enum { DRAW_SHAPE, DRAW_TURN };

/* The paper starts all beads at one point on level 0. Otherwise the replicas take the wells in turn. */
void start_rings(workspace *w, rh_start start)
{
    const rh_survey *survey = w->plan->survey;
    const rh_scheme *scheme = &w->plan->scheme;
    const bool in_wells = start == RH_START_WELLS;
    vec well = splat(0);
    for (size_t lane = 0; lane < LANES && in_wells; lane++)
        well[lane] = (double)(w->replica[lane] % survey->well_count);
    memset(w->now.y, 0, rh_ring_rows(w->plan) * sizeof(vec));
    fill_normal(w, FOR_START, w->dimension * w->beads, w->now.u);
    for (size_t j = 0; j < w->dimension; j++) {
        const double scatter = scheme->adiabatic ? adiabatic_offset * survey->extents[j].width : 0;
        vec position = splat(0);
        for (size_t lane = 0; lane < LANES; lane++) {
            const rh_well *own = &survey->wells[(size_t)well[lane]];
            /* A minimum may lie against a hard wall, where a ring has no room to unfold. */
            position[lane] = scheme->is_rough ? own->shape.centre[j] : own->position[j];
        }
        translate(w, &w->now, j, position + scatter * w->now.u[j * w->beads]);
    }
    start_walkers(w);
    for (size_t k = 0; k < w->beads && in_wells && scheme->hops && !scheme->adiabatic; k++)
        w->now.level[k] = level_of_well(w, well);
}

/* Shifts one coordinate of a ring by a distance that separates minima along it. See survey/shifts.h. */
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
    const mask accepted = trial_passes(w, draws[1], has_spring_on_centroid(w, coordinate), splat(0));
    accept(w, accepted);
    w->tally[RH_JUMPS] += ones(accepted);
}

/* Adds or removes one of the survey's windings. Its turns are spread over all the beads, as suits a free rotor, or over
 * a half, a quarter or less of them, as suits tunnelling through a barrier. */
static void change_winding(workspace *w, size_t kind)
{
    const double *turns = w->plan->survey->windings[kind].turns, beads = (double)w->beads;
    vec shape[2], draws[2], length = splat(beads);
    draw_uniform(w, FOR_WINDING, DRAW_SHAPE, shape);
    draw_uniform(w, FOR_WINDING, DRAW_TURN, draws);
    /* Half a bead is a slip between two neighbours, with none on the barrier. */
    const vec shortest = splat(w->plan->scheme.rules == RH_LATEST_RULES ? 0.5 : 1);
    double chance = first_halving_chance;
    for (size_t halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        length = pick(less(shape[1], splat(chance)), vec_max(length / 2, shortest), length);
        chance *= further_halving_chance;
    }
    const vec first = vec_floor(shape[0] * beads), turn = pick(less(draws[0], splat(0.5)), splat(1), splat(-1));
    copy_to_trial(w);
    for (size_t j = 0; j < w->dimension; j++) {
        if (turns[j] == 0) continue;
        const double span = turns[j] * period_of(&w->plan->c->coordinates[j]);
        w->trial.winding[j] += turn * turns[j];
        vec *shifts = w->row;
        for (size_t k = 0; k < w->beads; k++) {
            const vec behind = ones(less(splat((double)k), first)), along = (double)k - first + behind * beads;
            shifts[k] = turn * span * (vec_min((along + 0.5) / length, splat(1)) - behind - ramp(w, k));
        }
        displace(w, &w->trial, j, shifts, w->row + w->beads);
    }
    const mask accepted = trial_passes(w, draws[1], true, splat(0));
    accept(w, accepted);
    w->tally[RH_WINDING_CHANGES] += ones(accepted);
    w->tally[w->plan->tally.turns + kind] += ones(accepted);
}

/* Carries a run of beads, of any length but the whole, from one well to another or back. */
static void straddle(workspace *w, const double *span)
{
    const double beads = (double)w->beads;
    vec shape[2], draws[2];
    draw_uniform(w, FOR_STRADDLE, DRAW_SHAPE, shape);
    draw_uniform(w, FOR_STRADDLE, DRAW_TURN, draws);
    const vec first = vec_floor(shape[0] * beads), length = 1 + vec_floor(shape[1] * (beads - 1));
    const vec way = pick(less(draws[0], splat(0.5)), splat(1), splat(-1));
    copy_to_trial(w);
    for (size_t j = 0; j < w->nuclei; j++) {
        for (size_t k = 0; k < w->beads; k++) {
            const vec along = (double)k - first + beads * ones(less(splat((double)k), first));
            w->row[k] = pick(less(along, length), way * span[j], splat(0));
        }
        displace(w, &w->trial, j, w->row, w->row + w->beads);
    }
    accept(w, trial_passes(w, draws[1], true, splat(0)));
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
    if (is_warm && moves->straddle_count) straddle(w, moves->straddles + turn % moves->straddle_count * w->dimension);
    if (moves->winding_count) change_winding(w, turn % w->plan->survey->winding_count);
    const uint64_t temper_every = w->group->stepper->temper_every, sweeps = w->group->stepper->sweeps;
    if (!is_warm || !temper_every || (w->step + 1) % temper_every != 0) return;
    sweep_ladder(w, w->step / temper_every * sweeps, sweeps);
    exchange_with_ring(w);
}
