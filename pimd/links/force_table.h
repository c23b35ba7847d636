/* The short cut for hopping rings with one coordinate and two levels, which is the paper's setting.
 *
 * Between hops a bead needs only the force of its own link element, and an assurance that no hop is due. So for each
 * piece and each element (l, l') the table has a quadratic for that force, and in the fourth place two upper bounds:
 *
 *     high 32 bits    sqrt(max(W[~l, l'], W[l, ~l']) / W[l, l'])    a bead's hop rate is below the product of two
 *     low 32 bits     sqrt(W[~l, ~l'] / W[l, l'])                   the total flip's rate is below the product of all
 *
 * each as the high half of a double. The rates themselves are worked out only if a draw falls below the bound, so the
 * hops are the same as without it. Elements are in the order 00, kink, 11: their index is l + l'. */
#ifndef RH_PIMD_LINKS_FORCE_TABLE_H
#define RH_PIMD_LINKS_FORCE_TABLE_H

#include "pimd/links/cubics.h"

enum { RH_LINK_ELEMENTS = 3 };

/* From a table of the three ln W; no table gives none. The rows live in `pool`, which fails if memory runs out. */
rh_cubics rh_force_table(const rh_cubics *logarithms, rh_pool *pool);

#endif
