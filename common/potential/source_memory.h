/* What a costly source has answered, so that it need not be asked again. An answer is V and then its gradient. */
#ifndef RH_COMMON_POTENTIAL_SOURCE_MEMORY_H
#define RH_COMMON_POTENTIAL_SOURCE_MEMORY_H

#include "common/potential/answer_table.h"

/* Not for use by two threads at once. If memory runs out it forgets, and never fails. */
typedef struct {
    rh_answer_table recent, older; /* when the first is full it becomes the second, so points in use stay known */
    rh_answer_table kept;          /* never forgotten */
    size_t most_rows;              /* of each table */
    bool is_keeping;               /* all that is recalled or learnt is kept too */
} rh_source_memory;

void rh_memory_init(rh_source_memory *memory, size_t dimension, size_t answer_size);
void rh_memory_free(rh_source_memory *memory);

/* Copies the answer at `point`, if it is known. */
bool rh_memory_recall(rh_source_memory *memory, const double *point, double *answer);

/* If another answer at `point` has come first, that one replaces `answer`, so that all callers see one potential. */
void rh_memory_learn(rh_source_memory *memory, const double *point, double *answer);

#endif
