/* Calls the solvers, labels what they say, and keeps their results. */
#include "compare/solvers.h"

#include "common/text/spelling.h"
#include "compare/page/words.h"

#include <math.h>
#include <string.h>

enum { HISTOGRAM_BINS = 96 };

typedef enum { CASE, EXACT, SAMPLED } holding_kind;

struct rh_holding {
    holding_kind kind;
    union {
        rh_case c;
        rh_reference_result exact;
        rh_pimd_result sampled;
    };
    struct rh_holding *next;
};

static struct rh_holding *hold(rh_solvers *solvers, holding_kind kind)
{
    struct rh_holding *holding = RH_NEW(&solvers->pool, struct rh_holding, 1);
    if (!holding) return NULL;
    holding->kind = kind;
    holding->next = solvers->holdings;
    solvers->holdings = holding;
    return holding;
}

void rh_solvers_free(rh_solvers *solvers)
{
    for (struct rh_holding *holding = solvers->holdings; holding; holding = holding->next) {
        switch (holding->kind) {
        case CASE: rh_case_free(&holding->c); break;
        case EXACT: rh_reference_result_free(&holding->exact); break;
        case SAMPLED: rh_pimd_result_free(&holding->sampled); break;
        }
    }
    rh_pool_free(&solvers->pool);
}

rh_status rh_solvers_read(rh_solvers *solvers, const char *path, const rh_case_overrides *overrides, const rh_case **c,
                          rh_error *error)
{
    struct rh_holding *holding = hold(solvers, CASE);
    if (!holding) return RH_OUT_OF_MEMORY(error);
    rh_case_overrides *flags = &solvers->cli->common.overrides;
    const rh_case_overrides given = *flags;
    if (overrides) *flags = *overrides;
    const rh_status status = rh_cli_read_case(solvers->cli, path, &holding->c, error);
    *flags = given;
    *c = &holding->c;
    return status;
}

rh_status rh_question_set_coordinate(rh_question *question, const char *name, rh_error *error)
{
    if (!name) return RH_OK;
    const rh_case *c = question->c;
    rh_spelling spelling = {.word = name};
    for (question->coordinate = 0; question->coordinate < c->dimension; question->coordinate++) {
        if (strcmp(c->coordinates[question->coordinate].name, name) == 0) return RH_OK;
        rh_spelling_offer(&spelling, c->coordinates[question->coordinate].name);
    }
    return RH_FAIL(error, RH_BAD_INPUT, "--coordinate: %s has no coordinate '%s'; the nearest is '%s'", c->path, name,
                   spelling.nearest);
}

typedef struct {
    const rh_solvers *solvers;
    const rh_question *question;
} relay;

static void relay_progress(void *listener, const char *stage, double fraction, double seconds_left)
{
    const relay *r = listener;
    char labelled[RH_MESSAGE_SIZE];
    snprintf(labelled, sizeof labelled, "%s: %s", r->question->label, stage);
    rh_context_progress(&r->solvers->cli->context, labelled, fraction, seconds_left);
}

/* The sampler's notes repeat settings that the report gives, unless there is a checkpoint to tell of. */
static void relay_note(void *listener, bool is_warning, const char *message)
{
    const relay *r = listener;
    const rh_context *outer = &r->solvers->cli->context;
    if (r->question->silent) return;
    if (is_warning)
        rh_context_warn(outer, "%s: %s", r->question->label, message);
    else if (r->solvers->checkpoints)
        rh_context_note(outer, "%s: %s", r->question->label, message);
}

static rh_context relayed(relay *r)
{
    rh_context context = r->solvers->cli->context;
    context.listener = r;
    context.progress = relay_progress;
    context.note = relay_note;
    return context;
}

typedef struct {
    rh_status status;
    bool too_large;
    rh_error error;
} outcome;

/* Only the first rank solves: the others would each need its memory, and might round otherwise. */
static rh_status share_exact(const rh_team *team, rh_quantity_list quantities, outcome *end,
                             rh_reference_result *result)
{
    size_t *bytes = RH_NEW(&result->pool, size_t, team->size);
    if (team->rank != 0) result->values = RH_NEW(&result->pool, rh_exact_value, quantities.count);
    if (result->pool.failed) return RH_FAILED;
    bytes[0] = sizeof *end;
    team->share(end, bytes);
    if (end->status != RH_OK && end->status != RH_UNRELIABLE) return RH_OK;
    bytes[0] = quantities.count * sizeof *result->values;
    team->share(result->values, bytes);
    result->count = quantities.count;
    for (size_t i = 0; i < quantities.count; i++)
        result->values[i].quantity = quantities.items[i];
    return RH_OK;
}

/* A report names the case, and does not tell where it lies. */
static const char *without_path(const char *message, const rh_case *c)
{
    const size_t length = strlen(c->path);
    const bool has_path = strncmp(message, c->path, length) == 0 && strncmp(message + length, ": ", 2) == 0;
    return has_path ? message + length + 2 : message;
}

rh_status rh_solvers_exact(rh_solvers *solvers, const rh_question *question, size_t beads, rh_link link,
                           rh_answer *answer, rh_error *error)
{
    struct rh_holding *holding = hold(solvers, EXACT);
    if (!holding) return RH_OUT_OF_MEMORY(error);
    relay r = {solvers, question};
    const rh_context context = relayed(&r);
    /* Past one coordinate digits are dear, and no sampler could tell the ones that these leave out. */
    const size_t dimension = question->c->dimension;
    const rh_reference_settings settings = {.tolerance = dimension == 1   ? 0
                                                         : dimension == 2 ? 1e-6
                                                                          : 1e-5,
                                            .beads = beads,
                                            .link = link,
                                            .density = question->densities && beads == 0,
                                            .density_coordinate = question->coordinate};
    outcome end = {0};
    if (!context.team || context.team->rank == 0) {
        end.status =
            rh_reference_solve(question->c, &settings, question->quantities, &context, &holding->exact, &end.error);
        end.too_large = holding->exact.too_large;
    }
    if (context.team && share_exact(context.team, question->quantities, &end, &holding->exact) != RH_OK)
        return RH_OUT_OF_MEMORY(error);
    if (end.status == RH_OK || end.status == RH_UNRELIABLE)
        *answer = (rh_answer){.result = &holding->exact};
    else if (end.status == RH_BAD_INPUT && (end.too_large || beads))
        *answer = (rh_answer){.why_not = rh_words(&solvers->pool, "%s", without_path(end.error.message, question->c))};
    else
        return RH_FAIL(error, end.status, "%s", end.error.message);
    return RH_OK;
}

rh_status rh_solvers_sample(rh_solvers *solvers, const rh_question *question, const rh_pimd_settings *settings,
                            const rh_pimd_result **result, rh_error *error)
{
    rh_pimd_request request = {.quantities = question->quantities,
                               .histogram_bins = question->densities ? HISTOGRAM_BINS : 0,
                               .histogram_coordinate = question->coordinate};
    solvers->runs++;
    const rh_pimd_task task = {.c = question->c, .settings = settings, .request = &request};
    rh_pimd_job job = {.tasks = &task, .count = 1};
    if (solvers->checkpoints)
        job.checkpoint = rh_pool_printf(&solvers->pool, "%s/run-%03zu.checkpoint", solvers->checkpoints, solvers->runs);
    struct rh_holding *holding = hold(solvers, SAMPLED);
    if (!holding || solvers->pool.failed) return RH_OUT_OF_MEMORY(error);
    relay r = {solvers, question};
    const rh_context context = relayed(&r);
    rh_error failure = {""};
    const rh_status status = rh_pimd_run_job(&job, &context, &holding->sampled, &failure);
    if (status != RH_OK && status != RH_UNRELIABLE) return RH_FAIL(error, status, "%s", failure.message);
    solvers->bead_steps += holding->sampled.bead_steps;
    solvers->seconds += holding->sampled.seconds;
    solvers->kernel = holding->sampled.kernel;
    *result = &holding->sampled;
    return RH_OK;
}

uint64_t rh_seed_of_run(uint64_t seed, size_t index)
{
    return seed + UINT64_C(1000000) * index;
}

void rh_budget_set_sampled(rh_budget *budget, const rh_pimd_result *run, size_t index)
{
    const rh_sampled_value *found = &run->values[index];
    *budget = (rh_budget){.quantity = found->quantity,
                          .beads = run->extrapolated ? 0 : run->settings.beads,
                          .sampled = {found->value, found->ci95},
                          .freedom = (double)run->settings.replicas - 1,
                          .spread = found->spread,
                          .tolerance = INFINITY,
                          .doubt = found->reliable ? NULL : found->reason};
    if (run->extrapolated) budget->bead = (rh_bias){.source = RH_BIAS_ESTIMATED, .slack = fmax(found->bead_bias, 0)};
}

void rh_budget_set_exact(rh_budget *budget, rh_answer quantum, size_t index)
{
    budget->exact = budget->exact_error = NAN;
    if (budget->beads) budget->bead = (rh_bias){.source = RH_BIAS_UNKNOWN, .size = NAN};
    if (!quantum.result) return;
    const rh_exact_value *found = &quantum.result->values[index];
    budget->exact = found->value;
    budget->exact_error = found->error;
    budget->spread = found->spread;
    if (!found->converged && !budget->doubt)
        budget->doubt = "the exact solver did not converge; run ringhop-reference on the case to see why";
}

void rh_budget_set_ring(rh_budget *budget, rh_answer ring, size_t index)
{
    if (!ring.result || !ring.result->values[index].converged) return;
    const rh_exact_value *found = &ring.result->values[index];
    budget->bead = (rh_bias){.source = RH_BIAS_EXACT, .size = found->value - budget->exact, .slack = found->error};
}
