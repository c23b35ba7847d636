/* Evolves a tree in imaginary time, and takes averages in it. */
#ifndef RH_REFERENCE_TREE_COOLING_H
#define RH_REFERENCE_TREE_COOLING_H

#include "common/base/context.h"
#include "reference/problem/cost.h"
#include "reference/tree/state.h"

typedef enum { RH_REF_COOLED, RH_REF_TOO_COSTLY, RH_REF_STOPPED, RH_REF_BROKE_DOWN } rh_ref_cooling_end;

/* A step that is about to be taken. */
typedef struct {
    const rh_ref_tree_state *state;
    double now, next; /* the last step's `next` is infinite */
    double fraction_done;
} rh_ref_cooling_step;

typedef struct {
    double time;
    double rate;   /* about the greatest energy in the operator; the first steps are short against its inverse */
    size_t steps;  /* the longest step is the time over this */
    double weight; /* each bond keeps directions down to this share of the norm's square */
    size_t spare;  /* and at least so many more, which is at least 1 */
    /* At the fraction u of the time, a part of the state may weigh exp(-dip u (1 - u)) times less than at either end.
     */
    double dip;
    rh_ref_cost limit;
    const rh_context *context;                                                      /* asked whether to stop */
    rh_ref_cooling_end (*on_step)(void *listener, const rh_ref_cooling_step *step); /* all but RH_REF_COOLED end it */
    void *listener;
} rh_ref_cooling;

/* state = exp(-time operator) state. Sets the cost, or the least that it would be as soon as that passes the limit. It
 * breaks down if memory runs out or a number overflows. */
rh_ref_cooling_end rh_ref_tree_cool(rh_ref_tree_state *state, const rh_ref_wiring *wiring, const rh_ref_cooling *plan,
                                    rh_ref_cost *cost);

/* A part of a plan's time. Its steps grow in proportion to the root of the time since its start. */
typedef struct {
    double start, length;
    size_t steps;
    bool is_disturbed; /* the state is about to take new directions */
} rh_ref_span;

/* The same over a span, for a state that has been cooled up to its start. The plan's listener hears nothing. */
rh_ref_cooling_end rh_ref_tree_cool_over(rh_ref_tree_state *state, const rh_ref_wiring *wiring,
                                         const rh_ref_cooling *plan, rh_ref_span span, rh_ref_cost *cost);

/* What a bond may leave out at that time. */
double rh_ref_least_weight(const rh_ref_cooling *plan, double time);

typedef struct {
    double mean, variance;
} rh_ref_moments;

/* The variance is that within the tree's tangent space, so it converges with the ranks. False if memory runs out. */
bool rh_ref_tree_moments(rh_ref_tree_state *state, const rh_ref_wiring *wiring, rh_ref_moments *moments);

/* The reduced density matrix of the electronic space. */
void rh_ref_tree_electronic_density(const rh_ref_tree_state *state, double *matrix);

#endif
