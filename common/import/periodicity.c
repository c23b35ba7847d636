/* Turns each scan into a curve, which is periodic if its section says so, or if its argument is and the table covers
 * the period. */
#include "common/import/scan.h"

#include "common/formula/curve.h"

#include <math.h>

/* Makes the last sample the first one period on. Gives NULL if that is done, or else why it cannot be. */
static const char *close_period(rh_scan *s, double period)
{
    rh_sample *first = s->samples, *last = &s->samples[s->count - 1];
    double widest = 0, highest = first->y, lowest = first->y;
    for (const rh_sample *at = first + 1; at <= last; at++) {
        widest = fmax(widest, at->x - at[-1].x);
        highest = fmax(highest, at->y);
        lowest = fmin(lowest, at->y);
    }
    const double gap = first->x + period - last->x, rounding = 0.05 * fmin(first[1].x - first->x, last->x - last[-1].x);
    if (gap < -rounding) return "covers more than one period";
    if (gap > 1.5 * widest) return "covers only part of the period";
    const double step = fabs(last->y - first->y), range = highest - lowest;
    if (gap > rounding)
        last = &s->samples[s->count++];
    else if (step > 0.01 * range)
        return "has different values at the two ends of the period";
    else
        first->y = (first->y + last->y) / 2;
    if (gap <= rounding && step > 1e-4 * range)
        RH_WARN(&s->section->name, s->reader->context,
                "the two ends of the periodic curve differ by %.3g in atomic units; their mean is used", step);
    *last = (rh_sample){first->x + period, first->y, first->row};
    return NULL;
}

/* `implied` is the period of the curve's argument, or 0. */
static rh_status settle_period(rh_scan *s, double implied, bool *is_periodic)
{
    const rh_ini_entry *entry = s->period_entry;
    const double span = s->samples[s->count - 1].x - s->samples[0].x;
    if (!s->units_entry && s->units[0] == 1 && span >= 50 * implied && span <= 60 * implied)
        return RH_REFUSE(&s->section->name, s->reader->error,
                         "the table spans %g and the period is %g, as if it were in degrees; "
                         "give its units, as in units = deg, kcal/mol",
                         span, implied);
    *is_periodic = !entry && implied > 0 && !close_period(s, implied);
    if (!entry || rh_span_matches(entry->value.text, "none")) return RH_OK;
    rh_excerpt parts[2];
    double lower = 0, upper;
    RH_TRY(rh_ini_split(&entry->value, parts) == 1 ? rh_read_positive(s->reader, entry, &upper)
                                                   : rh_read_interval(s->reader, entry, &lower, &upper));
    const char *obstacle = close_period(s, upper - lower);
    *is_periodic = true;
    if (!obstacle) return RH_OK;
    return RH_REFUSE(&entry->value, s->reader->error, "the table %s: in atomic units it spans %g, and the period is %g",
                     obstacle, span, upper - lower);
}

static rh_status read_curve(rh_scan *s, double implied_period, const rh_curve **curve)
{
    rh_reader *r = s->reader;
    bool is_periodic;
    RH_TRY(rh_scan_read(s));
    RH_TRY(settle_period(s, implied_period, &is_periodic));
    double *x = RH_NEW(&s->pool, double, s->count), *y = RH_NEW(&s->pool, double, s->count);
    const char *name = rh_span_copy(s->section->name.text, &r->c->pool);
    if (!x || !y || !name) return RH_OUT_OF_MEMORY(r->error);
    for (size_t i = 0; i < s->count; i++) {
        x[i] = s->samples[i].x;
        y[i] = s->samples[i].y;
    }
    *curve = rh_curve_new(&(rh_curve_points){name, x, y, s->count, is_periodic});
    return *curve ? RH_OK : RH_OUT_OF_MEMORY(r->error);
}

/* Of two shifts, where 0 is that of a constant. NaN if they differ. */
static double common_shift(double a, double b)
{
    if (a == 0 || b == 0) return a + b;
    return fabs(a - b) <= 1e-12 * a ? a : (double)NAN;
}

/* How far a node moves when a coordinate goes round its period: known for sums of multiples of periodic coordinates. */
static double shift_of(const rh_case *c, const rh_node *node, const double *shifts)
{
    double factor;
    if (node->op == RH_OP_CONSTANT) return 0;
    if (node->op == RH_OP_INPUT) {
        const rh_coordinate *x = &c->coordinates[node->index];
        return x->boundary == RH_PERIODIC ? x->upper - x->lower : (double)NAN;
    }
    if (node->op == RH_OP_ADD || node->op == RH_OP_SUB || node->op == RH_OP_NEG)
        return common_shift(shifts[node->a], shifts[node->b]);
    if (node->op == RH_OP_MUL && rh_graph_is_constant(&c->graph, node->a, &factor))
        return fabs(factor) * shifts[node->b];
    return shifts[node->a] == 0 && shifts[node->b] == 0 ? 0 : (double)NAN;
}

/* For each curve, the period that all its arguments share. NULL if memory runs out. */
static const double *implied_periods(rh_reader *r, size_t count)
{
    const rh_graph *graph = &r->c->graph;
    double *periods = RH_NEW(&r->scratch, double, count), *shifts = RH_NEW(&r->scratch, double, graph->count);
    bool *used = RH_NEW(&r->scratch, bool, graph->count);
    if (!periods || !shifts || !used) return NULL;
    for (size_t i = 0; i < r->roots.count; i++)
        used[r->roots.items[i]->re] = used[r->roots.items[i]->im] = true;
    rh_graph_mark(graph, used, graph->count);
    for (size_t i = 0; i < graph->count; i++) {
        const rh_node *node = &graph->nodes[i];
        if (!used[i]) continue;
        shifts[i] = shift_of(r->c, node, shifts);
        if (node->op == RH_OP_CURVE) periods[node->index] = common_shift(periods[node->index], shifts[node->a]);
    }
    return periods;
}

rh_status rh_read_curves(rh_reader *r, const rh_section *const *sections, size_t count)
{
    if (count == 0) return RH_OK;
    const rh_curve **curves = RH_NEW(&r->c->pool, const rh_curve *, count);
    const double *periods = implied_periods(r, count);
    if (!curves || !periods) return RH_OUT_OF_MEMORY(r->error);
    r->c->curves = curves;
    r->c->curve_count = count;
    rh_status status = RH_OK;
    for (size_t i = 0; i < count && status == RH_OK; i++) {
        rh_scan s = {.reader = r, .section = sections[i]};
        status = read_curve(&s, periods[i], &curves[i]);
        rh_pool_free(&s.pool);
    }
    return status;
}
