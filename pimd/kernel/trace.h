/* Products of links, for rings whose levels are summed out. */
#ifndef RH_PIMD_KERNEL_TRACE_H
#define RH_PIMD_KERNEL_TRACE_H

#include "pimd/kernel/trace_request.h"

/* Of every 2^resolution-th bead, with `value` as the link's function left it. */
INLINE link_chain chain_of(const rh_bead_function *link, const vec *value, size_t resolution)
{
    return (link_chain){.link = link, .value = value, .spacing = (size_t)1 << resolution};
}

/* Re Tr[L ... L] / exp(log_reference), averaged over the chains of this spacing that a ring holds. If `density` is not
 * NULL, it gets for each bead the rows that give Re Tr[... A L_k ...] / exp(log_reference) when multiplied by the slots
 * of a Hermitian A. */
vec coarse_weight(const workspace *w, const link_chain *chain, vec log_reference, vec *density)
    PER_KERNEL(coarse_weight);
/* The same for one chain alone. */
vec chain_weight(const workspace *w, const link_chain *chain, vec log_reference, vec *density) PER_KERNEL(chain_weight);
/* The logarithm of the positive stand-in for that trace; unless `adjoints` is NULL, its derivatives by each slot too.
 */
vec chain_log_weight(const workspace *w, const link_chain *chain, double floor, vec *adjoints)
    PER_KERNEL(chain_log_weight);

#endif
