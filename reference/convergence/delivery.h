/* Turns a method's outcome into the caller's results: at the end, and on the way for a caller who watches. */
#ifndef RH_REFERENCE_CONVERGENCE_DELIVERY_H
#define RH_REFERENCE_CONVERGENCE_DELIVERY_H

#include "reference/convergence/refined.h"

struct rh_ref_watcher {
    const rh_ref_problem *problem;
    rh_ref_goal goal;
    rh_reference_result *results; /* one for each of the problem's temperatures */
    size_t earlier_count;         /* the caller's results before those, which are final */
    double shortfall;             /* of what was last shown; infinite at first */
};

/* Replaces the results. False if memory runs out. */
bool rh_ref_deliver(const rh_ref_watcher *watcher, const rh_ref_refined *refined);

/* Delivers them and tells the settings' listener, if there is one and they are no worse than the last. Their errors
 * include a bound on the effect of a box. Takes a NULL watcher too. Fails only for memory. */
rh_status rh_ref_show_interim(rh_ref_watcher *watcher, const rh_ref_refined *refined, rh_error *error);

#endif
