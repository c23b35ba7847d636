/* A narrow peak, a kink or a jump in a formula lies where some part of it passes through 0, as w - w0 does in
 * exp(-(w - w0)^2 / s^2), in abs(w - w0) and in step(w - w0). Those parts are smooth, so a coarse scan finds their
 * changes of sign, and bisection the place. */
#include "common/case/landmarks.h"

#include <math.h>

enum { POINTS_PER_OCTAVE = 16 };

typedef struct {
    const rh_continuum *continuum;
    double *work;
    double lower, upper;         /* two neighbours in the scan */
    double *at_lower, *at_upper; /* the nodes' values there */
    double *between;
    rh_pool *pool;
    rh_landmark_list *landmarks;
} scan;

/* What is watched of a node. */
static double signal_of(const rh_node *node, size_t index, const double *values)
{
    switch (node->op) {
    case RH_OP_ADD:
    case RH_OP_SUB:
    case RH_OP_LOG: return values[index];
    case RH_OP_MIN:
    case RH_OP_MAX: return values[node->a] - values[node->b];
    case RH_OP_ABS:
    case RH_OP_STEP:
    case RH_OP_CURVE: return values[node->a];
    default: return 0;
    }
}

static void add_crossing(const scan *in, size_t index, double level, bool is_sharp)
{
    const rh_node *node = &in->continuum->nodes[index];
    const bool starts_above = signal_of(node, index, in->at_lower) > level;
    double lower = in->lower, upper = in->upper;
    for (double middle; (middle = (lower + upper) / 2) > lower && middle < upper;) {
        rh_continuum_run(in->continuum, middle, index + 1, in->between);
        *in->work -= (double)index;
        *((signal_of(node, index, in->between) > level) == starts_above ? &lower : &upper) = middle;
    }
    if (!RH_APPEND(in->pool, in->landmarks, (rh_landmark){.frequency = lower, .is_sharp = is_sharp}))
        in->pool->failed = true;
}

static void add_knots(const scan *in, size_t index, double from, double to)
{
    const rh_curve_info table = rh_curve_describe(in->continuum->curves[in->continuum->nodes[index].index].curve);
    size_t first = 0;
    for (size_t end = table.knot_count; first < end;) {
        const size_t middle = first + (end - first) / 2;
        if (table.knots[middle] < from)
            first = middle + 1;
        else
            end = middle;
    }
    for (size_t k = first; k < table.knot_count && table.knots[k]<to && * in->work> 0; k++)
        add_crossing(in, index, table.knots[k], false);
}

static void search_interval(const scan *in)
{
    for (size_t i = 0; i<in->continuum->node_count && * in->work> 0; i++) {
        const rh_node *node = &in->continuum->nodes[i];
        const double before = signal_of(node, i, in->at_lower), after = signal_of(node, i, in->at_upper);
        if (isnan(before) || isnan(after)) continue;
        if (node->op == RH_OP_CURVE)
            add_knots(in, i, fmin(before, after), fmax(before, after));
        else if ((before > 0) != (after > 0))
            add_crossing(in, i, 0, true);
    }
}

void rh_find_landmarks(const rh_continuum *continuum, double *work, rh_pool *pool, rh_landmark_list *landmarks)
{
    if (continuum->shape == RH_BROWNIAN &&
        !RH_APPEND(pool, landmarks, (rh_landmark){.frequency = continuum->frequency, .is_sharp = true}))
        pool->failed = true;
    if (continuum->shape != RH_DENSITY_FORMULA) return;
    const size_t count = continuum->node_count;
    scan in = {.continuum = continuum,
               .work = work,
               .at_lower = RH_NEW(pool, double, count),
               .at_upper = RH_NEW(pool, double, count),
               .between = RH_NEW(pool, double, count),
               .pool = pool,
               .landmarks = landmarks};
    const int last = RH_SEARCHED_OCTAVES * POINTS_PER_OCTAVE;
    for (int point = -last; point <= last && !pool->failed; point++) {
        double *spare = in.at_lower;
        in.at_lower = in.at_upper;
        in.at_upper = spare;
        in.lower = in.upper;
        in.upper = exp2((double)point / POINTS_PER_OCTAVE);
        rh_continuum_run(continuum, in.upper, count, in.at_upper);
        if (point > -last) search_interval(&in);
    }
}
