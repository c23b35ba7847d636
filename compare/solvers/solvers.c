#include "compare/solvers/solvers.h"

#include "common/import/read.h"

typedef enum { OWNED_CASE, OWNED_EXACT_RESULT, OWNED_SAMPLED_RESULT } owned_kind;

struct rh_owned {
    owned_kind kind;
    union {
        rh_case c;
        rh_reference_result exact;
        rh_pimd_result sampled;
    };
    struct rh_owned *older;
};

static struct rh_owned *new_owned(rh_solvers *solvers, owned_kind kind)
{
    struct rh_owned *owned = RH_NEW(&solvers->pool, struct rh_owned, 1);
    if (!owned) return NULL;
    owned->kind = kind;
    owned->older = solvers->owned;
    solvers->owned = owned;
    return owned;
}

rh_case *rh_solvers_new_case(rh_solvers *solvers)
{
    struct rh_owned *owned = new_owned(solvers, OWNED_CASE);
    return owned ? &owned->c : NULL;
}

rh_reference_result *rh_solvers_new_exact_result(rh_solvers *solvers)
{
    struct rh_owned *owned = new_owned(solvers, OWNED_EXACT_RESULT);
    return owned ? &owned->exact : NULL;
}

rh_pimd_result *rh_solvers_new_sampled_result(rh_solvers *solvers)
{
    struct rh_owned *owned = new_owned(solvers, OWNED_SAMPLED_RESULT);
    return owned ? &owned->sampled : NULL;
}

rh_status rh_solvers_begin_call(const rh_solvers *solvers, bool has_work_to_save, rh_error *error)
{
    /* The ranks of a job see a signal at different times. The sampler lets them agree on it. */
    if (!solvers->context->team && rh_context_stopped(solvers->context))
        return RH_FAIL(error, RH_FAILED, "stopped by a signal");
    if (solvers->before_call) solvers->before_call(solvers->listener, has_work_to_save);
    return RH_OK;
}

bool rh_solvers_is_first_rank(const rh_solvers *solvers)
{
    return !solvers->context->team || solvers->context->team->rank == 0;
}

rh_status rh_solvers_broadcast(rh_solvers *solvers, void *data, size_t bytes, rh_error *error)
{
    const rh_team *team = solvers->context->team;
    if (!team) return RH_OK;
    size_t *bytes_of_rank = RH_NEW(&solvers->pool, size_t, team->size);
    if (!bytes_of_rank) return RH_OUT_OF_MEMORY(error);
    bytes_of_rank[0] = bytes;
    team->share(data, bytes_of_rank);
    return RH_OK;
}

/* Newest first, so that a case outlives its results. */
void rh_solvers_free(rh_solvers *solvers)
{
    for (struct rh_owned *owned = solvers->owned; owned; owned = owned->older) {
        switch (owned->kind) {
        case OWNED_CASE: rh_case_free(&owned->c); break;
        case OWNED_EXACT_RESULT: rh_reference_result_free(&owned->exact); break;
        case OWNED_SAMPLED_RESULT: rh_pimd_result_free(&owned->sampled); break;
        }
    }
    solvers->owned = NULL;
    rh_pool_free(&solvers->pool);
}
