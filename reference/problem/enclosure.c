/* Each node of the formulas gets an interval that holds its values over the box: Moore, Interval Analysis
 * (Prentice-Hall, 1966). Rounding is not directed, as the bounds only guide where to look.
 *
 * Every function has a scale on which it is close to a low polynomial. Where its argument ranges over more than that,
 * its whole range counts as abrupt, and later operations carry that part along in proportion. */
#include "reference/problem/enclosure.h"

#include <math.h>

/* The widest smooth arguments: of exp, sin and the like; of tanh and the like; and as a ratio, of 1 / x, sqrt and log.
 */
static const double widest_exponent = 4, widest_sigmoid = 1.5, widest_ratio = 4;
static const double steepest_part = 4;   /* a smooth function's slope may be this many times its mean */
static const double curve_noise = 1e-14; /* relative: a table that is one cubic departs from it by this */
enum { MOST_KNOTS = 4096 };              /* looked at in one interval; over more, a curve may do anything */

typedef struct {
    double lower, upper;
} interval;

typedef struct {
    interval values;
    double abrupt;
    unsigned inputs, abrupt_inputs; /* a bit for each coordinate */
} node_range;

/* The values of one operation, and how much of them it makes abrupt itself. */
typedef struct {
    interval values;
    double abrupt;
} image;

struct rh_ref_encloser {
    const rh_matrix *matrix;
    const rh_interpreter *program;
    size_t levels;
    node_range *nodes;
};

static const interval everything = {-HUGE_VAL, HUGE_VAL};

static double width(interval x)
{
    return x.upper > x.lower ? x.upper - x.lower : 0;
}

static double largest(interval x)
{
    return fmax(fabs(x.lower), fabs(x.upper));
}

static double smallest(interval x)
{
    return x.lower > 0 ? x.lower : x.upper < 0 ? -x.upper : 0;
}

static interval spanning(double a, double b)
{
    return isnan(a) || isnan(b) ? everything : (interval){fmin(a, b), fmax(a, b)};
}

static interval joined(interval x, double value)
{
    return (interval){fmin(x.lower, value), fmax(x.upper, value)};
}

/* 0 times infinity is 0, as the infinity is only a bound. */
static double times(double a, double b)
{
    return a == 0 || b == 0 ? 0 : a * b;
}

static interval product(interval a, interval b)
{
    const interval by_lower = spanning(times(a.lower, b.lower), times(a.lower, b.upper));
    return joined(joined(by_lower, times(a.upper, b.lower)), times(a.upper, b.upper));
}

static interval reciprocal(interval x)
{
    if (x.lower < 0 && x.upper > 0) return everything;
    return (interval){x.upper == 0 ? -HUGE_VAL : 1 / x.upper, x.lower == 0 ? HUGE_VAL : 1 / x.lower};
}

static bool has_wide_ratio(interval x)
{
    return largest(x) > widest_ratio * smallest(x);
}

static bool holds_zero(interval x)
{
    return x.lower < 0 && x.upper > 0;
}

/* Whether it holds place + n period for some whole n. */
static bool holds_repeat(interval x, double place, double period)
{
    return !(width(x) < period) || floor((x.upper - place) / period) >= ceil((x.lower - place) / period);
}

static image abrupt_if(bool is_abrupt, interval values)
{
    return (image){.values = values, .abrupt = is_abrupt ? width(values) : 0};
}

/* Over the part of `x` that lies in the function's domain. */
static interval monotonic(rh_op op, interval x, interval domain)
{
    return spanning(rh_op_apply(op, fmax(x.lower, domain.lower), 0), rh_op_apply(op, fmin(x.upper, domain.upper), 0));
}

static interval wave(rh_op op, interval x)
{
    const double crest = op == RH_OP_SIN ? M_PI / 2 : 0;
    interval values = monotonic(op, x, everything);
    if (holds_repeat(x, crest, 2 * M_PI)) values.upper = 1;
    if (holds_repeat(x, crest + M_PI, 2 * M_PI)) values.lower = -1;
    return values;
}

static image unary_image(rh_op op, interval x)
{
    const interval sizes = {smallest(x), largest(x)}, positive = {0, HUGE_VAL}, unit = {-1, 1};
    const bool is_wide = width(x) > widest_exponent;
    switch (op) {
    case RH_OP_NEG: return abrupt_if(false, (interval){-x.upper, -x.lower});
    case RH_OP_ABS: return (image){.values = sizes, .abrupt = holds_zero(x) ? 2 * fmin(-x.lower, x.upper) : 0};
    case RH_OP_STEP: return abrupt_if(true, monotonic(op, x, everything));
    case RH_OP_SQRT:
    case RH_OP_LOG: return abrupt_if(has_wide_ratio(x), monotonic(op, x, positive));
    case RH_OP_EXP:
    case RH_OP_SINH: return abrupt_if(is_wide, monotonic(op, x, everything));
    case RH_OP_COSH: return abrupt_if(is_wide, monotonic(op, sizes, everything));
    case RH_OP_SIN:
    case RH_OP_COS: return abrupt_if(is_wide, wave(op, x));
    case RH_OP_TAN:
        if (holds_repeat(x, M_PI / 2, M_PI)) return abrupt_if(true, everything);
        return abrupt_if(has_wide_ratio(wave(RH_OP_COS, x)), monotonic(op, x, everything));
    case RH_OP_ASIN:
    case RH_OP_ACOS: return abrupt_if(1 - smallest(x) > widest_ratio * (1 - largest(x)), monotonic(op, x, unit));
    case RH_OP_ATAN: return abrupt_if(width(x) > widest_sigmoid * fmax(smallest(x), 1), monotonic(op, x, everything));
    case RH_OP_TANH:
    case RH_OP_ERF: return abrupt_if(width(x) > widest_sigmoid, monotonic(op, x, everything));
    default: return abrupt_if(true, everything);
    }
}

/* |a|^b = exp(b ln|a|). A negative base, which needs a whole exponent, gives either sign. */
static image power_image(interval a, interval b)
{
    const interval exponent = product(b, (interval){log(smallest(a)), log(largest(a))});
    interval values = {exp(exponent.lower), exp(exponent.upper)};
    if (a.lower < 0 && width(b) == 0 && fabs(fmod(b.lower, 2)) == 1)
        values = (interval){-values.upper, a.upper < 0 ? -values.lower : values.upper};
    return abrupt_if(!(width(exponent) <= widest_exponent) || has_wide_ratio(a), values);
}

static image angle_image(interval y, interval x)
{
    if (y.lower <= 0 && y.upper >= 0 && x.lower <= 0) return abrupt_if(true, (interval){-M_PI, M_PI});
    const interval left = spanning(atan2(y.lower, x.lower), atan2(y.upper, x.lower));
    const interval values = joined(joined(left, atan2(y.lower, x.upper)), atan2(y.upper, x.upper));
    return abrupt_if(width(values) > widest_sigmoid, values);
}

static image binary_image(const rh_node *node, interval a, interval b)
{
    const bool do_overlap = a.lower < b.upper && b.lower < a.upper;
    switch (node->op) {
    case RH_OP_ADD: return abrupt_if(false, spanning(a.lower + b.lower, a.upper + b.upper));
    case RH_OP_SUB: return abrupt_if(false, spanning(a.lower - b.upper, a.upper - b.lower));
    case RH_OP_MUL:
        if (node->a == node->b) a = b = (interval){smallest(a), largest(a)};
        return abrupt_if(false, product(a, b));
    case RH_OP_DIV:
    case RH_OP_DIV_OR_ZERO: return abrupt_if(has_wide_ratio(b), product(a, reciprocal(b)));
    case RH_OP_POW: return power_image(a, b);
    case RH_OP_ATAN2: return angle_image(a, b);
    case RH_OP_MIN: return abrupt_if(do_overlap, (interval){fmin(a.lower, b.lower), fmin(a.upper, b.upper)});
    case RH_OP_MAX: return abrupt_if(do_overlap, (interval){fmax(a.lower, b.lower), fmax(a.upper, b.upper)});
    default: return abrupt_if(true, everything);
    }
}

/* The cubic with a curve's values and slopes at the ends of an interval, by its Bezier points, which enclose it. */
typedef struct {
    interval over;
    double points[4];
} cubic;

static cubic cubic_over(const rh_curve *curve, interval x)
{
    const double first = rh_curve_value(curve, x.lower), last = rh_curve_value(curve, x.upper), third = width(x) / 3;
    return (cubic){.over = x,
                   .points = {first, first + third * rh_curve_slope(curve, x.lower),
                              last - third * rh_curve_slope(curve, x.upper), last}};
}

static double cubic_at(const cubic *piece, double x)
{
    const double t = (x - piece->over.lower) / width(piece->over), s = 1 - t, *y = piece->points;
    return s * s * (s * y[0] + 3 * t * y[1]) + t * t * (3 * s * y[2] + t * y[3]);
}

static size_t first_knot_above(const rh_curve_info *info, double x)
{
    size_t low = 0, high = info->knot_count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (info->knots[middle] > x)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* What is abrupt in a curve is its distance from one cubic, taken at its knots and half way between them. */
static image curve_image(const rh_curve *curve, interval x)
{
    const rh_curve_info info = rh_curve_describe(curve);
    const double period = info.upper - info.lower;
    if (info.is_periodic && !(width(x) < period)) x = (interval){info.lower, info.upper};
    const bool passes_end = !info.is_periodic && (x.lower < info.lower || x.upper > info.upper);
    if (passes_end) x = (interval){fmax(x.lower, info.lower), fmin(x.upper, info.upper)};
    if (!(x.lower <= x.upper)) return abrupt_if(true, everything);
    double shift = info.is_periodic ? period * floor((x.lower - info.lower) / period) : 0;
    const cubic whole = cubic_over(curve, x);
    image result = {.values = spanning(whole.points[0], whole.points[3])};
    double from = x.lower;
    for (size_t knot = first_knot_above(&info, from - shift), count = 0; from < x.upper; knot++, count++) {
        if (count == MOST_KNOTS) return abrupt_if(true, everything);
        if (knot == info.knot_count) {
            knot = 1;
            shift += period;
        }
        const double to = fmin(info.knots[knot] + shift, x.upper), middle = (from + to) / 2;
        if (!(to > from)) continue;
        const cubic piece = cubic_over(curve, (interval){from, to});
        result.values = joined(joined(joined(result.values, piece.points[1]), piece.points[2]), piece.points[3]);
        result.abrupt = fmax(result.abrupt, fabs(cubic_at(&piece, middle) - cubic_at(&whole, middle)));
        result.abrupt = fmax(result.abrupt, fabs(piece.points[3] - cubic_at(&whole, to)));
        from = to;
    }
    if (result.abrupt <= curve_noise * largest(result.values)) result.abrupt = 0;
    return passes_end ? abrupt_if(true, result.values) : result;
}

static double abrupt_share(const node_range *operand)
{
    return operand->abrupt > 0 ? fmin(steepest_part * operand->abrupt / width(operand->values), 1) : 0;
}

/* What the operands' abrupt parts become in the result. */
static double inherited(rh_op op, const node_range *a, const node_range *b, interval values)
{
    if (op == RH_OP_ADD || op == RH_OP_SUB || op == RH_OP_NEG || op == RH_OP_ABS) return a->abrupt + b->abrupt;
    if (op == RH_OP_MUL) return times(a->abrupt, largest(b->values)) + times(b->abrupt, largest(a->values));
    return times(abrupt_share(a) + abrupt_share(b), width(values));
}

static node_range operate(const rh_ref_encloser *encloser, const rh_node *node)
{
    const node_range *a = &encloser->nodes[node->a], *b = &encloser->nodes[node->b];
    const image own = node->op == RH_OP_CURVE     ? curve_image(encloser->program->curves[node->index], a->values)
                      : rh_op_is_binary(node->op) ? binary_image(node, a->values, b->values)
                                                  : unary_image(node->op, a->values);
    node_range range = {.values = own.values,
                        .abrupt = fmin(own.abrupt + inherited(node->op, a, b, own.values), width(own.values)),
                        .inputs = a->inputs | b->inputs};
    if (range.abrupt > 0) range.abrupt_inputs = own.abrupt > 0 ? range.inputs : a->abrupt_inputs | b->abrupt_inputs;
    return range;
}

rh_ref_encloser *rh_ref_encloser_new(const rh_case *input, const rh_matrix *matrix, rh_pool *pool)
{
    rh_ref_encloser *encloser = RH_NEW(pool, rh_ref_encloser, 1);
    const rh_interpreter *program = rh_interpreter_of_matrix(input, matrix, pool);
    if (!encloser || !program) return NULL;
    *encloser = (rh_ref_encloser){.matrix = matrix,
                                  .program = program,
                                  .levels = input->levels,
                                  .nodes = RH_NEW(pool, node_range, program->graph.count)};
    return encloser->nodes ? encloser : NULL;
}

/* The least eigenvalue is bounded by Gershgorin's circles. */
static rh_ref_enclosure gather_elements(const rh_ref_encloser *encloser)
{
    rh_ref_enclosure enclosure = {.least = HUGE_VAL};
    double least_of_row[RH_MAX_LEVELS] = {0};
    for (size_t i = 0; i < encloser->program->output_count; i++) {
        const rh_element *element = &encloser->matrix->elements[i / 2];
        const node_range *part = &encloser->nodes[encloser->program->outputs[i]];
        if (element->row == element->column) {
            least_of_row[element->row] += part->values.lower;
        } else {
            least_of_row[element->row] -= largest(part->values);
            least_of_row[element->column] -= largest(part->values);
        }
        enclosure.size = fmax(enclosure.size, largest(part->values));
        enclosure.abrupt = fmax(enclosure.abrupt, part->abrupt);
        enclosure.axes |= part->abrupt_inputs;
    }
    for (size_t level = 0; level < encloser->levels; level++)
        enclosure.least = isnan(least_of_row[level]) ? -HUGE_VAL : fmin(enclosure.least, least_of_row[level]);
    return enclosure;
}

rh_ref_enclosure rh_ref_enclose(rh_ref_encloser *encloser, const rh_ref_box *box)
{
    const rh_graph *graph = &encloser->program->graph;
    for (size_t i = 0; i < graph->count; i++) {
        const rh_node *node = &graph->nodes[i];
        if (node->op == RH_OP_CONSTANT)
            encloser->nodes[i] = (node_range){.values = spanning(node->value, node->value)};
        else if (node->op == RH_OP_INPUT)
            encloser->nodes[i] =
                (node_range){.values = {box->lower[node->index], box->upper[node->index]}, .inputs = 1U << node->index};
        else
            encloser->nodes[i] = operate(encloser, node);
    }
    return gather_elements(encloser);
}
