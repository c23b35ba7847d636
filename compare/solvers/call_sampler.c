#include "compare/solvers/call_sampler.h"

#include "compare/solvers/relay.h"

/* Enough to follow a density across a figure. Checkpoints hold the histogram, so this is part of their format. */
enum { HISTOGRAM_BINS = 96 };

/* Runs that are compared must be independent, and so must the commands that start from seeds 1, 2, 3 and so on. */
static const uint64_t seed_spacing = 1000000;

uint64_t rh_seed_of_run(uint64_t seed, size_t index)
{
    return seed + seed_spacing * index;
}

rh_status rh_sample_task(rh_solvers *solvers, const rh_solver_task *task, const rh_pimd_settings *settings,
                         const rh_pimd_result **run, rh_error *error)
{
    rh_sampling_effort *effort = &solvers->effort;
    const rh_pimd_request request = {.quantities = task->quantities,
                                     .histogram_bins = task->wants_density ? HISTOGRAM_BINS : 0,
                                     .histogram_coordinate = task->coordinate};
    effort->runs++;
    const rh_pimd_task only = {.c = task->c, .settings = settings, .request = &request};
    rh_pimd_job job = {.tasks = &only, .count = 1};
    if (solvers->checkpoint_folder)
        job.checkpoint =
            rh_pool_printf(&solvers->pool, "%s/run-%03zu.checkpoint", solvers->checkpoint_folder, effort->runs);
    rh_pimd_result *result = rh_solvers_new_sampled_result(solvers);
    if (!result || solvers->pool.failed) return RH_OUT_OF_MEMORY(error);

    rh_relay relay = {.solvers = solvers, .task = task};
    const rh_context context = rh_relay_context(&relay);
    rh_error failure = {0}; /* an unreliable run has a message too, which the caller's error must not keep */
    const rh_status status = rh_pimd_run_job(&job, &context, result, &failure);
    if (status != RH_OK && status != RH_UNRELIABLE) return RH_FAIL(error, status, "%s", failure.message);

    effort->bead_steps += result->bead_steps;
    effort->seconds += result->seconds;
    effort->kernel = result->kernel;
    *run = result;
    return RH_OK;
}
