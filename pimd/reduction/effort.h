/* A piece of algebra that may be given up. A case is valid as it stands, so a reduction that would cost too much is no
 * error. The functions of this folder that take an effort do not fail: they leave the effort, by longjmp. So all that
 * they allocate must be in a pool, or be held by whoever started it. */
#ifndef RH_PIMD_REDUCTION_EFFORT_H
#define RH_PIMD_REDUCTION_EFFORT_H

#include "common/base/list.h"
#include "common/formula/sums.h"

#include <setjmp.h>

/* A dense block of more coordinates is left alone: its eigenvectors would take seconds, and 32 MB a copy. */
enum { RH_LARGEST_BLOCK = 2000 };

typedef enum { RH_ACHIEVED, RH_GIVEN_UP, RH_NO_MEMORY } rh_outcome;

typedef struct {
    rh_pool scratch;
    double work_left, bytes_left;
    rh_outcome outcome;
    jmp_buf exit;
} rh_effort;

/* Runs `task`, and frees its scratch. */
rh_outcome rh_make_effort(void (*task)(rh_effort *effort, void *data), void *data);

_Noreturn void rh_leave(rh_effort *effort, rh_outcome outcome);

/* Counts that many multiplications or the like against the effort's limit. */
void rh_spend(rh_effort *effort, double work);

/* Zeroed memory in `pool`, which is the effort's scratch or one that outlasts it. */
void *rh_claim(rh_effort *effort, rh_pool *pool, size_t count, size_t size);
#define RH_KEPT(effort, pool, type, count) ((type *)rh_claim((effort), (pool), (count), sizeof(type)))
#define RH_SCRATCH(effort, type, count) RH_KEPT((effort), &(effort)->scratch, type, (count))

/* RH_APPEND, in the scratch. */
#define RH_PUSH(effort, list, ...)                                                                                     \
    ((list)->items =                                                                                                   \
         rh_grown((effort), (list)->items, (list)->count, &(list)->capacity, sizeof(__typeof__(*(list)->items))),      \
     (list)->items[(list)->count] = (__VA_ARGS__), (void)(list)->count++)
void *rh_grown(rh_effort *effort, void *items, size_t count, size_t *capacity, size_t size);

/* rh_sum_of, for sums in the scratch. */
const rh_sum *rh_expand(rh_effort *effort, rh_sums *sums, rh_node_id node);

#endif
