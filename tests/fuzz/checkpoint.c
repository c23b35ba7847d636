/* The checkpoint reader on any bytes. The checksum is put right first, or nothing would get past it. A state that is
 * accepted then takes a step and is assessed. */
#include "tests/fuzz/target.h"

#include "pimd/sampling/budget.h"
#include "pimd/sampling/checkpoint.h"

#include <string.h>

/* The run that corpus/checkpoint/format-1 is from. */
static void open_run(rh_case *c, rh_pimd_settings *settings, rh_pimd_request *request, rh_pool *pool)
{
    rh_error error;
    REQUIRE(rh_case_read(c, "cases/rabi.ini", &(rh_case_overrides){0}, &(rh_context){0}, &error) == RH_OK);
    REQUIRE(rh_pimd_settings_init(settings, c, &error) == RH_OK);
    settings->beads = settings->replicas = 2;
    settings->eta = 2;
    *request = (rh_pimd_request){.checkpoint = "input"};
    REQUIRE(rh_quantities_select(c, "displacement", (rh_quantity_kinds){RH_OBSERVABLE, RH_OBSERVABLE}, pool,
                                 &request->quantities, &error) == RH_OK);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    rh_pool pool = {0};
    rh_case c;
    rh_pimd_settings settings;
    rh_pimd_request request;
    rh_error error;
    open_run(&c, &settings, &request, &pool);
    const rh_context context = {.threads = 1};
    rh_job job = {.c = &c, .asked = &settings, .request = &request, .context = &context};
    char *bytes = malloc(size + 1);
    REQUIRE(bytes && rh_job_init(&job, &error) == RH_OK);
    memcpy(bytes, data, size);
    if (size >= sizeof(uint64_t)) {
        const uint64_t hash = rh_checkpoint_hash(0, bytes, size - sizeof hash);
        memcpy(bytes + size - sizeof hash, &hash, sizeof hash);
    }
    const rh_status status = rh_checkpoint_restore(&job, bytes, size, &error);
    REQUIRE(status == RH_OK || status == RH_BAD_INPUT);
    if (status == RH_OK &&
        rh_ensemble_advance(&job.trajectories[0].ensemble, job.trajectories[0].at.step, 1, &error) == RH_OK)
        rh_budget_assess(&job);
    free(bytes);
    rh_job_free(&job);
    rh_case_free(&c);
    rh_pool_free(&pool);
    return 0;
}
