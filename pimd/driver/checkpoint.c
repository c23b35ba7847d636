#include "pimd/driver/checkpoint.h"

#include "common/base/file.h"
#include "common/base/hash.h"
#include "pimd/driver/identity.h"
#include "pimd/driver/parts.h"
#include "pimd/driver/source_state.h"

#include <stdlib.h>

uint64_t rh_checkpoint_hash(uint64_t hash, const void *data, size_t size)
{
    for (const unsigned char *byte = data; byte < (const unsigned char *)data + size; byte++)
        hash = rh_hash_word(hash, *byte);
    return hash;
}

/* These two give NULL if memory runs out. */
static json_t *run_json(rh_run *run)
{
    if (run->attempt.trajectory_count == 0) return json_pack("{s:o}", "run", rh_identity_json(run));
    rh_state_parts parts;
    rh_parts_list(run, &parts);
    json_t *list = json_array();
    for (const rh_state_part *part = parts.items; part < parts.items + parts.count; part++)
        json_array_append_new(list, json_pack("[s,I]", part->name, (json_int_t)part->bytes));
    if (json_array_size(list) == parts.count)
        return json_pack("{s:o, s:o, s:o}", "run", rh_identity_json(run), "settings",
                         rh_pimd_settings_json(&run->attempt.settings), "parts", list);
    json_decref(list);
    return NULL;
}

static json_t *header_json(rh_job *job)
{
    json_t *runs = json_array();
    for (size_t i = 0; i < job->count; i++)
        json_array_append_new(runs, rh_with_source_state(run_json(&job->runs[i]), job, i));
    if (json_array_size(runs) == job->count)
        return json_pack("{s:o, s:o}", "defaults", rh_pimd_settings_json(&job->defaults), "runs", runs);
    json_decref(runs);
    return NULL;
}

typedef struct {
    const char *heading;
    rh_job *job;
} checkpoint_content;

static uint64_t write_hashed(FILE *stream, uint64_t hash, const void *data, size_t bytes)
{
    fwrite(data, 1, bytes, stream);
    return rh_checkpoint_hash(hash, data, bytes);
}

static void write_content(FILE *stream, const void *data)
{
    const checkpoint_content *content = data;
    uint64_t hash = write_hashed(stream, 0, content->heading, strlen(content->heading));
    for (size_t i = 0; i < content->job->count; i++) {
        const rh_kept_answers kept = rh_answers_to_store(content->job, i);
        if (kept.bytes) hash = write_hashed(stream, hash, kept.data, kept.bytes);
        rh_state_parts parts;
        rh_parts_list(&content->job->runs[i], &parts);
        for (const rh_state_part *part = parts.items; part < parts.items + parts.count; part++)
            hash = write_hashed(stream, hash, part->data, part->bytes);
    }
    fwrite(&hash, sizeof hash, 1, stream);
}

static rh_status write_file(rh_job *job, rh_error *error)
{
    json_t *header = header_json(job);
    char *text = json_dumps(header, JSON_COMPACT);
    rh_pool scratch = {0};
    const checkpoint_content content = {
        .heading = text ? rh_pool_printf(&scratch, RH_CHECKPOINT_MAGIC "%d\n%s\n", RH_CHECKPOINT_FORMAT, text) : NULL,
        .job = job};
    const rh_status status = content.heading ? rh_file_save(job->asked->checkpoint, write_content, &content, error)
                                             : (rh_status)RH_OUT_OF_MEMORY(error);
    rh_pool_free(&scratch);
    free(text);
    json_decref(header);
    return status;
}

rh_status rh_checkpoint_save(rh_job *job, rh_error *error)
{
    for (rh_run *run = job->runs; run < job->runs + job->count; run++) {
        for (size_t i = 0; i < run->attempt.trajectory_count; i++) {
            rh_ensemble_share_states(&run->attempt.trajectories[i].ensemble);
            rh_ensemble_share_sums(&run->attempt.trajectories[i].ensemble);
        }
    }
    return rh_ranks_agree_on(&job->ranks, job->ranks.rank == 0 ? write_file(job, error) : RH_OK, error);
}
