#include "pimd/sampling/ranks.h"

void rh_ranks_init(rh_ranks *ranks, const rh_team *team, rh_pool *pool)
{
    const size_t size = team ? team->size : 1;
    *ranks = (rh_ranks){.team = team,
                        .rank = team ? team->rank : 0,
                        .size = size,
                        .bytes = RH_NEW(pool, size_t, size),
                        .reports = RH_NEW(pool, rh_rank_report, size)};
}

size_t rh_ranks_first(const rh_ranks *ranks, size_t rank, size_t count)
{
    return (count * rank + ranks->size - 1) / ranks->size;
}

void rh_ranks_share(const rh_ranks *ranks, void *items, size_t count, size_t item_bytes)
{
    if (!ranks->team) return;
    for (size_t rank = 0; rank < ranks->size; rank++)
        ranks->bytes[rank] = (rh_ranks_first(ranks, rank + 1, count) - rh_ranks_first(ranks, rank, count)) * item_bytes;
    ranks->team->share(items, ranks->bytes);
}

void rh_ranks_broadcast(const rh_ranks *ranks, size_t from, void *data, size_t bytes)
{
    if (!ranks->team) return;
    for (size_t rank = 0; rank < ranks->size; rank++)
        ranks->bytes[rank] = rank == from ? bytes : 0;
    ranks->team->share(data, ranks->bytes);
}

rh_rank_report rh_ranks_agree(const rh_ranks *ranks, rh_rank_report report, rh_error *error)
{
    if (!ranks->team) return report;
    ranks->reports[ranks->rank] = report;
    rh_ranks_share(ranks, ranks->reports, ranks->size, sizeof report);
    size_t failed = ranks->size;
    for (size_t rank = ranks->size; rank-- > 0;) {
        const rh_rank_report *other = &ranks->reports[rank];
        if (other->status != RH_OK) failed = rank;
        report.stop |= other->stop;
        report.save |= other->save;
        if (rank != ranks->rank) report.evaluations += other->evaluations;
        if (other->kernel > report.kernel) report.kernel = other->kernel;
        if (other->seconds > report.seconds) report.seconds = other->seconds;
    }
    if (failed == ranks->size) return report;
    report.status = ranks->reports[failed].status;
    rh_ranks_broadcast(ranks, failed, error, sizeof *error);
    return report;
}

rh_status rh_ranks_agree_on(const rh_ranks *ranks, rh_status status, rh_error *error)
{
    return rh_ranks_agree(ranks, (rh_rank_report){.status = status}, error).status;
}
