#include "pimd/sampling/trajectory.h"

#include "pimd/sampling/burn_in.h"

#include <math.h>

/* Below this share of accepted steps, the rings have all but stopped. */
static const double hopeless_acceptance = 0.02;

static void set_burning(rh_trajectory *t, bool is_burning)
{
    t->at.is_burning = is_burning;
    t->ensemble.calibration.is_fitting = is_burning;
}

rh_status rh_trajectory_init(rh_trajectory *t, const rh_ensemble_request *request, rh_stepper stepper, uint64_t burn_in,
                             rh_pool *pool, rh_error *error)
{
    *t = (rh_trajectory){.burn_in = burn_in};
    RH_TRY(rh_ensemble_init(&t->ensemble, request, rh_record_bytes(request->plan), pool, error));
    rh_record_init(&t->record, &t->ensemble, pool);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    rh_ensemble_set_stepper(&t->ensemble, stepper);
    rh_calibration_guess(&t->ensemble);
    set_burning(t, burn_in > 0);
    return RH_OK;
}

rh_status rh_trajectory_start(rh_trajectory *t, rh_start start, rh_error *error)
{
    return rh_ensemble_start(&t->ensemble, start, error);
}

static uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

/* A burn-in of a given length has the same rounds as an automatic one, so giving the printed length repeats a run. */
static uint64_t round_length(const rh_trajectory *t)
{
    return least(t->at.burnt ? t->at.burnt : RH_FIRST_ROUND, t->burn_in - t->at.burnt);
}

static uint64_t next_stop(const rh_trajectory *t, uint64_t goal)
{
    return least(rh_next_cut(&t->record), t->at.is_burning ? round_length(t) : goal);
}

uint64_t rh_trajectory_steps_ahead(const rh_trajectory *t, uint64_t goal)
{
    const uint64_t stop = (t->at.burnt + next_stop(t, goal)) * t->ensemble.stepper.stride;
    return stop > t->at.step ? stop - t->at.step : 0;
}

static rh_status end_round(rh_trajectory *t, rh_error *error)
{
    rh_ensemble *e = &t->ensemble;
    const rh_plan *plan = e->made_for.plan;
    const double steps = (double)t->record.samples * (double)e->stepper.stride * (double)e->made_for.replicas;
    if (plan->metropolis && steps > 500 && rh_tally_total(e, RH_ACCEPTED) < hopeless_acceptance * steps)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: --dt %g is past the limit of stability: hardly any step is accepted; use a smaller one",
                       plan->c->path, e->stepper.dt);
    const bool is_last = t->burn_in == RH_AUTOMATIC_BURN_IN ? rh_burn_in_is_enough(&t->record, t->at.burnt)
                                                            : t->at.burnt + t->record.samples == t->burn_in;
    RH_TRY(rh_calibration_learn(e, &t->record, is_last, error));
    t->at.burnt += t->record.samples;
    set_burning(t, !is_last);
    rh_record_clear(&t->record);
    /* A round needs only its coarsest cuts. */
    if (!is_last && round_length(t) % (RH_MOST_CUTS / 2) == 0)
        t->record.made.spacing = round_length(t) / (RH_MOST_CUTS / 2);
    return RH_OK;
}

rh_status rh_trajectory_moved(rh_trajectory *t, uint64_t steps, uint64_t goal, rh_error *error)
{
    t->at.step += steps;
    t->record.samples = t->at.step / t->ensemble.stepper.stride - t->at.burnt;
    if (rh_trajectory_steps_ahead(t, goal) > 0) return RH_OK;
    rh_ensemble_share_tallies(&t->ensemble);
    if (t->record.samples == rh_next_cut(&t->record)) rh_record_cut(&t->record);
    return t->at.is_burning && t->record.samples == round_length(t) ? end_round(t, error) : RH_OK;
}

static bool has_valid_levels(const rh_ensemble *e)
{
    const rh_plan *plan = e->made_for.plan;
    const size_t row = plan->beads * e->made_for.kernel->lanes;
    for (size_t group = 0; group < e->groups; group++) {
        const double *levels = e->states + group * e->state_size + 2 * plan->dimension * row;
        for (size_t i = 0; i < row; i++)
            if (!(levels[i] >= 0 && levels[i] < (double)plan->levels && levels[i] == floor(levels[i]))) return false;
    }
    return true;
}

bool rh_trajectory_resume(rh_trajectory *t)
{
    const uint64_t samples = t->at.step / t->ensemble.stepper.stride, most = UINT64_MAX >> 8;
    const rh_cuts *made = &t->record.made;
    if (t->at.step > most || t->at.burnt > samples || t->at.burnt > t->burn_in || made->spacing > most ||
        made->cuts >= RH_MOST_CUTS)
        return false;
    set_burning(t, t->at.is_burning != 0);
    t->record.samples = samples - t->at.burnt;
    return t->record.samples >= made->cuts * made->spacing && t->record.samples < rh_next_cut(&t->record) &&
           (!t->at.is_burning || t->record.samples < round_length(t)) && has_valid_levels(&t->ensemble);
}
