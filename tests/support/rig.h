/* One group of rings on a bench, for tests that look inside a kernel. */
#ifndef RH_TESTS_RIG_H
#define RH_TESTS_RIG_H

#include "common/import/read.h"
#include "pimd/driver/choose.h"
#include "pimd/driver/trajectory.h"
#include "pimd/plan/planner.h"
#include "pimd/sampling/dispatch.h"
#include "pimd/statistics/reliability.h"
#include "tests/support/unit.h"

#include <math.h>

typedef struct {
    rh_case c;
    rh_subject subject;
    rh_pimd_settings settings;
    rh_pimd_request request;
    rh_plan plan;
    rh_ranks ranks;
    rh_ensemble ensemble;
    rh_inspection seen;
    const rh_kernel *kernel;
    size_t lanes, beads;
    rh_pool pool;
} rig;

/* With 64 replicas, noise exceeds this many 95% intervals once in 200,000 results. */
#define INTERVALS 2.5
#define MUST(call) CU_ASSERT_EQUAL_FATAL((call), RH_OK)

/* What a rig may have beyond its case's text. */
typedef struct {
    rh_kernel_choice kernel;
    size_t replicas; /* 0 for one in each lane */
    unsigned kinds;  /* to measure, besides the observables */
    rh_source_opener source;
    const rh_estimator *const *estimators; /* NULL for the kernel's own */
} rig_options;

/* As far as the plan, whose status it returns. Close the rig in every case. */
static inline rh_status rig_plan(rig *r, const char *text, rig_options options, rh_error *error)
{
    const rh_instruction_set *build = rh_instruction_set_find(options.kernel);
    const unsigned kinds = RH_OBSERVABLE | options.kinds;
    *r = (rig){.kernel = build->kernel, .lanes = build->kernel->lanes};
    MUST(rh_case_parse(&r->c, "rig", text, &(rh_case_overrides){.source = options.source}, &(rh_context){0}, error));
    MUST(rh_pimd_settings_init(&r->settings, &r->c, error));
    MUST(rh_quantities_select(&r->c, NULL, (rh_quantity_kinds){.offered = kinds, .usual = kinds}, &r->pool,
                              &r->request.quantities, error));
    MUST(rh_subject_make(&r->subject, &(rh_pimd_task){.c = &r->c, .settings = &r->settings, .request = &r->request},
                         error));
    MUST(rh_choose_scheme(&r->settings, &r->subject, error));
    r->beads = r->settings.beads;
    const rh_plan_request request = {.system = &r->subject.system,
                                     .survey = &r->subject.survey,
                                     .settings = &r->settings,
                                     .quantities = r->request.quantities,
                                     .lanes = r->lanes,
                                     .estimators = options.estimators ? options.estimators : build->estimators};
    return rh_plan_make(&r->plan, &request, error);
}

static inline rh_ensemble_request rig_ensemble_request(const rig *r, size_t replicas)
{
    return (rh_ensemble_request){
        .plan = &r->plan, .kernel = r->kernel, .ranks = &r->ranks, .replicas = replicas, .threads = 1};
}

static inline rh_stepper rig_stepper(const rig *r)
{
    return (rh_stepper){.dt = r->settings.dt, .gamma = r->settings.gamma, .eta = r->settings.eta};
}

/* `text` is a case whose [pimd] section gives beads and dt. False if the processor lacks the kernel. */
static inline bool rig_open_with(rig *r, const char *text, rig_options options)
{
    rh_error error;
    if (!rh_instruction_set_find(options.kernel)) return false;
    MUST(rig_plan(r, text, options, &error));
    rh_ranks_init(&r->ranks, NULL, &r->pool);
    const rh_ensemble_request request = rig_ensemble_request(r, options.replicas ? options.replicas : r->lanes);
    MUST(rh_ensemble_init(&r->ensemble, &request, 0, &r->pool, &error));
    rh_ensemble_set_stepper(&r->ensemble, rig_stepper(r));
    MUST(rh_ensemble_start(&r->ensemble, RH_START_PAPER, &error));
    const size_t all = r->plan.dimension * r->beads * r->lanes,
                 rates = (r->beads + r->c.levels) * r->c.levels * r->lanes;
    r->seen = (rh_inspection){.beads = RH_NEW(&r->pool, double, all),
                              .log_weight = RH_NEW(&r->pool, double, r->lanes),
                              .force = RH_NEW(&r->pool, double, all),
                              .rates = RH_NEW(&r->pool, double, rates),
                              .hop_bound = RH_NEW(&r->pool, double, r->lanes),
                              .noise = RH_NEW(&r->pool, double, all)};
    return true;
}

static inline bool rig_open(rig *r, const char *text, rh_kernel_choice kernel, size_t replicas)
{
    return rig_open_with(r, text, (rig_options){.kernel = kernel, .replicas = replicas});
}

/* Burns in a new ensemble of 64 replicas, samples it, and assesses each quantity. */
static inline void rig_sample(rig *r, uint64_t samples, rh_assessment *found)
{
    rh_error error;
    rh_trajectory trajectory;
    const rh_ensemble_request request = rig_ensemble_request(r, 64);
    rh_stepper stepper = rig_stepper(r);
    stepper.stride = 4;
    MUST(rh_trajectory_init(&trajectory, &request, stepper, RH_AUTOMATIC_BURN_IN, &r->pool, &error));
    MUST(rh_ensemble_start(&trajectory.ensemble, RH_START_WELLS, &error));
    for (uint64_t steps; (steps = rh_trajectory_steps_ahead(&trajectory, samples)) > 0;) {
        MUST(rh_ensemble_advance(&trajectory.ensemble, trajectory.at.step, steps, &error));
        MUST(rh_trajectory_moved(&trajectory, steps, samples, &error));
    }
    rh_assess(&trajectory.batches, found, r->request.quantities.count);
}

static inline void rig_close(rig *r)
{
    rh_plan_free(&r->plan);
    rh_subject_free(&r->subject);
    rh_case_free(&r->c);
    rh_pool_free(&r->pool);
}

/* A row of the state, as kernel.h numbers them. */
static inline double *rig_state(const rig *r, size_t row, size_t replica)
{
    return rh_row_of(&r->ensemble, r->ensemble.states, replica, row);
}

static inline double *rig_level(const rig *r, size_t bead, size_t replica)
{
    return rig_state(r, 2 * r->plan.dimension * r->beads + bead, replica);
}

/* Fills r->seen from the first group. */
static inline void rig_inspect(rig *r)
{
    const rh_group group = rh_ensemble_group(&r->ensemble, 0, 0);
    r->kernel->inspect(&group, &r->seen);
}

/* Spreads the first group's beads and levels about, differently in each lane. */
static inline void rig_scatter(rig *r)
{
    for (size_t lane = 0; lane < r->lanes; lane++) {
        for (size_t i = 0; i < r->plan.dimension * r->beads; i++)
            *rig_state(r, i, lane) += 0.6 * sin(1.0 + 2.7 * (double)i + 1.3 * (double)(lane * lane));
        for (size_t k = 0; k < r->beads && r->plan.scheme.hops; k++)
            *rig_level(r, k, lane) = (double)((k * (lane + 1) / 2 + lane) % r->c.levels);
    }
}

#endif
