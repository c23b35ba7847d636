/* Bounds on the potential's elements over a whole box of points, by interval arithmetic on their formulas: R. E. Moore,
 * Interval Analysis (Prentice-Hall, 1966). No feature is too thin for it. The bounds are too wide by an amount that
 * shrinks with the box, and ignore rounding. */
#ifndef RH_PIMD_SURVEY_ENCLOSURE_H
#define RH_PIMD_SURVEY_ENCLOSURE_H

#include "common/case/case.h"

typedef struct {
    double lower, upper;
} rh_interval;

typedef struct {
    const rh_case *c;
    const rh_node_id *used; /* the nodes of the potential, in order */
    size_t count;
    rh_interval *bounds; /* [node], as last enclosed */
} rh_enclosure;

/* It lives in `pool`. False if memory runs out. */
bool rh_enclosure_open(rh_enclosure *enclosure, const rh_case *c, rh_pool *pool);

/* Whether the potential is made of sums and products alone. */
bool rh_is_polynomial(const rh_enclosure *enclosure);

/* Over the box that has these two points as opposite corners. A bound is NaN where a formula is not a number. */
void rh_enclose(const rh_enclosure *enclosure, const double *one, const double *other);

#endif
