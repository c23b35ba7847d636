/* Where a potential's formulas say that something happens. A well such as exp(-r^2 / w^2), 1 / (r^2 + w^2) or
 * min(a, b) may be too narrow for any random start to fall into. But what stands inside the function is smooth and
 * broad, and its minimum, its maximum or its zero lies in the well. */
#ifndef RH_PIMD_SURVEY_SIGNPOSTS_H
#define RH_PIMD_SURVEY_SIGNPOSTS_H

#include "common/case/case.h"

enum { RH_MOST_SIGNPOSTS = 192 };

typedef struct {
    const double *places; /* [place][coordinate] */
    size_t count;
} rh_signposts;

/* By descents from `origin`. The places live in `pool`, which fails if memory runs out. */
rh_signposts rh_find_signposts(const rh_case *c, const double *origin, rh_pool *pool);

#endif
