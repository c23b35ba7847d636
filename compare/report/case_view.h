/* A case along one coordinate, as the figures of its surfaces and its density show it. A view owns nothing, and no call
 * fails. */
#ifndef RH_COMPARE_REPORT_CASE_VIEW_H
#define RH_COMPARE_REPORT_CASE_VIEW_H

#include "compare/solvers/solvers.h"
#include "compare/solvers/task.h"
#include "compare/verdict/value_range.h"

/* More levels than this would be a tangle of curves. */
enum { RH_MOST_LEVELS_DRAWN = 6 };

typedef struct {
    const rh_solver_task *task;
    const rh_reference_result *exact; /* either may be NULL */
    const rh_pimd_result *run;
    const char *remark; /* follows the name of the case in a caption */
} rh_case_view;

/* The density on each level at some points. It has none if that solver gave no density. */
typedef struct {
    size_t levels, points;
    const double *density;   /* [level][point] */
    const double *positions; /* or NULL for the centres of equal bins over... */
    rh_value_range bins;     /* ...this range */
} rh_density_profile;

rh_density_profile rh_exact_profile(const rh_case_view *view);
rh_density_profile rh_sampled_profile(const rh_case_view *view);

#define RH_ALL_LEVELS SIZE_MAX
double rh_profile_position(const rh_density_profile *profile, size_t point);
/* On one level, or summed over RH_ALL_LEVELS. */
double rh_profile_density(const rh_density_profile *profile, size_t level, size_t point);

/* A whole period, or else where the density lies. Empty if nothing tells. */
rh_value_range rh_view_range(const rh_case_view *view);
/* For the axis; it lives in `pool`. */
const char *rh_view_label(const rh_case_view *view, rh_pool *pool);

#endif
