#include "common/potential/source_memory.h"

#include "common/base/pool.h"

#include <string.h>

/* Room for every bead of every replica many times over, unless that would take more than a share of the memory. */
enum { MOST_ROWS = 1 << 18, MOST_TABLE_BYTES = 1 << 28, SHARES_OF_MEMORY = 32 };

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

void rh_memory_init(rh_source_memory *memory, size_t dimension, size_t answer_size)
{
    const rh_answer_table empty = {.dimension = dimension, .answer_size = answer_size};
    const size_t bytes = least(MOST_TABLE_BYTES, rh_memory_limit() / SHARES_OF_MEMORY);
    *memory = (rh_source_memory){.recent = empty,
                                 .older = empty,
                                 .kept = empty,
                                 .most_rows = least(MOST_ROWS, bytes / rh_answer_row_bytes(&empty))};
}

void rh_memory_free(rh_source_memory *memory)
{
    rh_answers_free(&memory->recent);
    rh_answers_free(&memory->older);
    rh_answers_free(&memory->kept);
}

static bool copy_from(const rh_answer_table *table, const double *point, double *answer)
{
    const double *found = rh_answers_find(table, point);
    if (found) memcpy(answer, found, table->answer_size * sizeof *answer);
    return found != NULL;
}

static void add_to(rh_answer_table *table, const double *point, const double *answer)
{
    double *place = rh_answers_add(table, point);
    if (place) memcpy(place, answer, table->answer_size * sizeof *answer);
}

static void note_use(rh_source_memory *memory, const double *point, const double *answer)
{
    if (memory->is_keeping && memory->kept.count < memory->most_rows) {
        add_to(&memory->kept, point, answer);
    } else if (!rh_answers_find(&memory->recent, point)) {
        if (memory->recent.count >= memory->most_rows) {
            rh_answers_free(&memory->older);
            const rh_answer_table empty = memory->older;
            memory->older = memory->recent;
            memory->recent = empty;
        }
        add_to(&memory->recent, point, answer);
    }
}

bool rh_memory_recall(rh_source_memory *memory, const double *point, double *answer)
{
    if (copy_from(&memory->kept, point, answer)) return true;
    if (!copy_from(&memory->recent, point, answer) && !copy_from(&memory->older, point, answer)) return false;
    note_use(memory, point, answer);
    return true;
}

void rh_memory_learn(rh_source_memory *memory, const double *point, double *answer)
{
    if (!rh_memory_recall(memory, point, answer)) note_use(memory, point, answer);
}
