#include "common/potential/source_record.h"

#include "common/potential/source_memory.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct rh_source_record {
    rh_source source; /* as the case sees it */
    const rh_source *inner;
    size_t owners;
    _Atomic uint64_t evaluations;
    uint64_t taken;
    bool remembers;
    rh_source_marks marks;
    pthread_mutex_t lock; /* for all below */
    rh_source_memory memory;
    _Atomic rh_status status;
    rh_error error;
};

static rh_source_record *record_of(const rh_source *source)
{
    return source ? source->record : NULL;
}

/* The first cause stands. */
static void end_run(rh_source_record *record, rh_status status, const rh_error *error)
{
    pthread_mutex_lock(&record->lock);
    if (record->status == RH_OK) {
        record->error = *error;
        record->status = status;
    }
    pthread_mutex_unlock(&record->lock);
}

static void ask(rh_source_record *record, rh_point_batch batch)
{
    rh_source_outcome outcome; /* its message is too long to clear for each call of a cheap plug-in */
    outcome.status = RH_OK;
    outcome.extra_evaluations = 0;
    batch.outcome = &outcome;
    record->inner->evaluate(record->inner, &batch);
    record->evaluations += batch.count + outcome.extra_evaluations;
    if (outcome.status != RH_OK) end_run(record, outcome.status, &outcome.error);
}

/* One call to a source with a memory. Its points that are new go to the source, each once. */
typedef struct {
    const rh_point_batch *batch;
    size_t dimension, size; /* of a point, and of V */
    rh_answer_table new_points;
    bool *is_new;   /* [point of the batch] */
    double *answer; /* room for one */
} inquiry;

static void hand_over(const inquiry *call, size_t k, const double *answer)
{
    const size_t size = call->size, slopes = call->dimension * size;
    memcpy(call->batch->values + k * size, answer, size * sizeof *answer);
    if (call->batch->gradients) memcpy(call->batch->gradients + k * slopes, answer + size, slopes * sizeof *answer);
}

/* A step that has blown up is no fault of the source's, which may not survive being asked. */
static bool is_nowhere(const inquiry *call, const double *point)
{
    bool is_finite = true;
    for (size_t j = 0; j < call->dimension; j++)
        is_finite &= isfinite(point[j]) != 0;
    for (size_t i = 0; i < call->new_points.answer_size && !is_finite; i++)
        call->answer[i] = (double)NAN;
    return !is_finite;
}

/* These two give false if memory runs out. */
static bool recall_known(rh_source_record *record, inquiry *call)
{
    bool fits = true;
    pthread_mutex_lock(&record->lock);
    for (size_t k = 0; k < call->batch->count && fits; k++) {
        const double *point = call->batch->points + k * call->dimension;
        call->is_new[k] = !is_nowhere(call, point) && !rh_memory_recall(&record->memory, point, call->answer);
        if (call->is_new[k])
            fits = rh_answers_find(&call->new_points, point) || rh_answers_add(&call->new_points, point);
        else
            hand_over(call, k, call->answer);
    }
    pthread_mutex_unlock(&record->lock);
    return fits;
}

static bool ask_for_new(rh_source_record *record, const inquiry *call)
{
    const rh_answer_table *table = &call->new_points;
    const size_t count = table->count, dimension = call->dimension, size = call->size;
    if (count == 0) return true;
    double *points = calloc(count, rh_answer_row_bytes(table));
    if (!points) return false;
    double *values = points + count * dimension, *gradients = values + count * size;
    for (size_t k = 0; k < count; k++)
        memcpy(points + k * dimension, rh_answer_row(table, k), dimension * sizeof *points);
    ask(record, (rh_point_batch){.count = count, .points = points, .values = values, .gradients = gradients});

    pthread_mutex_lock(&record->lock);
    for (size_t k = 0; k < count; k++) {
        double *point = rh_answer_row(table, k), *answer = point + dimension;
        memcpy(answer, values + k * size, size * sizeof *answer);
        memcpy(answer + size, gradients + k * dimension * size, dimension * size * sizeof *answer);
        if (record->status == RH_OK) rh_memory_learn(&record->memory, point, answer);
    }
    pthread_mutex_unlock(&record->lock);
    free(points);
    for (size_t k = 0; k < call->batch->count; k++)
        if (call->is_new[k]) hand_over(call, k, rh_answers_find(table, call->batch->points + k * dimension));
    return true;
}

static void recall_or_ask(rh_source_record *record, const rh_point_batch *batch)
{
    const size_t dimension = record->source.dimension, size = rh_source_matrix_size(&record->source);
    inquiry call = {.batch = batch,
                    .dimension = dimension,
                    .size = size,
                    .new_points = {.dimension = dimension, .answer_size = (1 + dimension) * size},
                    .is_new = calloc(batch->count + 1, sizeof(bool)),
                    .answer = calloc(1 + dimension, size * sizeof(double))};
    if (!call.is_new || !call.answer || !recall_known(record, &call) || !ask_for_new(record, &call))
        end_run(record, RH_FAILED, &(rh_error){"out of memory"});
    rh_answers_free(&call.new_points);
    free(call.is_new);
    free(call.answer);
}

/* Any other source than an outside code may round V otherwise when it is asked for alone. */
static void evaluate(const rh_source *source, const rh_point_batch *batch)
{
    rh_source_record *record = source->record;
    if (record->status == RH_OK) {
        if (record->inner->find_marks || (record->remembers && batch->gradients))
            recall_or_ask(record, batch);
        else
            ask(record, *batch);
    }
    if (record->status != RH_OK) rh_source_fill(source, batch, (double)NAN);
}

static void close_record(const rh_source *source)
{
    rh_source_record *record = source->record;
    if (--record->owners > 0) return;
    rh_source_close(record->inner);
    rh_memory_free(&record->memory);
    pthread_mutex_destroy(&record->lock);
    free(record);
}

rh_status rh_source_add_record(const rh_source **source, rh_error *error)
{
    const rh_source *inner = *source;
    rh_source_record *record = calloc(1, sizeof *record);
    if (!record) return RH_OUT_OF_MEMORY(error);
    record->inner = inner;
    record->owners = 1;
    record->source = *inner;
    record->source.record = record;
    record->source.find_marks = NULL;
    record->source.evaluate = evaluate;
    record->source.close = close_record;
    pthread_mutex_init(&record->lock, NULL);
    rh_memory_init(&record->memory, inner->dimension, (1 + inner->dimension) * rh_source_matrix_size(inner));
    *source = &record->source;
    return RH_OK;
}

const rh_source *rh_source_share(const rh_source *source)
{
    source->record->owners++;
    return source;
}

void rh_source_end(const rh_source *source, rh_status status, const rh_error *error)
{
    if (record_of(source)) end_run(source->record, status, error);
}

rh_status rh_source_status(const rh_source *source, rh_error *error)
{
    return rh_source_overrule(source, RH_OK, error);
}

rh_status rh_source_overrule(const rh_source *source, rh_status status, rh_error *error)
{
    const rh_source_record *record = record_of(source);
    if (!record || record->status == RH_OK) return status;
    *error = record->error;
    return record->status;
}

uint64_t rh_source_evaluations(const rh_source *source)
{
    return record_of(source) ? source->record->evaluations : 0;
}

uint64_t rh_source_take_evaluations(const rh_source *source)
{
    rh_source_record *record = record_of(source);
    if (!record) return 0;
    const uint64_t before = record->taken;
    record->taken = record->evaluations;
    return record->taken - before;
}

void rh_source_remember(const rh_source *source)
{
    if (record_of(source)) source->record->remembers = true;
}

rh_status rh_source_find_marks(const rh_source *source, rh_source_marks *marks, rh_error *error)
{
    rh_source_record *record = record_of(source);
    *marks = (rh_source_marks){0};
    if (!record || !record->inner->find_marks) return RH_OK;
    if (!record->marks.items) {
        const rh_status status = record->inner->find_marks(record->inner, &record->marks, error);
        if (status != RH_OK) end_run(record, status, error);
        RH_TRY(status);
    }
    *marks = record->marks;
    return RH_OK;
}

void rh_source_keep_answers(const rh_source *source, bool is_keeping)
{
    rh_source_record *record = record_of(source);
    if (record && record->inner->find_marks) record->memory.is_keeping = is_keeping;
}

rh_kept_answers rh_source_kept_answers(const rh_source *source)
{
    if (!record_of(source)) return (rh_kept_answers){0};
    const rh_answer_table *kept = &source->record->memory.kept;
    return (rh_kept_answers){.data = kept->rows, .bytes = kept->count * rh_answer_row_bytes(kept)};
}

rh_status rh_source_restore_answers(const rh_source *source, rh_kept_answers answers, rh_error *error)
{
    if (answers.bytes == 0) return RH_OK;
    if (!record_of(source)) return RH_BAD_INPUT;
    rh_answer_table *kept = &source->record->memory.kept;
    const size_t row_bytes = rh_answer_row_bytes(kept);
    if (answers.bytes % row_bytes) return RH_BAD_INPUT;
    double *row = malloc(row_bytes); /* the stored ones may not be aligned */
    bool fits = row != NULL;
    rh_answers_free(kept);
    for (size_t start = 0; start < answers.bytes && fits; start += row_bytes) {
        memcpy(row, (const char *)answers.data + start, row_bytes);
        double *place = rh_answers_find(kept, row);
        if (!place) place = rh_answers_add(kept, row);
        if (place) memcpy(place, row + kept->dimension, kept->answer_size * sizeof *row);
        fits = place != NULL;
    }
    free(row);
    return fits ? RH_OK : RH_OUT_OF_MEMORY(error);
}
