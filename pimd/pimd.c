#include "pimd/pimd.h"

#include "pimd/driver/schedule.h"
#include "pimd/sampling/dispatch.h"

unsigned rh_pimd_offered_kinds(void)
{
    unsigned kinds = 0;
    for (const rh_estimator *const *row = rh_instruction_set_find(RH_KERNEL_GENERIC)->estimators; *row; row++)
        kinds |= (*row)->kinds;
    return kinds & RH_ALL_QUANTITIES;
}

rh_status rh_pimd_request_init(rh_pimd_request *request, const rh_case *c, rh_pimd_wish wish, rh_pool *pool,
                               rh_error *error)
{
    const unsigned offered = rh_pimd_offered_kinds();
    const unsigned left_out = RH_LOG_Z | (wish.basis == RH_ADIABATIC ? 0 : RH_ADIABATIC_POPULATION);
    const rh_quantity_kinds kinds = {
        .offered = offered, .usual = offered & RH_USUAL_QUANTITIES & ~left_out, .flagged = wish.flagged};
    const unsigned foremost = wish.correlation      ? RH_IMAGINARY_TIME_POINT | RH_REAL_TIME_POINT
                              : c->observable_count ? RH_OBSERVABLE
                                                    : RH_ENERGY;
    *request = (rh_pimd_request){.correlation = wish.correlation};
    if (!wish.observe) request->tolerance_kinds = wish.flagged | (c->changed ? RH_LOG_Z_RATIO : 0) | foremost;
    return rh_quantities_select(c, wish.observe, kinds, pool, &request->quantities, error);
}

rh_status rh_pimd_run_job(const rh_pimd_job *asked, const rh_context *context, rh_pimd_result *results, rh_error *error)
{
    for (size_t i = 0; i < asked->count; i++)
        results[i] = (rh_pimd_result){0};
    const double started = rh_seconds();
    rh_job job;
    rh_status status = rh_job_init(&job, asked, context, error);
    if (status == RH_OK) status = rh_schedule_job(&job, started, results, error);
    rh_job_free(&job);
    return status;
}
