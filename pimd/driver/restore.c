#include "pimd/driver/restore.h"

#include "common/base/file.h"
#include "pimd/driver/checkpoint.h"
#include "pimd/driver/format_1.h"
#include "pimd/driver/identity.h"
#include "pimd/driver/parts.h"
#include "pimd/driver/source_state.h"
#include "pimd/sampling/dispatch.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

/* A checkpoint whose checksum is right, with its header as format 2 has it. */
typedef struct {
    const char *path;
    int format;
    json_t *header;
    const char *state; /* the parts that are yet to be read */
    size_t size;
} stored_job;

static rh_status damaged(const char *path, const char *how, rh_error *error)
{
    return RH_FAIL(error, RH_BAD_INPUT,
                   "%s: the checkpoint is damaged: %s; it is left as it is, so remove it or name another", path, how);
}

static rh_status prepare_from(rh_run *run, json_t *chosen, const stored_job *stored, rh_error *error)
{
    rh_pimd_settings settings = run->asked;
    const bool is_read = rh_pimd_settings_read(&settings, chosen, error) == RH_OK;
    /* Each bead has a position and a velocity at least, so a small file cannot ask for much memory. */
    const double least_bytes = 2 * sizeof(double) * (double)settings.beads * (double)settings.replicas;
    if (!is_read || settings.kernel == RH_KERNEL_AUTO || isnan(settings.dt) || least_bytes > (double)stored->size)
        return damaged(stored->path, "its settings cannot be read", error);
    settings.time = run->asked.time;
    settings.rules = run->asked.rules;
    if (!rh_instruction_set_find(settings.kernel) ||
        (run->asked.kernel != RH_KERNEL_AUTO && run->asked.kernel != settings.kernel))
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: the checkpoint needs --kernel %s, on a processor that has it; it is left as it is",
                       stored->path, rh_kernel_names[settings.kernel]);
    RH_TRY(rh_run_survey(run, error));
    return rh_run_prepare(run, settings, error);
}

/* False unless the list names each of the run's parts once, with its size. */
static bool fill_named_parts(rh_run *run, const json_t *list, stored_job *stored)
{
    rh_state_parts parts;
    bool is_filled[RH_MOST_PARTS] = {false};
    rh_parts_list(run, &parts);
    if (json_array_size(list) != parts.count) return false;
    for (size_t i = 0; i < parts.count; i++) {
        const char *name = NULL;
        json_int_t bytes = 0;
        if (json_unpack(json_array_get(list, i), "[sI]", &name, &bytes) != 0) return false;
        const rh_state_part *part = rh_part_find(&parts, "", name);
        if (!part || is_filled[part - parts.items] || bytes != (json_int_t)part->bytes || part->bytes > stored->size)
            return false;
        is_filled[part - parts.items] = true;
        memcpy(part->data, stored->state, part->bytes);
        stored->state += part->bytes;
        stored->size -= part->bytes;
    }
    return true;
}

static bool fill_parts(rh_run *run, const json_t *entry, stored_job *stored)
{
    if (stored->format > 1) return fill_named_parts(run, json_object_get(entry, "parts"), stored);
    const bool fits = rh_format_1_fill(run, stored->state, stored->size);
    stored->size = 0;
    return fits;
}

static rh_status restore_run(rh_run *run, const json_t *entry, stored_job *stored, rh_error *error)
{
    json_t *identity = json_object_get(entry, "run"), *chosen = json_object_get(entry, "settings");
    if (!json_is_object(identity)) return damaged(stored->path, "its header cannot be read", error);
    RH_TRY(rh_identity_match(run, identity, json_object_get(stored->header, "defaults"), stored->path, error));
    RH_TRY(rh_restore_source_state(run, entry, stored->path, &stored->state, &stored->size, error));
    if (!chosen) return RH_OK;
    RH_TRY(prepare_from(run, chosen, stored, error));
    if (!fill_parts(run, entry, stored)) return damaged(stored->path, "its size does not fit its settings", error);
    return rh_parts_take_up(run) ? RH_OK : damaged(stored->path, "it holds an impossible state", error);
}

static bool read_defaults(rh_job *job, const stored_job *stored)
{
    json_t *defaults = rh_first_defaults();
    rh_error unused;
    const bool is_read = json_object_update(defaults, json_object_get(stored->header, "defaults")) == 0 &&
                         rh_pimd_settings_read(&job->defaults, defaults, &unused) == RH_OK;
    json_decref(defaults);
    return is_read;
}

static rh_status restore_runs(rh_job *job, stored_job *stored, rh_error *error)
{
    const json_t *runs = json_object_get(stored->header, "runs");
    if (!json_is_array(runs) || !read_defaults(job, stored))
        return damaged(stored->path, "its header cannot be read", error);
    if (json_array_size(runs) != job->count)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: the checkpoint is from another job: its runs number %zu, and this one's %zu; it is left as "
                       "it is, so remove it or name another",
                       stored->path, json_array_size(runs), job->count);
    for (size_t i = 0; i < job->count; i++)
        RH_TRY(restore_run(&job->runs[i], json_array_get(runs, i), stored, error));
    return stored->size == 0 ? RH_OK : damaged(stored->path, "its size does not fit its settings", error);
}

rh_status rh_checkpoint_restore(rh_job *job, const char *bytes, size_t size, rh_error *error)
{
    const char *path = job->asked->checkpoint;
    const size_t digit = sizeof RH_CHECKPOINT_MAGIC - 1, first_line = digit + 2;
    uint64_t hash = 0;
    if (size < first_line + sizeof hash || memcmp(bytes, RH_CHECKPOINT_MAGIC, digit) != 0)
        return damaged(path, "it does not start as a checkpoint does", error);
    size -= sizeof hash;
    memcpy(&hash, bytes + size, sizeof hash);
    if (hash != rh_checkpoint_hash(0, bytes, size)) return damaged(path, "its checksum is wrong", error);
    const int format = bytes[digit] - '0';
    if (format < 1 || format > RH_CHECKPOINT_FORMAT || bytes[digit + 1] != '\n')
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: the checkpoint has a later format than %d, and needs a newer ringhop; it is left as it is",
                       path, RH_CHECKPOINT_FORMAT);
    const char *text = bytes + first_line, *newline = memchr(text, '\n', size - first_line);
    if (!newline) return damaged(path, "its header cannot be read", error);
    stored_job stored = {.path = path,
                         .format = format,
                         .header = json_loadb(text, (size_t)(newline - text), 0, NULL),
                         .state = newline + 1,
                         .size = (size_t)(bytes + size - newline) - 1};
    if (format == 1) stored.header = json_pack("{s:o, s:[o]}", "defaults", rh_first_defaults(), "runs", stored.header);
    const rh_status status = restore_runs(job, &stored, error);
    json_decref(stored.header);
    return status;
}

/* Leaves *bytes NULL and *size alone if there is no such file. The file and the state that it fills must both fit in
 * memory. */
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
static rh_status load(rh_job *job, rh_pool *pool, rh_error *error)
{
    const rh_ranks *ranks = &job->ranks;
    const size_t no_file = SIZE_MAX;
    char *bytes = NULL;
    size_t size = no_file;
    const rh_status status = ranks->rank == 0 ? read_file(job->asked->checkpoint, pool, &bytes, &size, error) : RH_OK;
    RH_TRY(rh_ranks_agree_on(ranks, status, error));
    rh_ranks_broadcast(ranks, 0, &size, sizeof size);
    if (size == no_file) return RH_OK;
    if (!bytes) bytes = RH_NEW(pool, char, size);
    RH_TRY(rh_ranks_agree_on(ranks, bytes ? RH_OK : (rh_status)RH_OUT_OF_MEMORY(error), error));
    rh_ranks_broadcast(ranks, 0, bytes, size);
    return rh_ranks_agree_on(ranks, bytes ? rh_checkpoint_restore(job, bytes, size, error) : RH_FAILED, error);
}

rh_status rh_checkpoint_load(rh_job *job, rh_error *error)
{
    rh_pool pool = {0};
    const rh_status status = load(job, &pool, error);
    rh_pool_free(&pool);
    return status;
}
