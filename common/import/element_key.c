#include "common/import/element_key.h"

#include <string.h>

/* Far above any limit on levels. An index stops growing here, so that it cannot wrap round to a small one. */
enum { HUGE_INDEX = 100000000 };

static bool take_digit(rh_span *rest, size_t *index)
{
    rh_span after = *rest;
    const uint32_t c = rh_span_take_character(&after);
    const uint32_t zero = c < 0x80 ? '0' : U'₀';
    if (c < zero || c > zero + 9) return false;
    if (*index < HUGE_INDEX) *index = 10 * *index + (c - zero);
    *rest = after;
    return true;
}

bool rh_element_indices(rh_span text, size_t indices[2])
{
    rh_span rest = text;
    indices[0] = indices[1] = 0;
    size_t count = 0, digits = 0;
    while (!rh_span_is_empty(rest)) {
        if (strchr("_ ,[](){}", *rest.start)) {
            rest.start++;
            continue;
        }
        if (count == 2) return false;
        const size_t before = digits;
        while (take_digit(&rest, &indices[count]))
            digits++;
        if (digits == before) return false;
        count++;
    }
    if (count != 1 || digits != 2) return count == 2;
    indices[1] = indices[0] % 10;
    indices[0] /= 10;
    return true;
}
