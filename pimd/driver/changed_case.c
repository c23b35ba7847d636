#include "pimd/driver/changed_case.h"

#include "pimd/driver/choose.h"
#include "pimd/driver/time_step.h"
#include "pimd/plan/planner.h"
#include "pimd/reduction/sparse.h"

#include <math.h>

/* Its rings are independent of the run's, and of those of the seeds near that. */
static const uint64_t seed_flip = UINT64_C(1) << 63;

static const double longest_stride = 1e9; /* this only keeps the count within its type */

/* A run that goes on from a checkpoint is given all that it chose, and must come to the same settings here. */
rh_status rh_changed_choose(rh_changed *changed, const rh_case *own, const rh_pimd_settings *given,
                            rh_pimd_settings *chosen, rh_error *error)
{
    *changed = (rh_changed){.c = rh_changed_case(own)};
    rh_pimd_settings *settings = &changed->settings;
    RH_TRY(rh_pimd_settings_init(settings, NULL, error));
    settings->beads = given->beads;
    settings->link = chosen->link;
    settings->fields = chosen->fields;
    settings->tolerance = chosen->tolerance;
    settings->extrapolate = chosen->extrapolate;
    settings->rough = chosen->rough == RH_ON ? RH_ON : given->rough;
    settings->temper = chosen->temper == RH_ON ? RH_ON : RH_AUTO;
    settings->controls = RH_OFF;
    settings->seed = chosen->seed ^ seed_flip;
    settings->replicas = chosen->replicas;
    settings->rules = chosen->rules;
    const rh_pimd_task task = {.c = &changed->c, .settings = settings, .request = &changed->request};
    RH_TRY(rh_subject_make(&changed->subject, &task, error));
    RH_TRY(rh_choose_scheme(settings, &changed->subject, error));
    if (settings->beads > chosen->beads) chosen->beads = settings->beads;
    settings->beads = chosen->beads;
    return RH_OK;
}

void rh_changed_free(rh_changed *changed)
{
    rh_plan_free(&changed->plan);
    rh_subject_free(&changed->subject);
}

void rh_changed_keep_pace(rh_changed *changed, const rh_plan *plan, const rh_pimd_settings *chosen)
{
    const double radians = (double)chosen->stride / rh_steps_in_radian(plan, chosen->dt);
    const double stride = round(radians * rh_steps_in_radian(&changed->plan, changed->settings.dt));
    changed->settings.stride = (size_t)fmin(fmax(stride, 1), longest_stride);
    changed->plan.measurement.dense_views = plan->measurement.dense_views;
}

static bool have_like_coordinates(const rh_system *own, const rh_system *changed)
{
    if (own->c.dimension != changed->c.dimension || own->nuclei != changed->nuclei) return false;
    for (size_t j = 0; j < own->nuclei; j++) {
        const rh_coordinate *x = &own->c.coordinates[j], *y = &changed->c.coordinates[j];
        if ((x->boundary == RH_PERIODIC) != (y->boundary == RH_PERIODIC)) return false;
        if (x->boundary == RH_PERIODIC && x->upper - x->lower != y->upper - y->lower) return false;
    }
    return true;
}

const double *rh_signs_of_axes(const rh_subject *own, const rh_subject *changed, rh_pool *pool)
{
    if (!have_like_coordinates(&own->system, &changed->system)) return NULL;
    const rh_case *c = own->reduced.original;
    double *signs = RH_NEW(pool, double, own->system.c.dimension);
    if (!signs) return NULL;
    for (size_t i = 0; i < c->dimension && own->reduced.originals && changed->reduced.originals; i++) {
        const rh_sparse form = own->reduced.originals[i].form;
        for (const rh_entry *entry = form.entries; entry < form.entries + form.count; entry++) {
            const rh_entry *other = rh_find_entry(changed->reduced.originals[i].form, entry->index);
            if (other) signs[entry->index] += c->coordinates[i].mass * entry->value * other->value;
        }
    }
    for (size_t j = 0; j < own->system.c.dimension; j++)
        signs[j] = signs[j] < 0 && own->system.c.coordinates[j].boundary != RH_PERIODIC ? -1 : 1;
    return signs;
}
