/* A hash table from points to what a source has said of them. */
#ifndef RH_COMMON_POTENTIAL_ANSWER_TABLE_H
#define RH_COMMON_POTENTIAL_ANSWER_TABLE_H

#include <stdbool.h>
#include <stddef.h>

/* With its two sizes set and all else zeroed, it is empty and ready. Not for use by two threads at once. */
typedef struct {
    size_t dimension, answer_size; /* in doubles */
    double *rows;                  /* a point and then its answer, in the order of their adding */
    size_t count, capacity;
    size_t *slots; /* twice `capacity` of them: a row's number from 1, or 0 */
} rh_answer_table;

static inline size_t rh_answer_row_bytes(const rh_answer_table *table)
{
    return (table->dimension + table->answer_size) * sizeof(double);
}

static inline double *rh_answer_row(const rh_answer_table *table, size_t index)
{
    return table->rows + index * (table->dimension + table->answer_size);
}

/* The answer at `point`, or NULL. It lasts until the table changes. */
double *rh_answers_find(const rh_answer_table *table, const double *point);

/* Adds a point that is not there yet, and gives the place for its answer. NULL if memory runs out. */
double *rh_answers_add(rh_answer_table *table, const double *point);

/* Leaves it empty and ready. */
void rh_answers_free(rh_answer_table *table);

#endif
