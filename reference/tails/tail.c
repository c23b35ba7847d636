/* In a Gaussian tail sqrt(-ln weight) is linear in the distance, and that is how a tail is interpolated and continued.
 * One that falls more slowly takes a few more grids. */
#include "reference/tails/tail.h"

#include <math.h>

static const double least_weight = 1e-17; /* less is rounding */
static const double most_efolds = 36;     /* 2e-16: no edge is moved further than that asks */
static const double inner_share = 0.4;    /* the slope is taken from the edge to where the e-folds are this share */
static const double least_efolds = 1;     /* an edge with more weight than this lies in the bulk, and has no slope */

double rh_ref_tail_edge(const rh_ref_tail *tail)
{
    return tail->count ? tail->weight[tail->edge_cells - 1] : 0;
}

double rh_ref_efolds_of(double weight)
{
    return -log(fmin(fmax(weight, least_weight), 1));
}

/* How many cells inside the edge the tail has that many e-folds, which must be fewer than the edge's own. */
static double distance_to(const rh_ref_tail *tail, double efolds)
{
    size_t cell = tail->edge_cells;
    while (cell < tail->count && rh_ref_efolds_of(tail->weight[cell]) >= efolds)
        cell++;
    const double whole_cells = (double)(cell - tail->edge_cells);
    if (cell == tail->count) return whole_cells;
    const double inner = sqrt(rh_ref_efolds_of(tail->weight[cell]));
    const double outer = sqrt(rh_ref_efolds_of(tail->weight[cell - 1]));
    return whole_cells + (outer - sqrt(efolds)) / (outer - inner);
}

double rh_ref_tail_shift(const rh_ref_tail *tail, double goal, double trusted, double most)
{
    goal = fmin(goal, most_efolds);
    const double outer = fmin(rh_ref_efolds_of(rh_ref_tail_edge(tail)), trusted), inner = inner_share * outer;
    if (outer >= goal) return -distance_to(tail, goal);
    const double from = outer < trusted ? 0 : distance_to(tail, outer), span = distance_to(tail, inner) - from;
    if (!(outer > least_efolds && span > 0)) return most;
    return fmin(span * (sqrt(goal) - sqrt(outer)) / (sqrt(outer) - sqrt(inner)) - from, most);
}
