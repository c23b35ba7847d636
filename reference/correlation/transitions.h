/* Every quantum correlation function follows from one list. For eigenstates n and m, a transition has
 *
 *     frequency = E_m - E_n,    weight = p_n <n|A|m> <m|B|n>,    with p_n = exp(-beta E_n) / Z.
 *
 * Each kind is written with a kernel that is at most 1, so only the first state needs to be populated, and whatever
 * weight is missing bounds the error. With w for the frequency:
 *
 *     standard    weight exp(-iwt)
 *     kubo        2 Re[weight exp(-iwt)] tanh(beta w / 2) / (beta w)
 *     imaginary   weight g(w) + conj(weight) g(-w),    g(w) = exp(-tau w) / (1 + exp(-beta w)) */
#ifndef RH_REFERENCE_CORRELATION_TRANSITIONS_H
#define RH_REFERENCE_CORRELATION_TRANSITIONS_H

#include "common/correlation/correlation_request.h"

#include <complex.h>

typedef struct {
    double frequency;
    double complex weight;
} rh_ref_transition;

/* The caller sets the first three, zeroes the rest, and frees it. */
typedef struct {
    rh_correlation_kind kind;
    double beta;
    double horizon; /* the last real time for which it must hold */
    rh_ref_transition *items;
    size_t count, capacity;
} rh_ref_transitions;

/* Transitions that lie closer than the kernels can tell are merged as the list grows. False if memory runs out. */
bool rh_ref_transitions_add(rh_ref_transitions *list, double frequency, double complex weight);
/* Merges the last of them, and sorts all by frequency. Then multiplies those of a Kubo function by their kernel's
 * factor, and gives each its mirror image, so that any function of real time is the sum of weight exp(-iwt). Nothing is
 * added after this. False if memory runs out. */
bool rh_ref_transitions_finish(rh_ref_transitions *list);
void rh_ref_transitions_free(rh_ref_transitions *list);

/* The function at one time, from a finished list. */
double complex rh_ref_transitions_sum(const rh_ref_transitions *list, double time);

/* The most that a transition of unit weight can add to the function, if its frequency is at least this. An imaginary
 * time must lie at least `margin` from 0 and from beta. */
double rh_ref_transitions_bound(const rh_ref_transitions *list, double frequency, double margin);

#endif
