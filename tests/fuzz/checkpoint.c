/* The checkpoint reader on any bytes. The checksum is put right first, or nothing would get past it. A state that is
 * accepted then takes a step and is assessed. */
#include "common/import/read.h"
#include "tests/fuzz/target.h"

#include "pimd/sampling/budget.h"
#include "pimd/sampling/checkpoint.h"

#include <string.h>

/* The run that corpus/checkpoint/format-1 is from. It is surveyed once, and each input replaces its attempt. */
static rh_job *open_job(void)
{
    static rh_pool pool;
    static rh_case c;
    static rh_pimd_settings settings;
    static rh_pimd_request request;
    static const rh_context context = {.threads = 1};
    static rh_job job = {.c = &c, .asked = &settings, .request = &request, .context = &context};
    rh_error error;
    if (job.values) return &job;
    REQUIRE(rh_case_read(&c, "cases/rabi.ini", &(rh_case_overrides){0}, &context, &error) == RH_OK);
    REQUIRE(rh_pimd_settings_init(&settings, &c, &error) == RH_OK);
    REQUIRE(rh_pimd_request_init(&request, &c, "displacement", RH_DIABATIC, &pool, &error) == RH_OK);
    settings.beads = settings.replicas = 2;
    settings.eta = 2;
    request.checkpoint = "input";
    REQUIRE(rh_job_init(&job, &error) == RH_OK);
    return &job;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    rh_job *job = open_job();
    rh_trajectory *t = &job->trajectories[0];
    rh_error error;
    char *bytes = malloc(size + 1);
    REQUIRE(bytes);
    memcpy(bytes, data, size);
    if (size >= sizeof(uint64_t)) {
        const uint64_t hash = rh_checkpoint_hash(0, bytes, size - sizeof hash);
        memcpy(bytes + size - sizeof hash, &hash, sizeof hash);
    }
    const rh_status status = rh_checkpoint_restore(job, bytes, size, &error);
    REQUIRE(status == RH_OK || status == RH_BAD_INPUT);
    if (status == RH_OK && rh_ensemble_advance(&t->ensemble, t->at.step, 1, &error) == RH_OK) rh_budget_assess(job);
    free(bytes);
    return 0;
}
