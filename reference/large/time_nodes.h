/* The few imaginary times at which a function is found, and how it follows at all the others. */
#ifndef RH_REFERENCE_LARGE_TIME_NODES_H
#define RH_REFERENCE_LARGE_TIME_NODES_H

#include "common/correlation/correlation_request.h"

#include <complex.h>

typedef struct {
    double beta;
    rh_times asked;
    size_t count;
    double *at;      /* none is above beta / 2, and the first is 0 */
    double *weights; /* [asked][node] */
    double *misses;  /* [asked]: bounds what the weights miss, over the product of A's and B's standard deviations */
} rh_ref_time_nodes;

/* As few nodes as miss by about `miss` at most; of a few times, each is a node. They live in `pool`. False if memory
 * runs out. */
bool rh_ref_choose_time_nodes(rh_times asked, double beta, bool is_complex, double miss, rh_ref_time_nodes *nodes,
                              rh_pool *pool);

/* The function at one of the asked times. */
double complex rh_ref_from_nodes(const rh_ref_time_nodes *nodes, const double complex *at_nodes, size_t index);

#endif
