/* Decides whether some points of a table stand apart from all that their neighbours foretell. */
#ifndef RH_COMMON_IMPORT_SCAN_SPIKES_H
#define RH_COMMON_IMPORT_SCAN_SPIKES_H

#include "common/formula/curve_points.h"

/* From the mildest to the surest. */
typedef enum {
    RH_NO_OUTLIER,
    RH_OUTLIER,
    RH_DEEP_OUTLIER, /* further below its neighbours than the whole well is deep */
    RH_FAILED_ZERO,  /* zeros among values that are nowhere near 0 */
    RH_ZERO_PADDING  /* zeros at the start, where a wall is highest */
} rh_outlier_kind;

typedef struct {
    rh_outlier_kind kind;
    size_t first, count;
    double expected; /* at the first, from the neighbours */
} rh_outlier;

/* What a table's points are measured against. */
typedef struct {
    const rh_curve_points *points;
    double median, depth; /* of the values that are not 0, and how far the lowest is below that */
    double highest;
    double resolution; /* the least step between two neighbours that differ */
    size_t zeros;
} rh_outlier_search;

/* `work` has room for all the values. */
rh_outlier_search rh_outlier_search_in(const rh_curve_points *points, double *work);

/* The first outlier from point `start` on. Its kind is RH_NO_OUTLIER if there is none. */
rh_outlier rh_next_outlier(const rh_outlier_search *search, size_t start);

#endif
