#include "pimd/statistics/bennett.h"

#include <math.h>

enum { BISECTIONS = 64 };

/* An average that holds fewer whole samples than this is known to less than a third of itself. */
static const double fewest_overlapping = 10;

typedef struct {
    double above, below, above_square, below_square;
} bennett_means;

static bennett_means means_at(const rh_crossing *crossings, size_t count, double offset)
{
    bennett_means means = {0};
    for (const rh_crossing *one = crossings; one < crossings + count; one++) {
        const double above = 1 / (1 + exp(offset - one->work_from)), below = 1 / (1 + exp(one->work_to - offset));
        means.above += above / (double)count;
        means.below += below / (double)count;
        means.above_square += above * above / (double)count;
        means.below_square += below * below / (double)count;
    }
    return means;
}

/* It lies within ln(count) of the highest work from one end and the lowest from the other, or between them. */
static double solve_offset(const rh_crossing *crossings, size_t count)
{
    double from = -(double)INFINITY, to = (double)INFINITY;
    for (const rh_crossing *one = crossings; one < crossings + count; one++) {
        from = fmax(from, one->work_from);
        to = fmin(to, one->work_to);
    }
    if (!isfinite(from) || !isfinite(to)) return isfinite(from) ? from : isfinite(to) ? to : 0;
    double lower = fmin(from, to) - log(2 * (double)count), upper = fmax(from, to) + log(2 * (double)count);
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (lower + upper) / 2;
        const bennett_means means = means_at(crossings, count, middle);
        if (means.above == means.below) return middle;
        *(means.above > means.below ? &lower : &upper) = middle;
    }
    return (lower + upper) / 2;
}

rh_leg_quality rh_judge_leg(const rh_crossing *crossings, size_t count)
{
    const double offset = solve_offset(crossings, count);
    const bennett_means means = means_at(crossings, count, offset);
    const double overlap = fmin(means.above, means.below);
    const double variance = means.above_square / pow(means.above, 2) + means.below_square / pow(means.below, 2) - 2;
    return (rh_leg_quality){.offset = offset,
                            .overlap = overlap,
                            .variance =
                                overlap * (double)count >= fewest_overlapping ? fmax(variance, 0) : (double)INFINITY};
}
