#include "common/potential/completed_source.h"

#include "common/base/hash.h"
#include "common/potential/interpreter.h"
#include "common/potential/source_record.h"

#include <pthread.h>
#include <stdlib.h>

/* The programs hold their values, so threads take turns. They are cheap beside the inner source. */
typedef struct {
    pthread_mutex_t lock;
    const rh_element *elements;
    size_t count;
    rh_interpreter *values, **slopes; /* the second for each element */
    double *inputs;                   /* a point, and the weights of an element's two parts */
} element_programs;

typedef struct {
    rh_source source; /* first, so that a pointer to it is one to the whole */
    const rh_source *inner;
    element_programs *formulas;
    rh_pool pool;
} completed_source;

/* One part of an element, and its mirror image. */
static void set_part(const rh_source *source, double *matrix, rh_matrix_place place, size_t part, double value)
{
    const size_t parts = source->is_complex ? 2 : 1;
    matrix[(place.column * source->levels + place.row) * parts + part] = part ? 0 - value : value;
    matrix[(place.row * source->levels + place.column) * parts + part] = value;
}

/* Of `count` matrices in a row. */
static void widen(const completed_source *whole, const double *given, double *matrices, size_t count)
{
    const rh_source *inner = whole->inner;
    const size_t size = rh_source_matrix_size(&whole->source), given_size = rh_source_matrix_size(inner);
    memset(matrices, 0, count * size * sizeof *matrices);
    for (size_t k = 0; k < count; k++)
        for (const rh_matrix_place *place = inner->places; place < inner->places + inner->place_count; place++)
            set_part(&whole->source, matrices + k * size, *place, 0,
                     given[k * given_size + place->row * inner->levels + place->column]);
}

static void add_formulas(const completed_source *whole, const double *point, double *value, double *gradient)
{
    const rh_source *source = &whole->source;
    const element_programs *formulas = whole->formulas;
    const size_t dimension = source->dimension, parts = source->is_complex ? 2 : 1;
    memcpy(formulas->inputs, point, dimension * sizeof *point);
    rh_interpreter_run(formulas->values, formulas->inputs);
    for (size_t i = 0; i < formulas->count; i++) {
        const rh_matrix_place place = {.row = formulas->elements[i].row, .column = formulas->elements[i].column};
        for (size_t part = 0; part < parts; part++) {
            set_part(source, value, place, part, rh_interpreter_output(formulas->values, 2 * i + part));
            if (!gradient) continue;
            formulas->inputs[dimension] = part == 0;
            formulas->inputs[dimension + 1] = part == 1;
            rh_interpreter_run(formulas->slopes[i], formulas->inputs);
            for (size_t j = 0; j < dimension; j++)
                set_part(source, gradient + j * rh_source_matrix_size(source), place, part,
                         rh_interpreter_output(formulas->slopes[i], j));
        }
    }
}

static void evaluate(const rh_source *source, const rh_point_batch *batch)
{
    const completed_source *whole = (const completed_source *)source;
    const size_t count = batch->count, dimension = source->dimension, size = rh_source_matrix_size(source);
    const size_t given_size = rh_source_matrix_size(whole->inner);
    double *values = calloc(count * (1 + dimension) + 1, given_size * sizeof *values);
    if (!values) {
        rh_source_end(source, RH_FAILED, &(rh_error){"out of memory"});
        rh_source_fill(source, batch, (double)NAN);
        return;
    }
    double *gradients = batch->gradients ? values + count * given_size : NULL;
    rh_source_evaluate(whole->inner, count, batch->points, values, gradients);
    widen(whole, values, batch->values, count);
    if (gradients) widen(whole, gradients, batch->gradients, count * dimension);
    free(values);
    pthread_mutex_lock(&whole->formulas->lock);
    for (size_t k = 0; k < count; k++)
        add_formulas(whole, batch->points + k * dimension, batch->values + k * size,
                     batch->gradients ? batch->gradients + k * dimension * size : NULL);
    pthread_mutex_unlock(&whole->formulas->lock);
}

static void close_completed(const rh_source *source)
{
    const completed_source *whole = (const completed_source *)source;
    rh_source_close(whole->inner);
    pthread_mutex_destroy(&whole->formulas->lock);
    rh_pool pool = whole->pool; /* the source lies in its own pool */
    rh_pool_free(&pool);
}

/* NULL if memory runs out. */
static element_programs *compile_elements(const rh_case *c, rh_pool *pool)
{
    const rh_matrix *matrix = &c->potential;
    element_programs *formulas = RH_NEW(pool, element_programs, 1);
    if (!formulas) return NULL;
    *formulas = (element_programs){.elements = matrix->elements,
                                   .count = matrix->count,
                                   .values = rh_interpreter_of_matrix(c, matrix, pool),
                                   .slopes = RH_NEW(pool, rh_interpreter *, matrix->count),
                                   .inputs = RH_NEW(pool, double, c->dimension + 2)};
    bool fits = formulas->values && !pool->failed;
    for (size_t i = 0; i < matrix->count && fits; i++) {
        formulas->slopes[i] = rh_interpreter_of_gradient(c, &matrix->elements[i], 1, pool);
        fits = formulas->slopes[i] != NULL;
    }
    return fits ? formulas : NULL;
}

rh_status rh_source_complete(const rh_source **source, const rh_case *c, uint64_t formulas_hash, rh_error *error)
{
    rh_pool pool = {0};
    completed_source *whole = RH_NEW(&pool, completed_source, 1);
    element_programs *formulas = compile_elements(c, &pool);
    if (!whole || !formulas) {
        rh_pool_free(&pool);
        return RH_OUT_OF_MEMORY(error);
    }
    pthread_mutex_init(&formulas->lock, NULL);
    *whole = (completed_source){.source = **source, .inner = *source, .formulas = formulas, .pool = pool};
    whole->source.noun = "potential";
    whole->source.levels = c->levels;
    whole->source.is_complex = c->potential.is_complex;
    whole->source.fingerprint = rh_hash_word(whole->inner->fingerprint, formulas_hash);
    whole->source.places = NULL;
    whole->source.place_count = 0;
    whole->source.evaluate = evaluate;
    whole->source.close = close_completed;
    *source = &whole->source;
    return RH_OK;
}
