#include "compare/solvers/call_sampler.h"

#include "common/base/file.h"
#include "compare/solvers/relay.h"

#include <math.h>
#include <unistd.h>

/* Enough to follow a density across a figure. Checkpoints hold the histogram, so this is part of their format. */
enum { HISTOGRAM_BINS = 96 };

/* The sampler extrapolates from a multiple of this, as it also measures the ring of every fourth bead. */
enum { BEADS_TO_EXTRAPOLATE = 4 };

/* Runs that are compared must be independent, and so must the commands that start from seeds 1, 2, 3 and so on. */
static const uint64_t seed_spacing = 1000000;

uint64_t rh_seed_of_run(uint64_t seed, size_t index)
{
    return seed + seed_spacing * index;
}

/* NULL if memory runs out. */
static const char *file_of_run(rh_solvers *solvers, size_t number, const char *ending)
{
    return rh_pool_printf(&solvers->pool, "%s/run-%03zu.%s", solvers->checkpoint_folder, number, ending);
}

static void write_mark(FILE *stream, const void *data)
{
    (void)data;
    fputs("The runs from this one on are not those that release 0.1.0 would make.\n", stream);
}

rh_status rh_next_runs_are_released(rh_solvers *solvers, bool *are_released, rh_error *error)
{
    *are_released = false;
    if (!solvers->checkpoint_folder) return RH_OK;
    if (rh_solvers_is_first_rank(solvers)) {
        const char *run = file_of_run(solvers, solvers->effort.runs + 1, "checkpoint");
        const char *mark = file_of_run(solvers, solvers->effort.runs + 1, "txt");
        if (!run || !mark) return RH_OUT_OF_MEMORY(error);
        if (access(run, F_OK) != 0) RH_TRY(rh_file_write(mark, write_mark, NULL, error));
        *are_released = access(mark, F_OK) != 0;
    }
    return rh_solvers_broadcast(solvers, are_released, sizeof *are_released, error);
}

/* A ring with fields is not the ring of the case's coordinates. */
static bool knows_ring(rh_exact_solution quantum, const rh_pimd_settings *settings)
{
    return quantum.result && !rh_is_from_tree(quantum) && settings->fields != RH_ON;
}

bool rh_asks_for_a_ring(const rh_pimd_settings *settings)
{
    return settings->extrapolate == RH_OFF || (settings->extrapolate == RH_AUTO && settings->beads > 0);
}

void rh_suit_run_to(rh_exact_solution quantum, rh_solver_task *task, rh_pimd_settings *settings)
{
    /* A histogram would keep its coordinate from becoming part of a field, and so change the run. */
    task->wants_density &= task->c->dimension > 0 && !rh_is_from_tree(quantum) && !task->c->atoms;
    const bool is_open = settings->extrapolate == RH_AUTO;
    /* Imaginary times need not fall on the beads that the sampler will choose. */
    const bool is_between_beads = task->correlation && task->correlation->kind == RH_IMAGINARY && !settings->beads;
    const bool needs_limit = is_between_beads || (quantum.result && !knows_ring(quantum, settings));
    if (is_open && needs_limit && settings->beads % BEADS_TO_EXTRAPOLATE == 0) settings->extrapolate = RH_ON;
    const bool may_extrapolate = settings->extrapolate == RH_ON || (is_open && !isnan(settings->tolerance));
    if (settings->fields == RH_AUTO && settings->beads == 0 && !may_extrapolate) settings->fields = RH_OFF;
}

bool rh_has_exact_ring(rh_exact_solution quantum, const rh_pimd_result *run)
{
    return !run->extrapolated && knows_ring(quantum, &run->settings);
}

rh_status rh_sample_task(rh_solvers *solvers, const rh_solver_task *task, const rh_pimd_settings *settings,
                         const rh_pimd_result **run, rh_error *error)
{
    rh_sampling_effort *effort = &solvers->effort;
    const rh_pimd_request request = {
        .quantities = task->quantities,
        .histogram = {.bins = task->wants_density ? HISTOGRAM_BINS : 0, .index = task->coordinate},
        .correlation = task->correlation};
    RH_TRY(rh_solvers_begin_call(solvers, solvers->checkpoint_folder != NULL, error));
    effort->runs++;
    const rh_pimd_task only = {.c = task->c, .settings = settings, .request = &request};
    rh_pimd_job job = {.tasks = &only, .count = 1};
    if (solvers->checkpoint_folder) job.checkpoint = file_of_run(solvers, effort->runs, "checkpoint");
    rh_pimd_result *result = rh_solvers_new_sampled_result(solvers);
    if (!result || solvers->pool.failed) return RH_OUT_OF_MEMORY(error);

    rh_relay relay = {.solvers = solvers, .task = task};
    const rh_context context = rh_relay_context(&relay);
    rh_error failure = {0}; /* an unreliable run has a message too, which the caller's error must not keep */
    const rh_status status = rh_pimd_run_job(&job, &context, result, &failure);
    if (result->is_partial) solvers->stopped_run = result;
    if (status != RH_OK && status != RH_UNRELIABLE) return RH_FAIL(error, status, "%s", failure.message);

    effort->bead_steps += result->bead_steps;
    effort->seconds += result->seconds;
    effort->kernel = result->kernel;
    *run = result;
    return RH_OK;
}
