#include "pimd/driver/trajectory.h"

#include "pimd/statistics/burn_in.h"
#include "pimd/statistics/calibration.h"

#include <math.h>

/* Below this share of accepted steps, the rings have all but stopped. It takes so many steps to be sure of that. */
static const double hopeless_acceptance = 0.02, steps_to_be_sure = 500;
/* No run comes near this count, and sums and doublings of it cannot overflow. */
static const uint64_t largest_count = UINT64_MAX >> 8;

static void set_burning(rh_trajectory *trajectory, bool is_burning)
{
    trajectory->at.is_burning = is_burning;
    trajectory->ensemble.calibration.is_fitting = is_burning;
}

static rh_status init_rings(rh_ensemble *ensemble, rh_batches *batches, const rh_ensemble_request *request,
                            rh_stepper stepper, rh_pool *pool, rh_error *error)
{
    RH_TRY(rh_ensemble_init(ensemble, request, rh_batches_bytes(request->plan), pool, error));
    rh_batches_init(batches, ensemble, pool);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    rh_ensemble_set_stepper(ensemble, stepper);
    rh_calibration_guess(ensemble);
    return RH_OK;
}

rh_status rh_trajectory_init(rh_trajectory *trajectory, const rh_ensemble_request *request, rh_stepper stepper,
                             uint64_t burn_in, rh_pool *pool, rh_error *error)
{
    *trajectory = (rh_trajectory){.burn_in = burn_in};
    RH_TRY(init_rings(&trajectory->ensemble, &trajectory->batches, request, stepper, pool, error));
    set_burning(trajectory, burn_in > 0);
    return RH_OK;
}

rh_status rh_trajectory_add_changed(rh_trajectory *trajectory, const rh_plan *plan, rh_stepper stepper, rh_pool *pool,
                                    rh_error *error)
{
    rh_ensemble *own = &trajectory->ensemble, *ensemble = RH_NEW(pool, rh_ensemble, 1);
    rh_batches *batches = RH_NEW(pool, rh_batches, 1);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    const rh_ensemble_request request = {.plan = plan,
                                         .kernel = own->kernel,
                                         .ranks = own->ranks,
                                         .replicas = own->replicas,
                                         .threads = own->threads,
                                         .stream = own->stream};
    RH_TRY(init_rings(ensemble, batches, &request, stepper, pool, error));
    own->changed = ensemble;
    trajectory->batches.changed = batches;
    return RH_OK;
}

static uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

/* A burn-in of a given length has the same rounds as an automatic one, so giving the printed length repeats a run. */
static uint64_t round_length(const rh_trajectory *trajectory)
{
    const uint64_t burnt = trajectory->at.burnt;
    return least(burnt ? burnt : RH_FIRST_ROUND, trajectory->burn_in - burnt);
}

uint64_t rh_trajectory_steps_ahead(const rh_trajectory *trajectory, uint64_t goal)
{
    const rh_position *at = &trajectory->at;
    const uint64_t sample = least(rh_next_cut(&trajectory->batches), at->is_burning ? round_length(trajectory) : goal);
    const uint64_t stop = (at->burnt + sample) * trajectory->ensemble.stepper.stride;
    return stop > at->step ? stop - at->step : 0;
}

static bool is_stalled(const rh_batches *round)
{
    const double steps = rh_total_steps(round);
    return round->ensemble->plan->scheme.metropolis && steps > steps_to_be_sure &&
           rh_tally_total(round->ensemble, RH_ACCEPTED) < hopeless_acceptance * steps;
}

static bool is_last_round(const rh_trajectory *trajectory)
{
    const rh_batches *round = &trajectory->batches;
    const uint64_t burnt = trajectory->at.burnt;
    if (trajectory->burn_in != RH_AUTOMATIC_BURN_IN) return burnt + round->samples == trajectory->burn_in;
    return rh_burn_in_is_enough(round, burnt) && (!round->changed || rh_burn_in_is_enough(round->changed, burnt));
}

static rh_status end_round(rh_trajectory *trajectory, rh_error *error)
{
    rh_batches *round = &trajectory->batches;
    if (is_stalled(round))
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: --dt %g is past the limit of stability: hardly any step is accepted; use a smaller one",
                       round->ensemble->plan->c->path, round->ensemble->stepper.dt);
    const bool is_last = is_last_round(trajectory);
    trajectory->at.burnt += round->samples;
    set_burning(trajectory, !is_last);
    /* A round needs only its coarsest cuts. */
    const uint64_t fewest_cuts = RH_MOST_CUTS / 2;
    const bool is_coarse = !is_last && round_length(trajectory) % fewest_cuts == 0;
    for (rh_batches *batches = round; batches; batches = batches->changed) {
        RH_TRY(rh_calibration_learn(batches, is_last, error));
        rh_batches_clear(batches);
        if (is_coarse) batches->made.spacing = round_length(trajectory) / fewest_cuts;
    }
    return RH_OK;
}

rh_status rh_trajectory_moved(rh_trajectory *trajectory, uint64_t steps, uint64_t goal, rh_error *error)
{
    rh_position *at = &trajectory->at;
    rh_batches *batches = &trajectory->batches;
    at->step += steps;
    batches->samples = at->step / trajectory->ensemble.stepper.stride - at->burnt;
    if (batches->changed) batches->changed->samples = batches->samples;
    if (rh_trajectory_steps_ahead(trajectory, goal) > 0) return RH_OK;
    rh_ensemble_share_sums(&trajectory->ensemble);
    for (rh_batches *each = batches; each; each = each->changed)
        if (each->samples == rh_next_cut(each)) rh_batches_cut(each);
    return at->is_burning && batches->samples == round_length(trajectory) ? end_round(trajectory, error) : RH_OK;
}

static bool has_valid_levels(const rh_ensemble *ensemble)
{
    const rh_plan *plan = ensemble->plan;
    for (size_t replica = 0; replica < ensemble->groups * ensemble->kernel->lanes; replica++) {
        for (size_t k = 0; k < plan->beads; k++) {
            const double level = *rh_row_of(ensemble, ensemble->states, replica, rh_first_level_row(plan) + k);
            if (!(level >= 0 && level < (double)plan->levels && level == floor(level))) return false;
        }
    }
    return true;
}

bool rh_trajectory_resume(rh_trajectory *trajectory)
{
    const rh_position *at = &trajectory->at;
    rh_batches *batches = &trajectory->batches;
    const uint64_t samples = at->step / trajectory->ensemble.stepper.stride;
    if (at->step > largest_count || at->burnt > samples || at->burnt > trajectory->burn_in ||
        batches->made.spacing > largest_count || batches->made.cuts >= RH_MOST_CUTS)
        return false;
    set_burning(trajectory, at->is_burning != 0);
    batches->samples = samples - at->burnt;
    if (batches->changed) {
        batches->changed->samples = batches->samples;
        batches->changed->made = batches->made;
    }
    const bool lies_between_cuts =
        batches->samples >= batches->made.cuts * batches->made.spacing && batches->samples < rh_next_cut(batches);
    return lies_between_cuts && (!at->is_burning || batches->samples < round_length(trajectory)) &&
           has_valid_levels(&trajectory->ensemble);
}
