#include "common/text/names.h"

#include "common/base/hash.h"

enum { FIRST_SIZE = 16 /* a power of two, as the slots are indexed by a mask */ };

struct rh_name_slot {
    rh_span name; /* starts at NULL in a vacant slot */
    size_t number;
};

static struct rh_name_slot *find_slot(const rh_names *names, rh_span name)
{
    const size_t length = rh_span_length(name);
    for (uint64_t hash = rh_hash_text(0, name.start, length);; hash++) {
        struct rh_name_slot *slot = &names->slots[hash & (names->size - 1)];
        if (!slot->name.start) return slot;
        if (rh_span_length(slot->name) == length && memcmp(slot->name.start, name.start, length) == 0) return slot;
    }
}

bool rh_names_find(const rh_names *names, rh_span name, size_t *number)
{
    if (names->count == 0) return false;
    const struct rh_name_slot *slot = find_slot(names, name);
    if (slot->name.start) *number = slot->number;
    return slot->name.start;
}

bool rh_names_add(rh_names *names, rh_span name, size_t number, rh_pool *pool)
{
    if (2 * names->count >= names->size) {
        const size_t size = names->size ? 2 * names->size : FIRST_SIZE;
        const rh_names larger = {.slots = RH_NEW(pool, struct rh_name_slot, size), .count = names->count, .size = size};
        if (!larger.slots) return false;
        for (size_t i = 0; i < names->size; i++)
            if (names->slots[i].name.start) *find_slot(&larger, names->slots[i].name) = names->slots[i];
        *names = larger;
    }
    *find_slot(names, name) = (struct rh_name_slot){.name = name, .number = number};
    names->count++;
    return true;
}
