#include "pimd/sampling/checkpoint.h"

#include "common/base/file.h"
#include "common/base/hash.h"
#include "common/base/json.h"
#include "pimd/settings.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char magic[] = "ringhop checkpoint ";
enum { FORMAT = 1, MOST_PARTS = 24 };

typedef struct {
    struct {
        void *data;
        size_t bytes;
    } items[MOST_PARTS];
    size_t count, bytes;
} part_list;

static void add(part_list *parts, void *data, size_t bytes)
{
    parts->items[parts->count].data = data;
    parts->items[parts->count++].bytes = bytes;
    parts->bytes += bytes;
}

static part_list list_parts(rh_job *job)
{
    const size_t word = sizeof(double), quantities = job->request->quantities.count,
                 channels = job->plan.estimators.channels;
    part_list parts = {0};
    add(&parts, &job->ledger, sizeof job->ledger);
    add(&parts, job->running.time, RH_MOST_ROWS * word);
    add(&parts, job->running.value, RH_MOST_ROWS * quantities * word);
    add(&parts, job->running.ci95, RH_MOST_ROWS * quantities * word);
    for (rh_trajectory *t = job->trajectories; t < job->trajectories + job->trajectory_count; t++) {
        rh_ensemble *e = &t->ensemble;
        add(&parts, &t->at, sizeof t->at);
        add(&parts, &t->record.made, sizeof t->record.made);
        add(&parts, t->record.kept, t->record.size * word);
        add(&parts, e->calibration.shifts, channels * word);
        add(&parts, e->calibration.coefficients, channels * job->plan.controls.count * word);
        add(&parts, e->calibration.scales, sizeof e->calibration.scales);
        add(&parts, e->states, e->groups * e->state_size * word);
        add(&parts, e->tallies, e->groups * e->tally_size * word);
    }
    return parts;
}

/* All that must be the same for a run to go on. The time need not be, and an automatic kernel is the file's. */
static json_t *identity(const rh_job *job)
{
    const rh_pimd_request *request = job->request;
    char fingerprint[24];
    snprintf(fingerprint, sizeof fingerprint, "%016" PRIx64, job->c->fingerprint);
    json_t *names = json_array(), *settings = rh_pimd_settings_json(job->asked);
    for (size_t i = 0; i < request->quantities.count; i++)
        json_array_append_new(names, rh_json_text(request->quantities.items[i].name));
    json_t *run = json_pack("{s:s, s:f, s:o, s:I, s:[I,I]}", "the case's fingerprint", fingerprint, "beta",
                            job->c->beta, "the quantities", names, "the kinds that the tolerance binds",
                            (json_int_t)request->tolerance_kinds, "the histogram's bins and coordinate",
                            (json_int_t)request->histogram_bins, (json_int_t)request->histogram_coordinate);
    json_object_del(settings, "time");
    json_object_del(settings, "kernel");
    if (json_object_update_new(run, settings) == 0) return run;
    json_decref(run);
    return NULL;
}

uint64_t rh_checkpoint_hash(uint64_t hash, const void *data, size_t size)
{
    for (const unsigned char *byte = data; byte < (const unsigned char *)data + size; byte++)
        hash = rh_hash_word(hash, *byte);
    return hash;
}

typedef struct {
    const char *heading;
    part_list parts;
} content;

static void write_content(FILE *stream, const void *data)
{
    const content *c = data;
    fputs(c->heading, stream);
    uint64_t hash = rh_checkpoint_hash(0, c->heading, strlen(c->heading));
    for (size_t i = 0; i < c->parts.count; i++) {
        fwrite(c->parts.items[i].data, 1, c->parts.items[i].bytes, stream);
        hash = rh_checkpoint_hash(hash, c->parts.items[i].data, c->parts.items[i].bytes);
    }
    fwrite(&hash, sizeof hash, 1, stream);
}

static rh_status write_file(rh_job *job, rh_error *error)
{
    json_t *header = json_pack("{s:o, s:o}", "run", identity(job), "settings", rh_pimd_settings_json(&job->settings));
    char *text = json_dumps(header, JSON_COMPACT);
    rh_pool scratch = {0};
    const content c = {text ? rh_pool_printf(&scratch, "%s%d\n%s\n", magic, FORMAT, text) : NULL, list_parts(job)};
    const rh_status status = c.heading ? rh_file_write(job->request->checkpoint, write_content, &c, error)
                                       : (rh_status)RH_OUT_OF_MEMORY(error);
    rh_pool_free(&scratch);
    free(text);
    json_decref(header);
    return status;
}

rh_status rh_checkpoint_save(rh_job *job, rh_error *error)
{
    for (size_t i = 0; i < job->trajectory_count; i++) {
        rh_ensemble_share_states(&job->trajectories[i].ensemble);
        rh_ensemble_share_tallies(&job->trajectories[i].ensemble);
    }
    return rh_crew_meet(&job->crew, (rh_word){.status = job->crew.rank == 0 ? write_file(job, error) : RH_OK}, error)
        .status;
}

static rh_status damaged(const rh_job *job, const char *how, rh_error *error)
{
    return RH_FAIL(error, RH_BAD_INPUT,
                   "%s: the checkpoint is damaged: %s; it is left as it is, so remove it or name another",
                   job->request->checkpoint, how);
}

static rh_status differs(const rh_job *job, const char *what, const json_t *there, const json_t *here, rh_error *error)
{
    char *before = json_dumps(there, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15)),
         *now = json_dumps(here, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
    rh_error_set(error,
                 "%s: the checkpoint is from another run: it has %s %.300s, and this one has %.300s; it is left as it "
                 "is, so remove it or name another",
                 job->request->checkpoint, what, before ? before : "none", now ? now : "none");
    free(before);
    free(now);
    return RH_BAD_INPUT;
}

static rh_status check_identity(const rh_job *job, json_t *stored, rh_error *error)
{
    json_t *own = identity(job), *value = NULL;
    if (!own) return RH_OUT_OF_MEMORY(error);
    rh_status status = RH_OK;
    const char *key = NULL;
    json_object_foreach(own, key, value)
    {
        if (status == RH_OK && !json_equal(value, json_object_get(stored, key)))
            status = differs(job, key, json_object_get(stored, key), value, error);
    }
    json_object_foreach(stored, key, value)
    {
        if (status == RH_OK && !json_object_get(own, key)) status = differs(job, key, value, NULL, error);
    }
    json_decref(own);
    return status;
}

static rh_status prepare_from(rh_job *job, json_t *header, size_t state_bytes, rh_error *error)
{
    if (!json_is_object(json_object_get(header, "run"))) return damaged(job, "its header cannot be read", error);
    RH_TRY(check_identity(job, json_object_get(header, "run"), error));
    rh_pimd_settings settings = *job->asked;
    if (rh_pimd_settings_read(&settings, json_object_get(header, "settings"), error) != RH_OK ||
        settings.kernel == RH_KERNEL_AUTO || isnan(settings.dt) ||
        16 * (double)settings.beads * (double)settings.replicas > (double)state_bytes)
        return damaged(job, "its settings cannot be read", error);
    settings.time = job->asked->time;
    if (!rh_kernel_find(settings.kernel) ||
        (job->asked->kernel != RH_KERNEL_AUTO && job->asked->kernel != settings.kernel))
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: the checkpoint needs --kernel %s, on a processor that has it; it is left as it is",
                       job->request->checkpoint, rh_kernel_names[settings.kernel]);
    return rh_job_prepare(job, settings, error);
}

static rh_status restore_state(rh_job *job, const char *state, size_t size, rh_error *error)
{
    const part_list parts = list_parts(job);
    if (parts.bytes != size) return damaged(job, "its size does not fit its settings", error);
    for (size_t i = 0; i < parts.count; state += parts.items[i++].bytes)
        memcpy(parts.items[i].data, state, parts.items[i].bytes);
    bool is_possible = job->ledger.rows < RH_MOST_ROWS;
    for (size_t i = 0; i < job->trajectory_count; i++)
        is_possible = is_possible && rh_trajectory_resume(&job->trajectories[i]) &&
                      job->ledger.judged <= job->trajectories[i].record.samples;
    return is_possible ? RH_OK : damaged(job, "it holds an impossible state", error);
}

rh_status rh_checkpoint_restore(rh_job *job, const char *bytes, size_t size, rh_error *error)
{
    const size_t prefix = sizeof magic - 1;
    uint64_t hash = 0;
    if (size < prefix + 2 + sizeof hash || memcmp(bytes, magic, prefix) != 0)
        return damaged(job, "it does not start as a checkpoint does", error);
    size -= sizeof hash;
    memcpy(&hash, bytes + size, sizeof hash);
    if (hash != rh_checkpoint_hash(0, bytes, size)) return damaged(job, "its checksum is wrong", error);
    if (bytes[prefix] != '0' + FORMAT || bytes[prefix + 1] != '\n')
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: the checkpoint has a later format than %d, and needs a newer ringhop; it is left as it is",
                       job->request->checkpoint, FORMAT);
    const char *text = bytes + prefix + 2, *end = bytes + size, *newline = memchr(text, '\n', (size_t)(end - text));
    if (!newline) return damaged(job, "its header cannot be read", error);
    json_t *header = json_loadb(text, (size_t)(newline - text), 0, NULL);
    const size_t state_bytes = (size_t)(end - newline) - 1;
    const rh_status status = prepare_from(job, header, state_bytes, error);
    json_decref(header);
    return status == RH_OK ? restore_state(job, newline + 1, state_bytes, error) : status;
}

/* Leaves *bytes NULL if there is no such file. */
static rh_status read_file(const char *path, rh_pool *pool, char **bytes, size_t *size, rh_error *error)
{
    struct stat status;
    if (stat(path, &status) != 0) return rh_file_probe(path, error);
    if (!S_ISREG(status.st_mode) || (size_t)status.st_size > rh_memory_limit() / 2)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: this cannot be a checkpoint; name a new file", path);
    FILE *file = fopen(path, "rb");
    if (!file) return RH_FAIL(error, RH_BAD_INPUT, "%s: cannot read the checkpoint: %s", path, strerror(errno));
    *bytes = RH_NEW(pool, char, (size_t)status.st_size);
    if (*bytes) *size = fread(*bytes, 1, (size_t)status.st_size, file);
    fclose(file);
    if (!*bytes) return RH_OUT_OF_MEMORY(error);
    return RH_OK;
}

/* Only the first rank reads, so the file need not be visible to the others. */
static rh_status load(rh_job *job, rh_pool *pool, bool *found, rh_error *error)
{
    const rh_crew *crew = &job->crew;
    char *bytes = NULL;
    size_t size = SIZE_MAX;
    const rh_status status = crew->rank == 0 ? read_file(job->request->checkpoint, pool, &bytes, &size, error) : RH_OK;
    RH_TRY(rh_crew_meet(crew, (rh_word){.status = status}, error).status);
    rh_crew_broadcast(crew, 0, &size, sizeof size);
    *found = size != SIZE_MAX;
    if (!*found) return RH_OK;
    if (!bytes) bytes = RH_NEW(pool, char, size);
    if (!bytes) return RH_OUT_OF_MEMORY(error);
    rh_crew_broadcast(crew, 0, bytes, size);
    return rh_crew_meet(crew, (rh_word){.status = rh_checkpoint_restore(job, bytes, size, error)}, error).status;
}

rh_status rh_checkpoint_load(rh_job *job, bool *found, rh_error *error)
{
    rh_pool pool = {0};
    const rh_status status = load(job, &pool, found, error);
    rh_pool_free(&pool);
    return status;
}
