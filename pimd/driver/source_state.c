#include "pimd/driver/source_state.h"

#include <stdlib.h>
#include <string.h>

void rh_run_count_evaluations(rh_run *run)
{
    if (!run->c->source) return;
    rh_error unused;
    const rh_rank_report own = {.evaluations = rh_source_take_evaluations(run->c->source)};
    run->evaluations += rh_ranks_agree(run->ranks, own, &unused).evaluations;
}

typedef enum { MEASURE, TO_COPY, FROM_COPY } copy_direction;

/* All that a kernel changes. Gives its bytes. */
static size_t copy_rings(const rh_ensemble *rings, char *copy, copy_direction direction)
{
    size_t used = 0;
    for (; rings; rings = rings->changed) {
        const rh_group_rows parts[] = {rings->states, rings->tallies, rings->fit_sums};
        for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
            const size_t bytes = rh_rows_bytes(rings, parts[i]);
            if (direction == TO_COPY) memcpy(copy + used, parts[i].data, bytes);
            if (direction == FROM_COPY) memcpy(parts[i].data, copy + used, bytes);
            used += bytes;
        }
    }
    return used;
}

rh_status rh_advance_or_undo(const rh_run *run, rh_trajectory *trajectory, uint64_t steps, bool *is_undone,
                             rh_error *error)
{
    rh_ensemble *rings = &trajectory->ensemble;
    const rh_source *source = run->c->source;
    if (!source) return rh_ensemble_advance(rings, trajectory->at.step, steps, error);
    RH_TRY(rh_source_status(source, error));
    char *copy = malloc(copy_rings(rings, NULL, MEASURE) + 1);
    if (!copy) return RH_OUT_OF_MEMORY(error);
    copy_rings(rings, copy, TO_COPY);
    const rh_status status = rh_ensemble_advance(rings, trajectory->at.step, steps, error);
    const rh_status of_source = rh_source_status(source, error);
    *is_undone = of_source != RH_OK;
    if (*is_undone) copy_rings(rings, copy, FROM_COPY);
    free(copy);
    return *is_undone ? of_source : status;
}

/* NULL if an earlier run has the same. */
static const rh_source *own_source(const rh_job *job, size_t index)
{
    const rh_source *source = job->runs[index].c->source;
    for (size_t i = 0; source && i < index; i++)
        if (job->runs[i].c->source == source) return NULL;
    return source;
}

rh_kept_answers rh_answers_to_store(const rh_job *job, size_t index)
{
    return rh_source_kept_answers(own_source(job, index));
}

/* The source has answered by now, so its marks are known. */
static json_t *marks_json(const rh_source *source)
{
    rh_source_marks marks;
    rh_error unused;
    if (rh_source_find_marks(source, &marks, &unused) != RH_OK) return NULL;
    json_t *list = json_array();
    for (size_t i = 0; i < marks.count; i++)
        json_array_append_new(list, json_pack("[f,f]", marks.items[i].value, marks.items[i].noise));
    if (json_array_size(list) == marks.count) return list;
    json_decref(list);
    return NULL;
}

json_t *rh_with_source_state(json_t *entry, const rh_job *job, size_t index)
{
    const rh_run *run = &job->runs[index];
    if (!entry || !run->c->source) return entry;
    json_t *state =
        json_pack("{s:I, s:o, s:I}", "evaluations", (json_int_t)run->evaluations, "marks",
                  marks_json(own_source(job, index)), "answers", (json_int_t)rh_answers_to_store(job, index).bytes);
    if (json_object_set_new(entry, "source", state) == 0) return entry;
    json_decref(entry);
    return NULL;
}

static rh_status damaged(const char *path, rh_error *error)
{
    return RH_FAIL(error, RH_BAD_INPUT,
                   "%s: the checkpoint is damaged: its record of the potential cannot be read; it is left as it is, so "
                   "remove it or name another",
                   path);
}

static rh_status match_marks(const rh_source *source, const json_t *list, const char *path, rh_error *error)
{
    if (json_array_size(list) == 0) return RH_OK;
    rh_source_marks marks;
    RH_TRY(rh_source_find_marks(source, &marks, error));
    if (json_array_size(list) != marks.count) return damaged(path, error);
    for (size_t i = 0; i < marks.count; i++) {
        rh_source_mark stored;
        if (json_unpack(json_array_get(list, i), "[FF]", &stored.value, &stored.noise) != 0)
            return damaged(path, error);
        if (!rh_marks_agree(stored, marks.items[i]))
            return RH_FAIL(error, RH_BAD_INPUT,
                           "%s: the checkpoint is from another potential: at the test point an energy or a slope was "
                           "%.10g, and %s now gives %.10g; it is left as it is, so remove it or name another",
                           path, stored.value, source->name, marks.items[i].value);
    }
    return RH_OK;
}

rh_status rh_restore_source_state(rh_run *run, const json_t *entry, const char *path, const char **state, size_t *size,
                                  rh_error *error)
{
    json_t *stored = json_object_get(entry, "source"), *marks = NULL;
    json_int_t evaluations = 0, bytes = 0;
    if (!stored) return RH_OK;
    if (json_unpack(stored, "{s:I, s:o, s:I}", "evaluations", &evaluations, "marks", &marks, "answers", &bytes) != 0 ||
        evaluations < 0 || bytes < 0 || (size_t)bytes > *size)
        return damaged(path, error);
    RH_TRY(match_marks(run->c->source, marks, path, error));
    const rh_kept_answers answers = {.data = *state, .bytes = (size_t)bytes};
    const rh_status status = rh_source_restore_answers(run->c->source, answers, error);
    if (status != RH_OK) return status == RH_BAD_INPUT ? damaged(path, error) : status;
    *state += answers.bytes;
    *size -= answers.bytes;
    run->evaluations = (uint64_t)evaluations;
    return RH_OK;
}
