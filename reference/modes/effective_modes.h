/* A few modes that act on thermal averages as many do. */
#ifndef RH_REFERENCE_MODES_EFFECTIVE_MODES_H
#define RH_REFERENCE_MODES_EFFECTIVE_MODES_H

#include "common/base/pool.h"
#include "common/base/status.h"

/* Modes that add sum_a c_ja x_j S_a to the Hamiltonian, for some operators S_a. A frequency of 0 is a static field. */
typedef struct {
    size_t count, columns;
    const double *frequencies;
    const double *strengths; /* [column][mode]: c / w, the root of twice the reorganisation energy */
} rh_ref_mode_set;

typedef struct {
    double beta;
    const double *sizes; /* of each operator: about how much it changes within the thermal state */
    double gap;        /* about the greatest energy of what they act on; HUGE_VAL if the lack will not be made up for */
    double first_miss; /* rung 0 is the smallest set that misses by no more than this */
} rh_ref_fit_request;

typedef struct {
    rh_ref_mode_set modes; /* the given ones, if they are no more */
    const double *lack;    /* [column][column]: see dressing.h; NULL if the fit is exact */
    bool is_exact;         /* but for rounding */
} rh_ref_fit;

/* Each rung misses several times less than the one before. The fit lives in `pool`. RH_BAD_INPUT, without a message,
 * if that rung needs too many modes. */
rh_status rh_ref_fit_modes(const rh_ref_mode_set *modes, rh_ref_fit_request request, size_t rung, rh_ref_fit *fit,
                           rh_pool *pool, rh_error *error);

/* lack(time) of dressing.h between two columns, for a time from 0 to beta. */
double rh_ref_lack_at(const rh_ref_mode_set *modes, const rh_ref_mode_set *fitted, size_t a, size_t b, double beta,
                      double time);

#endif
