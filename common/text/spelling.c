/* Edit distance, with a swap of neighbours as one edit and a change of case as a fraction of one.
 * The recurrence is that of R. A. Wagner and M. J. Fischer, J. ACM 21, 168 (1974), with a term for the swap. */
#include "common/text/spelling.h"

#include "common/text/span.h"

#include <string.h>

enum {
    LONGEST = 48,             /* only this much of a word counts, which bounds the time for each candidate */
    SHORTEST_ABBREVIATION = 3 /* one or two letters start too many words */
};

/* The costs. A short word in the wrong case is still nearer than one with another letter. */
enum { EDIT = 8, CHANGE_OF_CASE = 1 };

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t replacement_cost(char a, char b)
{
    if (a == b) return 0;
    return rh_lower(a) == rh_lower(b) ? CHANGE_OF_CASE : EDIT;
}

static size_t distance(const char *a, const char *b)
{
    const size_t m = strnlen(a, LONGEST), n = strnlen(b, LONGEST);
    size_t cost[LONGEST + 1][LONGEST + 1]; /* of turning the first i letters of a into the first j of b */
    for (size_t i = 0; i <= m; i++)
        for (size_t j = 0; j <= n; j++) {
            size_t best = (i + j) * EDIT;
            if (i > 0 && j > 0)
                best = least(least(cost[i - 1][j], cost[i][j - 1]) + EDIT,
                             cost[i - 1][j - 1] + replacement_cost(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = least(best, cost[i - 2][j - 2] + EDIT);
            cost[i][j] = best;
        }
    /* An abbreviation, such as "temp", is one edit from its word. */
    return m >= SHORTEST_ABBREVIATION && n > m ? least(cost[m][n], cost[m][m] + EDIT + 1) : cost[m][n];
}

void rh_spelling_offer(rh_spelling *spelling, const char *candidate)
{
    const size_t found = distance(spelling->word, candidate);
    if (spelling->nearest && found >= spelling->distance) return;
    spelling->nearest = candidate;
    spelling->distance = found;
}
