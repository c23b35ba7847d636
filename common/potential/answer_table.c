#include "common/potential/answer_table.h"

#include "common/base/hash.h"

#include <math.h>
#include <stdlib.h>

static bool is_same_point(const double *a, const double *b, size_t dimension)
{
    size_t j = 0;
    while (j < dimension && (a[j] == b[j] || (isnan(a[j]) && isnan(b[j]))))
        j++;
    return j == dimension;
}

/* The slot that holds the point, or else the empty one where it belongs. */
static size_t *slot_of(const rh_answer_table *table, const double *point)
{
    uint64_t hash = 0;
    for (size_t j = 0; j < table->dimension; j++)
        hash = rh_hash_real(hash, point[j] + 0.0); /* the same for -0 as for 0 */
    const size_t mask = 2 * table->capacity - 1;
    size_t place = hash & mask;
    while (table->slots[place] &&
           !is_same_point(rh_answer_row(table, table->slots[place] - 1), point, table->dimension))
        place = (place + 1) & mask;
    return &table->slots[place];
}

double *rh_answers_find(const rh_answer_table *table, const double *point)
{
    const size_t number = table->count ? *slot_of(table, point) : 0;
    return number ? rh_answer_row(table, number - 1) + table->dimension : NULL;
}

static bool grow(rh_answer_table *table)
{
    const size_t capacity = table->capacity ? 2 * table->capacity : 1;
    double *rows = reallocarray(table->rows, capacity, rh_answer_row_bytes(table));
    if (rows) table->rows = rows;
    size_t *slots = rows ? calloc(2 * capacity, sizeof *slots) : NULL;
    if (!slots) return false;
    free(table->slots);
    table->slots = slots;
    table->capacity = capacity;
    for (size_t i = 0; i < table->count; i++)
        *slot_of(table, rh_answer_row(table, i)) = i + 1;
    return true;
}

double *rh_answers_add(rh_answer_table *table, const double *point)
{
    if (table->count == table->capacity && !grow(table)) return NULL;
    double *row = memcpy(rh_answer_row(table, table->count), point, table->dimension * sizeof *point);
    *slot_of(table, point) = ++table->count;
    return row + table->dimension;
}

void rh_answers_free(rh_answer_table *table)
{
    free(table->rows);
    free(table->slots);
    *table = (rh_answer_table){.dimension = table->dimension, .answer_size = table->answer_size};
}
