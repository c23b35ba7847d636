/* A correlation function as a run measures it: one quantity for each time, and a second row of them for the imaginary
 * parts where these need not vanish. */
#ifndef RH_PIMD_PLAN_CORRELATION_POINTS_H
#define RH_PIMD_PLAN_CORRELATION_POINTS_H

#include "pimd/interface/request.h"

enum { RH_MOST_SAMPLED_TIMES = 5000 }; /* each replica keeps some 1,400 bytes for each */

typedef struct {
    const rh_correlation_request *request; /* NULL if there is no function */
    rh_dynamics_request dynamics;
    rh_times times;
    size_t first, count; /* among the run's quantities, and so among its channels */
    bool is_scalar[2];   /* A, or B, is a plain function of position: the same on every level */
} rh_correlation_points;

static inline bool rh_is_of_real_time(const rh_correlation_points *points)
{
    return points->request && points->request->kind != RH_IMAGINARY;
}

static inline bool rh_are_both_scalar(const rh_correlation_points *points)
{
    return points->is_scalar[0] && points->is_scalar[1];
}

/* Also gives all that the run measures: the task's quantities, and then the points. Both live in `pool`. RH_BAD_INPUT
 * for a kind or times that the sampler cannot give. */
rh_status rh_correlation_points_make(const rh_pimd_task *task, rh_pool *pool, rh_correlation_points *points,
                                     rh_quantity_list *measured, rh_error *error);

#endif
