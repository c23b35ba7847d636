/* Transitions between eigenstates that are known, and a bound on what they miss. */
#ifndef RH_REFERENCE_CORRELATION_PAIRS_H
#define RH_REFERENCE_CORRELATION_PAIRS_H

#include "reference/correlation/transitions.h"
#include "reference/linalg/dense.h"

/* It owns nothing. The states ascend, and the first so many are populated: one for each column. */
typedef struct {
    const double *energies, *probabilities;
    rh_ref_matrix elements[2]; /* <m|A|n> and <m|B|n>, with a row for each known state m */
    const double *squares[2];  /* [n]: <n|A^2|n> and <n|B^2|n> */
    const double *doubts;      /* [m]: the share of its weight that may be misplaced; NULL if the states are exact */
} rh_ref_pairs;

/* How many of the states are populated, if those after them may weigh `negligible` together. */
size_t rh_ref_populated_count(const double *probabilities, size_t count, double negligible);

/* Adds those from the state n. Transitions that together weigh at most `negligible` are left out. False if memory runs
 * out. */
bool rh_ref_pairs_add(const rh_ref_pairs *pairs, size_t n, double negligible, rh_ref_transitions *list);

/* The weight from that state which goes to unknown or doubtful ones, by the sum rule. */
double rh_ref_pairs_missed(const rh_ref_pairs *pairs, size_t n);

#endif
