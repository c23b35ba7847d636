#include "pimd/sampling/team.h"

void rh_crew_init(rh_crew *crew, const rh_team *team, rh_pool *pool)
{
    const size_t size = team ? team->size : 1;
    *crew = (rh_crew){team, team ? team->rank : 0, size, RH_NEW(pool, size_t, size), RH_NEW(pool, rh_word, size)};
}

size_t rh_crew_first(const rh_crew *crew, size_t rank, size_t count)
{
    return (count * rank + crew->size - 1) / crew->size;
}

void rh_crew_share(const rh_crew *crew, void *items, size_t count, size_t item_bytes)
{
    if (!crew->team) return;
    for (size_t rank = 0; rank < crew->size; rank++)
        crew->bytes[rank] = (rh_crew_first(crew, rank + 1, count) - rh_crew_first(crew, rank, count)) * item_bytes;
    crew->team->share(items, crew->bytes);
}

void rh_crew_broadcast(const rh_crew *crew, size_t from, void *data, size_t bytes)
{
    if (!crew->team) return;
    for (size_t rank = 0; rank < crew->size; rank++)
        crew->bytes[rank] = rank == from ? bytes : 0;
    crew->team->share(data, crew->bytes);
}

rh_word rh_crew_meet(const rh_crew *crew, rh_word word, rh_error *error)
{
    if (!crew->team) return word;
    crew->words[crew->rank] = word;
    rh_crew_share(crew, crew->words, crew->size, sizeof word);
    size_t failed = crew->size;
    for (size_t rank = crew->size; rank-- > 0;) {
        const rh_word *other = &crew->words[rank];
        if (other->status != RH_OK) failed = rank;
        word.stop |= other->stop;
        word.save |= other->save;
        if (other->kernel > word.kernel) word.kernel = other->kernel;
        if (other->seconds > word.seconds) word.seconds = other->seconds;
    }
    if (failed == crew->size) return word;
    word.status = crew->words[failed].status;
    rh_crew_broadcast(crew, failed, error, sizeof *error);
    return word;
}
