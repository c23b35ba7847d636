#include "pimd/links/force_table.h"

#include <math.h>
#include <string.h>

static const double table_margin = 1e-5; /* on a difference of two ln W; far above the error of their tables */
static const double largest_log = 300;   /* the product of two bounds stays finite and above zero */

/* The high half of a double that is no less than sqrt(exp(to - from)) anywhere in the piece. */
static uint64_t bound_on_ratio(const double *to, const double *from)
{
    double highest = to[0] - from[0] + table_margin;
    for (size_t power = 1; power < RH_CUBIC; power++)
        highest += fmax(to[power] - from[power], 0);
    const double bound = exp(fmin(fmax(highest / 2, -largest_log), largest_log));
    uint64_t bits = 0;
    memcpy(&bits, &bound, sizeof bits);
    return (bits >> 32) + 1;
}

rh_cubics rh_force_table(const rh_cubics *logarithms, rh_pool *pool)
{
    rh_cubics table = *logarithms;
    const size_t row = (size_t)RH_LINK_ELEMENTS * RH_CUBIC;
    double *rows = logarithms->rows ? RH_NEW(pool, double, row *table.pieces) : NULL;
    for (size_t piece = 0; rows && piece < table.pieces; piece++) {
        const double *ln[RH_LINK_ELEMENTS];
        for (size_t e = 0; e < RH_LINK_ELEMENTS; e++)
            ln[e] = &logarithms->rows[piece * row + e * RH_CUBIC];
        for (size_t e = 0; e < RH_LINK_ELEMENTS; e++) {
            double *out = &rows[piece * row + e * RH_CUBIC];
            for (size_t power = 1; power < RH_CUBIC; power++)
                out[power - 1] = isnan(ln[0][0]) ? (double)NAN : (double)power * ln[e][power] * table.density;
            const uint64_t first = bound_on_ratio(ln[e == 1 ? 0 : 1], ln[e]);
            const uint64_t second = bound_on_ratio(ln[e == 1 ? 2 : 1], ln[e]);
            const uint64_t bounds = (first > second ? first : second) << 32 | bound_on_ratio(ln[2 - e], ln[e]);
            memcpy(&out[RH_CUBIC - 1], &bounds, sizeof bounds);
        }
    }
    table.rows = rows;
    return table;
}
