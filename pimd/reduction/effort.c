#include "pimd/reduction/effort.h"

static const double most_work = 1.5e9; /* a few seconds; a dense rotation of 400 coordinates stays within it */
static const double most_bytes = 4e8;
static const double work_per_visit = 10; /* of a node in a heap */

static void run(rh_effort *effort, void (*task)(rh_effort *, void *), void *data)
{
    if (setjmp(effort->exit) == 0) task(effort, data);
}

rh_outcome rh_make_effort(void (*task)(rh_effort *effort, void *data), void *data)
{
    rh_effort effort = {.work_left = most_work, .bytes_left = most_bytes, .outcome = RH_ACHIEVED};
    run(&effort, task, data);
    rh_pool_free(&effort.scratch);
    return effort.outcome;
}

void rh_leave(rh_effort *effort, rh_outcome outcome)
{
    effort->outcome = outcome;
    longjmp(effort->exit, 1);
}

void rh_spend(rh_effort *effort, double work)
{
    effort->work_left -= work;
    if (effort->work_left < 0 || effort->bytes_left < 0) rh_leave(effort, RH_GIVEN_UP);
}

void *rh_claim(rh_effort *effort, rh_pool *pool, size_t count, size_t size)
{
    effort->bytes_left -= (double)count * (double)size;
    rh_spend(effort, 1);
    void *memory = rh_pool_alloc(pool, count, size);
    if (!memory) rh_leave(effort, RH_NO_MEMORY);
    return memory;
}

void *rh_grown(rh_effort *effort, void *items, size_t count, size_t *capacity, size_t size)
{
    if (items && count < *capacity) return items;
    *capacity = 2 * count + 2;
    void *larger = rh_claim(effort, &effort->scratch, *capacity, size);
    return items ? memcpy(larger, items, count * size) : larger;
}

const rh_sum *rh_expand(rh_effort *effort, rh_sums *sums, rh_node_id node)
{
    const size_t before = sums->visits;
    const rh_sum *sum = sums->graph->failed ? NULL : rh_sum_of(sums, node);
    if (!sum) rh_leave(effort, RH_NO_MEMORY);
    if (sums->visits > before)
        effort->bytes_left -= (double)((sum->linear.count + sum->others.count) * sizeof(rh_entry));
    rh_spend(effort, work_per_visit * (double)(sums->visits - before + 1));
    return sum;
}
