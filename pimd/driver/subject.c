#include "pimd/driver/subject.h"

#include "pimd/molecule/body_case.h"
#include "pimd/molecule/body_survey.h"
#include "pimd/plan/link_forms.h"
#include "pimd/reduction/fields.h"
#include "pimd/reduction/own_axes.h"
#include "pimd/survey/level_wells.h"
#include "pimd/survey/survey.h"

#include <omp.h>

/* What cannot be had with fields, or NULL. */
static const char *obstacle_to_fields(const rh_pimd_task *task)
{
    const rh_quantity_list quantities = task->request->quantities;
    if (task->settings->integrator == RH_BAOAB) return "--integrator baoab";
    if (task->settings->basis == RH_ADIABATIC) return "--basis adiabatic";
    if (task->request->correlation && task->request->correlation->kind != RH_IMAGINARY) return "real time";
    for (size_t i = 0; i < quantities.count; i++)
        if (quantities.items[i].kind == RH_ADIABATIC_POPULATION) return "adiabatic population";
    return NULL;
}

/* Given beads and the paper's start ask for the very ring of the case's coordinates. */
static bool seeks_fields(const rh_pimd_task *task)
{
    const rh_pimd_settings *settings = task->settings;
    if (settings->fields != RH_AUTO) return settings->fields == RH_ON;
    return settings->beads == 0 && settings->start != RH_START_PAPER && settings->rules == RH_LATEST_RULES &&
           !obstacle_to_fields(task);
}

static rh_must_keep what_must_stay(const rh_pimd_task *task, rh_pool *pool)
{
    const rh_pimd_request *request = task->request;
    bool *observables = RH_NEW(pool, bool, task->c->observable_count);
    bool *operators = RH_NEW(pool, bool, task->c->observable_count);
    bool *coordinates = RH_NEW(pool, bool, task->c->dimension);
    if (pool->failed) return (rh_must_keep){0};
    for (size_t i = 0; i < request->quantities.count; i++)
        if (request->quantities.items[i].kind == RH_OBSERVABLE) observables[request->quantities.items[i].index] = true;
    for (size_t i = 0; i < 2 && request->correlation; i++) {
        const rh_quantity of = request->correlation->of[i];
        if (of.kind == RH_OBSERVABLE) observables[of.index] = operators[of.index] = true;
    }
    const rh_histogram_request *histogram = &request->histogram;
    if (histogram->bins && histogram->is_of_observable)
        observables[histogram->index] = operators[histogram->index] = true;
    else if (histogram->bins)
        coordinates[histogram->index] = true;
    return (rh_must_keep){.observables = observables, .operators = operators, .coordinates = coordinates};
}

/* A ring needs something to move in. And a field that is coupled to nuclei needs more beads than a coordinate does, so
 * beside nuclei the fields must be fewer than their modes. */
static bool is_worthwhile(const rh_reduced_case *reduced)
{
    size_t fields = 0;
    for (size_t i = 0; i < reduced->group_count; i++)
        fields += reduced->groups[i].operator_count;
    return reduced->c.dimension ? fields < reduced->mode_count : fields + reduced->c.bath_count > 0;
}

static rh_status reduce(rh_reduced_case *reduced, const rh_case *c, const rh_pimd_task *task, rh_must_keep keep,
                        rh_error *error)
{
    *reduced = rh_unreduced_case(c);
    /* Atoms keep all their coordinates, so that their rings can be written. */
    if (seeks_fields(task) && !c->atoms) RH_TRY(rh_find_fields(c, keep, reduced, error));
    if (!is_worthwhile(reduced)) {
        rh_reduced_case_free(reduced);
        *reduced = rh_unreduced_case(c);
    }
    bool unused = false;
    return task->settings->rules == RH_LATEST_RULES ? rh_own_axes(reduced, keep.coordinates, &unused, error) : RH_OK;
}

static rh_status reduce_for(rh_subject *subject, const rh_case *c, const rh_pimd_task *task, rh_error *error)
{
    rh_pool scratch = {0};
    const rh_must_keep keep = what_must_stay(task, &scratch);
    /* OpenBLAS follows this thread's setting, and its threads would change the bits. */
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    const rh_status status =
        scratch.failed ? (rh_status)RH_OUT_OF_MEMORY(error) : reduce(&subject->reduced, c, task, keep, error);
    omp_set_num_threads(threads);
    rh_pool_free(&scratch);
    return status;
}

static rh_status survey_reduced(rh_subject *subject, rh_rules rules, rh_error *error)
{
    RH_TRY(rh_system_make(&subject->system, &subject->reduced, error));
    const rh_case *at_rest = &subject->system.at_rest;
    return rh_splits_off_fields(&subject->system) && rh_survey_is_dear(at_rest)
               ? rh_survey_levels(&subject->survey, at_rest, error)
               : rh_survey_make(&subject->survey, at_rest, rules, error);
}

/* A refusal should name the user's coordinates, so it is sought again in those. */
static void reword_refusal(rh_subject *subject, const rh_case *c, rh_rules rules, rh_error *error)
{
    rh_error reworded;
    rh_subject_free(subject);
    subject->reduced = rh_unreduced_case(c);
    if (survey_reduced(subject, rules, &reworded) == RH_BAD_INPUT) *error = reworded;
}

/* What cannot be had with free atoms, or NULL. */
static const char *obstacle_to_body(const rh_pimd_task *task)
{
    const rh_pimd_settings *settings = task->settings;
    const rh_histogram_request *histogram = &task->request->histogram;
    if (task->c->bath_count) return "[bath]";
    if (settings->rules != RH_LATEST_RULES) return "--rules 0.1";
    if (settings->temper != RH_AUTO && settings->temper != RH_OFF) return "--temper";
    return histogram->bins && !histogram->is_of_observable ? "histogram along a coordinate, only --along an observable,"
                                                           : NULL;
}

/* Rings in their beads have no spring to hold a centroid with. */
static bool must_turn(const rh_subject *subject, const rh_case *c, const rh_pimd_task *task)
{
    rh_pool scratch = {0};
    const rh_must_keep keep = what_must_stay(task, &scratch);
    const bool turns = scratch.failed || task->settings->integrator == RH_BAOAB ||
                       rh_depends_on_orientation(c, &subject->body, keep.observables);
    rh_pool_free(&scratch);
    return turns;
}

static rh_status survey_body(rh_subject *subject, const rh_case *c, const rh_pimd_task *task, rh_error *error)
{
    const char *obstacle = obstacle_to_body(task);
    if (obstacle)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: the sampler has no %s for atoms that move freely", c->path, obstacle);
    RH_TRY(rh_body_find(&subject->body, c, error));
    subject->body.is_held &= !must_turn(subject, c, task);
    subject->may_have_fields &= subject->body.is_held || subject->body.rotations == 0;
    RH_TRY(rh_body_case_make(&subject->reduced, c, &subject->body, error));
    RH_TRY(rh_system_make(&subject->system, &subject->reduced, error));
    subject->system.body = &subject->body;
    return rh_survey_body(&subject->survey, &subject->system.c, c, &subject->body, error);
}

static rh_status survey_coordinates(rh_subject *subject, const rh_case *c, const rh_pimd_task *task, rh_error *error)
{
    const rh_rules rules = task->settings->rules;
    RH_TRY(reduce_for(subject, c, task, error));
    const rh_status status = survey_reduced(subject, rules, error);
    if (status == RH_BAD_INPUT && subject->reduced.originals) reword_refusal(subject, c, rules, error);
    return status;
}

rh_status rh_subject_make(rh_subject *subject, const rh_pimd_task *task, rh_error *error)
{
    const rh_case *c = task->c;
    const rh_rules rules = task->settings->rules;
    const char *obstacle = obstacle_to_fields(task);
    *subject = (rh_subject){.may_have_fields = seeks_fields(task)};
    if (obstacle && (c->bath_count || task->settings->fields == RH_ON))
        return RH_FAIL(error, RH_BAD_INPUT, "%s: the sampler has no %s with %s; leave it out", c->path, obstacle,
                       c->bath_count ? "a bath" : "--fields on");
    if (rules == RH_RULES_OF_0_1 && c->curve_count) {
        subject->with_plain_splines = rh_case_with_interpolant(c, RH_PLAIN_SPLINE);
        c = &subject->with_plain_splines;
    }
    RH_TRY(rh_has_free_body(c) ? survey_body(subject, c, task, error) : survey_coordinates(subject, c, task, error));
    subject->histogram = task->request->histogram;
    if (subject->histogram.bins && !subject->histogram.is_of_observable)
        subject->histogram.index = rh_reduced_coordinate(&subject->reduced, subject->histogram.index);
    if (!rh_find_field_mixing(&subject->system, &subject->survey, &subject->field_mixing))
        return RH_OUT_OF_MEMORY(error);
    return RH_OK;
}

void rh_subject_free(rh_subject *subject)
{
    rh_survey_free(&subject->survey);
    rh_system_free(&subject->system);
    rh_reduced_case_free(&subject->reduced);
    rh_pool_free(&subject->body.pool);
}

void rh_to_own_coordinates(const rh_subject *subject, const double *vector, double *own)
{
    const rh_reduced_case *reduced = &subject->reduced;
    for (size_t j = 0; j < reduced->original->dimension; j++) {
        own[j] = reduced->originals ? 0 : vector[j];
        const rh_sparse form = reduced->originals ? reduced->originals[j].form : (rh_sparse){0};
        for (size_t i = 0; i < form.count; i++)
            own[j] += form.entries[i].value * vector[form.entries[i].index];
    }
}

double *rh_in_own_coordinates(const rh_subject *subject, const double *vector, rh_pool *pool)
{
    double *own = RH_NEW(pool, double, subject->reduced.original->dimension);
    if (own) rh_to_own_coordinates(subject, vector, own);
    return own;
}
