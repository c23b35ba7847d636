/* One group of rings on a bench, for tests that look inside a kernel. */
#ifndef RH_TESTS_RIG_H
#define RH_TESTS_RIG_H

#include "common/import/read.h"
#include "pimd/sampling/choose.h"
#include "pimd/sampling/ensemble.h"
#include "tests/support/unit.h"

#include <math.h>

typedef struct {
    rh_case c;
    rh_survey survey;
    rh_pimd_settings settings;
    rh_pimd_request request;
    rh_plan plan;
    rh_crew crew;
    rh_ensemble ensemble;
    rh_inspection seen;
    const rh_kernel *kernel;
    size_t lanes, beads;
    rh_pool pool;
} rig;

#define MUST(call) CU_ASSERT_EQUAL_FATAL((call), RH_OK)

/* `text` is a case whose [pimd] section gives beads and dt. False if the processor lacks the kernel. */
static inline bool rig_open(rig *r, const char *text, rh_kernel_choice kernel, size_t replicas)
{
    rh_error error;
    *r = (rig){.kernel = rh_kernel_find(kernel)};
    if (!r->kernel) return false;
    MUST(rh_case_parse(&r->c, "rig", text, &(rh_case_overrides){0}, &(rh_context){0}, &error));
    MUST(rh_pimd_settings_init(&r->settings, &r->c, &error));
    MUST(rh_survey_make(&r->survey, &r->c, &error));
    MUST(rh_choose_scheme(&r->settings, &r->c, &r->survey, &error));
    MUST(rh_quantities_select(&r->c, NULL, (rh_quantity_kinds){.offered = RH_OBSERVABLE, .usual = RH_OBSERVABLE},
                              &r->pool, &r->request.quantities, &error));
    r->lanes = r->kernel->lanes;
    r->beads = r->settings.beads;
    MUST(rh_plan_make(&r->plan, &(rh_plan_request){&r->c, &r->survey, &r->settings, &r->request, r->lanes}, &error));
    rh_crew_init(&r->crew, NULL, &r->pool);
    MUST(rh_ensemble_init(&r->ensemble,
                          &(rh_ensemble_request){&r->plan, r->kernel, &r->crew, replicas, 1, RH_MAIN_STREAM}, 0,
                          &r->pool, &error));
    rh_ensemble_set_stepper(&r->ensemble,
                            (rh_stepper){.dt = r->settings.dt, .gamma = r->settings.gamma, .eta = r->settings.eta});
    MUST(rh_ensemble_start(&r->ensemble, RH_START_PAPER, &error));
    const size_t all = r->c.dimension * r->beads * r->lanes, rates = (r->beads + r->c.levels) * r->c.levels * r->lanes;
    r->seen = (rh_inspection){RH_NEW(&r->pool, double, r->lanes), RH_NEW(&r->pool, double, all),
                              RH_NEW(&r->pool, double, rates), RH_NEW(&r->pool, double, r->lanes),
                              RH_NEW(&r->pool, double, all)};
    return true;
}

static inline void rig_close(rig *r)
{
    rh_plan_free(&r->plan);
    rh_survey_free(&r->survey);
    rh_case_free(&r->c);
    rh_pool_free(&r->pool);
}

/* A row of the state, as kernel.h numbers them. */
static inline double *rig_state(const rig *r, size_t row, size_t replica)
{
    return &r->ensemble.states[replica / r->lanes * r->ensemble.state_size + row * r->lanes + replica % r->lanes];
}

static inline double *rig_level(const rig *r, size_t bead, size_t replica)
{
    return rig_state(r, 2 * r->c.dimension * r->beads + bead, replica);
}

/* Fills r->seen from the first group. */
static inline void rig_inspect(rig *r)
{
    const rh_ensemble *e = &r->ensemble;
    r->kernel->inspect(&(rh_task){&r->plan, &e->stepper, &e->calibration, 0, RH_MAIN_STREAM, e->states, e->tallies,
                                  e->workspaces, e->fault_points},
                       &r->seen);
}

/* Spreads the first group's beads and levels about, differently in each lane. */
static inline void rig_scatter(rig *r)
{
    for (size_t lane = 0; lane < r->lanes; lane++) {
        for (size_t i = 0; i < r->c.dimension * r->beads; i++)
            *rig_state(r, i, lane) += 0.6 * sin(1.0 + 2.7 * (double)i + 1.3 * (double)(lane * lane));
        for (size_t k = 0; k < r->beads && r->plan.hops; k++)
            *rig_level(r, k, lane) = (double)((k * (lane + 1) / 2 + lane) % r->c.levels);
    }
}

#endif
