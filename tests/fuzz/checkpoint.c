/* The checkpoint reader on any bytes. The checksum is put right first, or nothing would get past it. A state that is
 * accepted then takes a step and is assessed. */
#include "pimd/driver/checkpoint.h"
#include "common/import/read.h"
#include "pimd/driver/biases.h"
#include "pimd/driver/restore.h"
#include "pimd/pimd.h"
#include "tests/fuzz/target.h"

#include <string.h>

/* The run that the files in corpus/checkpoint are from. It is surveyed once, and each input replaces its attempt. */
static rh_job *open_job(void)
{
    static rh_pool pool;
    static rh_case c;
    static rh_pimd_settings settings;
    static rh_pimd_request request;
    static const rh_context context = {.threads = 1};
    static const rh_pimd_task task = {.c = &c, .settings = &settings, .request = &request};
    static const rh_pimd_job asked = {.tasks = &task, .count = 1, .checkpoint = "input"};
    static rh_job job;
    rh_error error;
    if (job.runs) {
        job.runs[0].asked = settings;
        job.runs[0].attempt.trajectory_count = 0;
        return &job;
    }
    REQUIRE(rh_case_read(&c, "cases/rabi.ini", &(rh_case_overrides){0}, &context, &error) == RH_OK);
    REQUIRE(rh_pimd_settings_init(&settings, &c, &error) == RH_OK);
    REQUIRE(rh_pimd_request_init(&request, &c, (rh_pimd_wish){.observe = "displacement"}, &pool, &error) == RH_OK);
    settings.beads = settings.replicas = 2;
    settings.eta = 2;
    REQUIRE(rh_job_init(&job, &asked, &context, &error) == RH_OK);
    return &job;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    rh_job *job = open_job();
    rh_run *run = &job->runs[0];
    rh_trajectory *trajectory = &run->attempt.trajectories[RH_FULL_STEP];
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
    if (status == RH_OK && run->attempt.trajectory_count &&
        rh_ensemble_advance(&trajectory->ensemble, trajectory->at.step, 1, &error) == RH_OK)
        rh_run_assess(run);
    free(bytes);
    return 0;
}
