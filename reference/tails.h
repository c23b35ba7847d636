/* How much of a solution's weight lies against each limit of its grid. */
#ifndef RH_REFERENCE_TAILS_H
#define RH_REFERENCE_TAILS_H

#include "reference/spectrum.h"
#include "reference/survey.h"

/* weight[i] is all the weight in the outermost i + 1 cells, or wavenumbers. The first `zone` count as the edge. */
typedef struct {
    double *weight;
    size_t count, zone;
    size_t inset; /* the cells further out still, which hold no points */
} rh_ref_tail;

typedef struct {
    rh_ref_tail face[RH_AXES][2], momentum[RH_AXES];
    double rim;             /* at the points beside those that were dropped */
    double leak;            /* at all the edges that the next grid can push back */
    double unseen;          /* weight that features of V between the points could move */
    double spill;           /* the part of that at the ends of the box */
    double cut[RH_AXES][2]; /* thermal weight at the ends of the user's box... */
    double state_cut;       /* ...and, summed, that of the states whose eigenvalues are reported */
    double brink;           /* thermal weight beside places where V stops being finite without rising to a wall... */
    double beyond[RH_AXES]; /* ...and one such place */
    double ground, level;   /* the lowest energy, and the highest that is reported and bound */
} rh_ref_tails;

/* The tails' arrays come from `pool`. */
rh_status rh_ref_tails_measure(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, const rh_ref_survey *survey,
                               const rh_ref_plan *plan, rh_ref_tails *tails, rh_pool *pool, rh_error *error);

double rh_ref_tail_edge(const rh_ref_tail *tail);
double rh_ref_tails_cut(const rh_ref_tails *tails);

#endif
