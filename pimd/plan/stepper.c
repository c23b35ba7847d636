#include "pimd/plan/stepper.h"

#include "pimd/plan/cost.h"

#include <math.h>

/* A ring counts as warm after this many relaxation times: exp(-8) of its cold start is then left. */
static const double relaxations_to_warm = 8;
/* Whole rings are moved once in each radian of the fastest vibration. A move costs about as much as a step, so they are
 * at least this many steps apart. */
static const double least_steps_between_moves = 4;
/* The ladder's work over the rings': where it is needed, and where it is only a precaution. An exchange with the ring
 * costs a step, so the light ladder makes several sweeps for each. */
static const double needed_ladder_share = 1, light_ladder_share = 0.1, sweeps_of_light_ladder = 4;
/* These only keep the counts within their type. */
static const double most_steps_between_moves = 1e6, most_steps_to_warm = 1e15;

static rh_propagator propagator_of(double omega, double gamma, double dt)
{
    const double norm = sqrt(4 + omega * omega * dt * dt);
    const double keep = 2 / norm, flight = dt / norm, pull = -omega * omega * dt / norm;
    const double decay = exp(-gamma * dt), noise = sqrt(-expm1(-2 * gamma * dt));
    return (rh_propagator){.xx = keep * keep + flight * decay * pull,
                           .xu = keep * flight * (1 + decay),
                           .x_noise = flight * noise,
                           .ux = keep * pull * (1 + decay),
                           .uu = pull * flight + keep * decay * keep,
                           .u_noise = keep * noise};
}

/* The friction is gamma for short steps, and grows without bound towards a right angle. */
static rh_turn turn_of(double pace, double gamma, double dt)
{
    const double angle = pace * dt, decay = gamma / pace * fabs(tan(angle));
    return (rh_turn){
        .kept = exp(-decay), .fresh = sqrt(-expm1(-2 * decay)), .kick = tan(angle / 2), .flight = sin(angle)};
}

static uint64_t steps_to_warm(const rh_stepper *stepper, const rh_plan *plan)
{
    const double slowest = plan->scheme.slowest.in_any_well, gamma = stepper->gamma;
    const double rate = fmin(fmin(gamma, slowest), slowest * slowest / gamma); /* for any damping */
    return (uint64_t)fmin(relaxations_to_warm / (rate * stepper->dt), most_steps_to_warm);
}

static void pace_ladder(rh_stepper *stepper, const rh_plan *plan)
{
    const double step = rh_plan_step_cost(plan), sweep = rh_plan_sweep_cost(plan);
    stepper->step_cost = step;
    stepper->temper_every = stepper->sweeps = 0;
    if (!plan->ladder.rungs || stepper->is_trial) return;
    const double share = plan->ladder.is_needed ? needed_ladder_share : light_ladder_share;
    const double allowed = share * step * (double)stepper->move_every;
    const double sweeps = plan->ladder.is_needed ? ceil(allowed / sweep) : sweeps_of_light_ladder;
    stepper->sweeps = (uint64_t)sweeps;
    stepper->temper_every =
        stepper->move_every * (uint64_t)(plan->ladder.is_needed ? 1 : ceil((sweeps * sweep + step) / allowed));
    stepper->step_cost += (sweeps * sweep + step) / (double)stepper->temper_every;
}

void rh_stepper_prepare(rh_stepper *stepper, const rh_plan *plan, rh_propagator *propagators)
{
    for (size_t i = 0; i < rh_propagator_count(plan); i++) {
        const rh_spectrum_of_ring *springs = &plan->gaussian.spectra[i / plan->beads];
        const double omega =
            plan->gaussian.in_modes ? ldexp(springs->frequency[i % plan->beads], (int)springs->speedup) : 0;
        propagators[i] = propagator_of(omega, fmax(stepper->gamma, 2 * omega), stepper->dt);
    }
    stepper->propagators = propagators;
    stepper->turn = turn_of(plan->scheme.fastest, stepper->gamma, stepper->dt);
    stepper->first_jump =
        plan->moves.jumps || plan->moves.shifting_count || plan->ladder.rungs ? steps_to_warm(stepper, plan) : 0;
    const double steps_per_radian = 1 / (plan->scheme.fastest * stepper->dt);
    const double least_steps = fmax(least_steps_between_moves, rh_plan_turning_cost(plan) / rh_plan_step_cost(plan));
    stepper->move_every = (uint64_t)fmin(fmax(steps_per_radian, least_steps), most_steps_between_moves);
    pace_ladder(stepper, plan);
}
