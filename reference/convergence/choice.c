/* An even grid is quickest for a smooth problem of modest size. Elements cope with any one coordinate, in a time that
 * grows with its length. Lighter masses cost the same however classical the problem is, but need it to be smooth.
 * Number states are quickest for a cold vibronic model of several modes. */
#include "reference/convergence/choice.h"

#include "reference/convergence/lighter_masses.h"
#include "reference/convergence/line_method.h"
#include "reference/convergence/quanta_method.h"
#include "reference/convergence/refine.h"
#include "reference/survey/search.h"
#include "reference/survey/singular.h"

#include <math.h>

enum { MOST_STEPS = 5 };

typedef struct {
    rh_ref_method *method;
    bool is_trial;
    bool is_last_resort; /* it runs only if nothing before it has given results */
} step;

typedef struct {
    step steps[MOST_STEPS];
    size_t count;
} plan;

static void add_step(plan *chosen, bool applies, step next)
{
    if (applies) chosen->steps[chosen->count++] = next;
}

static plan make_plan(const rh_ref_problem *problem, const rh_ref_survey *survey)
{
    const rh_reference_settings *settings = &problem->settings;
    /* With a grid of the user's, the choice of an eigensolver is for that grid alone. */
    const rh_reference_solver solver = settings->points ? RH_SOLVER_AUTO : settings->solver;
    if (solver != RH_SOLVER_AUTO)
        return (plan){
            .steps = {{.method = solver == RH_SOLVER_ELEMENTS ? rh_ref_refine_elements : rh_ref_refine_grids}},
            .count = 1};
    const bool is_line = problem->dimension == 1;
    const bool is_heavy = !settings->density && rh_ref_is_nearly_classical(problem, survey);
    plan chosen = {0};
    add_step(&chosen, rh_ref_suits_quanta(problem), (step){.method = rh_ref_refine_quanta, .is_trial = true});
    add_step(&chosen, is_line, (step){.method = rh_ref_refine_grids, .is_trial = true});
    add_step(&chosen, is_line && is_heavy, (step){.method = rh_ref_refine_elements, .is_trial = true});
    add_step(&chosen, is_heavy, (step){.method = rh_ref_extrapolate_masses});
    add_step(&chosen, is_line, (step){.method = rh_ref_refine_elements});
    add_step(&chosen, true, (step){.method = rh_ref_refine_grids, .is_last_resort = is_line});
    return chosen;
}

/* What the steps so far have given. */
typedef struct {
    rh_ref_refined *best;
    double shortfall; /* of the best; NAN while there is none */
    bool has_full_result;
} standing;

/* Only grids find a ring's eigenvalues. */
static void keep_eigenvalues(const rh_ref_problem *problem, const rh_ref_refined *from, rh_ref_refined *to)
{
    for (size_t i = rh_ref_average_count(problem); i < rh_ref_estimate_count(problem); i++) {
        if (!isnan(to->solution.estimates[i].value)) continue;
        to->solution.estimates[i].value = from->solution.estimates[i].value;
    }
}

static void consider(const rh_ref_attempt *attempt, rh_ref_refined *outcome, standing *so_far)
{
    const double shortfall = rh_ref_shortfall(attempt->problem, &attempt->goal, outcome);
    if (shortfall > so_far->shortfall && !outcome->is_done) return;
    if (!isnan(so_far->shortfall)) keep_eigenvalues(attempt->problem, so_far->best, outcome);
    *so_far->best = *outcome;
    so_far->shortfall = shortfall;
}

/* A refusal stands unless it is for cost, or comes from a trial or from other masses, which may be misled. */
static rh_status follow_plan(rh_ref_attempt attempt, standing *so_far, rh_pool *pool, rh_error *error)
{
    const plan chosen = make_plan(attempt.problem, attempt.survey);
    bool *too_large = attempt.problem->too_large;
    for (const step *next = chosen.steps; next < chosen.steps + chosen.count; next++) {
        if (next->is_last_resort && so_far->has_full_result) break;
        *too_large = false;
        attempt.is_trial = next->is_trial;
        rh_ref_refined outcome;
        const rh_status status = next->method(&attempt, &outcome, pool, error);
        const bool is_full = !next->is_trial && next->method != rh_ref_extrapolate_masses;
        if (status == RH_FAILED || (status != RH_OK && is_full && !*too_large)) return status;
        if (status != RH_OK) continue;
        consider(&attempt, &outcome, so_far);
        so_far->has_full_result |= is_full;
        if (outcome.is_done) break;
    }
    if (isnan(so_far->shortfall)) return RH_BAD_INPUT;
    *too_large = false;
    return RH_OK;
}

rh_status rh_ref_converge(const rh_ref_attempt *attempt, rh_ref_refined *refined, rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = attempt->problem;
    rh_ref_survey survey;
    RH_TRY(rh_ref_search_wells(problem, &survey, pool, error));
    rh_ref_attempt surveyed = *attempt;
    surveyed.survey = &survey;
    standing so_far = {.best = refined, .shortfall = (double)NAN};
    const rh_status status = follow_plan(surveyed, &so_far, pool, error);
    if (status != RH_BAD_INPUT || !*problem->too_large || rh_ref_check_for_pole(problem, &survey, error) == RH_OK)
        return status;
    *problem->too_large = false;
    return status;
}
