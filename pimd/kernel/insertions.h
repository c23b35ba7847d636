/* Two operators put into a ring's product of links: Tr[B L ... L A L ... L], for each number of links between them. */
#ifndef RH_PIMD_KERNEL_INSERTIONS_H
#define RH_PIMD_KERNEL_INSERTIONS_H

#include "pimd/kernel/trace_request.h"
#include "pimd/plan/operators.h"

/* A and then B, with their functions' values at the beads. */
typedef struct {
    const rh_sparse_operator *operators;
    const vec *values[2];
} operator_pair;

/* Where B stands. Each operator has the position of its own bead, and stands before that bead's link or after it. */
typedef struct {
    size_t bead;
    bool is_after_link;
} insertion;

/* The vectors that the next function works in, and its additions, for a chain of so many links. */
size_t insertion_room(const rh_plan *plan, const rh_sparse_operator operators[2]) PER_KERNEL(insertion_room);
double insertion_additions(const rh_plan *plan, const rh_sparse_operator operators[2], size_t links)
    PER_KERNEL(insertion_additions);

/* For the chain of this spacing that holds B's bead, and each node k that is needed: adds Tr[X^(n-k) A X^k B] over
 * exp(w->log_sampled) to sums[2k], and its imaginary part to sums[2k + 1]. */
void add_insertions(const workspace *w, const link_chain *chain, const operator_pair *pair, insertion origin,
                    const bool *is_needed, vec *sums, vec *room) PER_KERNEL(add_insertions);

#endif
