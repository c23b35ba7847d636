/* Each exchange of data, and each rank's end, starts with all ranks agreeing whether to go on. A rank that fails alone
 * goes straight to its end, so the others hear of it at their next exchange, wherever that is, and none waits for ever.
 */
#include "common/cli/cluster.h"

#include "common/cli/home.h"
#include "common/host/threads.h"
#include "common/mpi/transport.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* MPI belongs to the whole process, and so does this. */
static struct {
    const rh_transport *transport; /* NULL unless MPI is running */
    rh_team team;
    rh_cluster_reporter *reporter;
    bool forbids_threads;
} job;

typedef struct {
    rh_status status;
    rh_error error;
} outcome;

/* The first of these variables that is set, or `absent`. */
static long number_in_environment(const char *const *names, long absent)
{
    for (; *names; names++) {
        const char *text = getenv(*names);
        if (text) return strtol(text, NULL, 10);
    }
    return absent;
}

/* The size of the job according to its launcher: Open MPI, MPICH and its kin, or srun. PMIx gives only the rank.
 * A batch script has SLURM_NTASKS even where it runs a program plainly, so that one says nothing. */
static long launched_ranks(void)
{
    static const char *const sizes[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS", NULL};
    const char *wanted = getenv("RINGHOP_MPI");
    if (wanted && strcmp(wanted, "0") == 0) return 1;
    return number_in_environment(sizes, getenv("PMIX_RANK") ? -1 : 1);
}

static size_t launched_rank(void)
{
    static const char *const ranks[] = {"OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK", "SLURM_PROCID", NULL};
    return (size_t)number_in_environment(ranks, 0);
}

static rh_status load_transport(const rh_transport **transport, rh_error *error)
{
    rh_pool pool = {0};
    const char *path = NULL;
    const bool found = rh_home_find("lib/ringhop/mpi.so", &pool, &path, error) == RH_OK;
    void *module = found ? dlopen(path, RTLD_NOW | RTLD_GLOBAL) : NULL; /* MPI's own modules need its symbols */
    rh_pool_free(&pool);
    *transport = module ? dlsym(module, "rh_mpi_transport") : NULL;
    if (*transport) return RH_OK;
    return RH_FAIL(error, RH_FAILED,
                   "started as an MPI job, but %s; install MPI and build again, or set RINGHOP_MPI=0 for separate runs",
                   found ? dlerror() : "this ringhop was built without MPI");
}

/* Gives true if the job is over, with the same outcome on every rank. `own` is NULL on a rank that wants to go on. */
static bool agree_to_end(const outcome *own, outcome *agreed)
{
    const int size = (int)job.team.size;
    const bool failed = own && !rh_has_results(own->status);
    enum { FIRST_FAILURE, ALL_END, ALL_GO_ON, ANSWERS };
    int answers[ANSWERS] = {
        [FIRST_FAILURE] = failed ? (int)job.team.rank : size, [ALL_END] = own != NULL, [ALL_GO_ON] = own == NULL};
    job.transport->least(answers, ANSWERS);
    if (answers[ALL_GO_ON]) return false;
    if (answers[FIRST_FAILURE] == size && !answers[ALL_END]) {
        agreed->status = RH_FAIL(&agreed->error, RH_FAILED,
                                 "some ranks finished while others still had work; "
                                 "give all of them the same command and files");
        return true;
    }
    const size_t speaker = (size_t)(answers[FIRST_FAILURE] % size); /* the first, if none has failed */
    if (own) *agreed = *own;
    job.transport->broadcast(agreed, sizeof *agreed, speaker);
    if (speaker > 0) rh_error_set(&agreed->error, "%s (on rank %zu)", agreed->error.message, speaker);
    return true;
}

static rh_status finish(const outcome *end)
{
    if (job.team.rank == 0) job.reporter(end->status, &end->error);
    if (job.transport) job.transport->finish();
    job.transport = NULL;
    return end->status;
}

static void share(void *data, const size_t *bytes)
{
    outcome end = {0};
    if (agree_to_end(NULL, &end)) _exit((int)finish(&end));
    job.transport->share(data, bytes);
}

rh_status rh_cluster_join(rh_context *context, rh_cluster_reporter *reporter, rh_error *error)
{
    job.reporter = reporter;
    const long expected = launched_ranks();
    if (expected == 0 || expected == 1) return RH_OK;

    job.team.rank = launched_rank(); /* so that one rank speaks even if MPI does not start */
    const rh_transport *transport;
    rh_rank_place place;
    RH_TRY(load_transport(&transport, error));
    if (!transport->start(&place)) return RH_FAIL(error, RH_FAILED, "MPI did not start");
    if (place.size == 1 && expected > 1) {
        transport->finish();
        return RH_FAIL(error, RH_FAILED,
                       "%ld tasks were started, but MPI sees each alone; use the launcher of the MPI that ringhop was "
                       "built with (for srun, try --mpi=pmix), or set RINGHOP_MPI=0 for separate runs",
                       expected);
    }
    job.transport = transport;
    job.forbids_threads = !place.allows_threads;
    job.team = (rh_team){.rank = place.rank, .size = place.size, .share = share};
    context->team = &job.team;
    const size_t cores = rh_threads_cores() / place.sharers;
    if (!getenv("OMP_NUM_THREADS")) context->threads = cores ? cores : 1;
    return RH_OK;
}

void rh_cluster_limit_threads(rh_context *context)
{
    if (!job.forbids_threads) return;
    if (rh_context_threads(context) > 1)
        rh_context_warn(
            context,
            "this MPI grants only MPI_THREAD_SINGLE, so each rank uses one thread; start one rank for each core");
    context->threads = 1;
}

rh_status rh_cluster_leave(rh_status status, const rh_error *error)
{
    const outcome own = {.status = status, .error = *error};
    outcome end = own;
    if (job.transport)
        agree_to_end(&own, &end);
    else if (job.team.rank > 0)
        sleep(1); /* without MPI to wait by, leave the first rank time to speak before the launcher kills it */
    return finish(&end);
}
