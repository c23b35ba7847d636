/* Within a cell the function is taken to be linear, so the cell's weight is spread over the bins, and the error is of
 * second order in its size. The slopes are the harmonic means of the differences on either side, and 0 where those
 * disagree in sign: van Leer, J. Comput. Phys. 14, 361 (1974). So a jump is not smeared over the bins between its
 * sides, and no weight passes the function's least or greatest value. */
#include "reference/distribution/binning.h"

#include "reference/problem/messages.h"

#include <math.h>

static const double outside_range = 1e-7;  /* the most weight; a profile then reaches up some 15 kT */
static const double most_undefined = 1e-5; /* weight, as for the potential */
static const double abrupt_ratio = 3;      /* between the differences on two sides: a jump, a kink or a turning point */
static const double range_rounding = 1e-9; /* of a round unit; and the least range, relative to the values */
enum { RANGE_DIGITS = 2, OCTAVES = 200 };  /* a cell's weight counts down to 2^-OCTAVES */

typedef struct {
    const rh_ref_problem *problem;
    const rh_ref_field *field;
    size_t cells;
    double volume;
    double *values; /* [cell]; NAN where it is not finite */
    double undefined;
} binner;

static double weight_of(const binner *in, size_t cell)
{
    double sum = 0;
    for (size_t level = 0; level < in->field->depth; level++)
        sum += in->field->values[level * in->cells + cell];
    return fabs(sum) * in->volume;
}

static rh_status evaluate(binner *in, double complex *matrix, rh_error *error)
{
    const rh_quantity *observable = in->problem->settings.density_observable;
    for (size_t cell = 0; cell < in->cells; cell++) {
        double position[RH_REF_AXES];
        rh_ref_field_position(in->field, cell, position);
        if (!observable || rh_ref_matrix_at(in->problem, observable->index, position, matrix)) {
            in->values[cell] = observable ? creal(matrix[0]) : position[0];
            continue;
        }
        in->values[cell] = (double)NAN;
        in->undefined += weight_of(in, cell);
        if (in->undefined > most_undefined) return rh_ref_refuse_not_finite(in->problem, position, error);
    }
    return RH_OK;
}

/* The cells that are lighter than this weigh less than `outside_range` together. */
static double least_weight(const binner *in)
{
    double in_octave[OCTAVES] = {0}, sum = 0;
    for (size_t cell = 0; cell < in->cells; cell++) {
        const double weight = weight_of(in, cell);
        if (weight > ldexp(1, 1 - OCTAVES)) in_octave[weight < 1 ? -ilogb(weight) : 0] += weight;
    }
    int octave = OCTAVES - 1;
    while (octave > 0 && (sum += in_octave[octave]) < outside_range)
        octave--;
    return ldexp(1, -octave);
}

static rh_status choose_range(const binner *in, rh_ref_cells *bins, rh_error *error)
{
    const double lightest = least_weight(in);
    double least = HUGE_VAL, greatest = -HUGE_VAL;
    for (size_t cell = 0; cell < in->cells; cell++) {
        if (weight_of(in, cell) < lightest) continue;
        least = fmin(least, in->values[cell]);
        greatest = fmax(greatest, in->values[cell]);
    }
    const rh_quantity *observable = in->problem->settings.density_observable;
    if (!(greatest - least > range_rounding * fabs(least)) || isinf(greatest - least))
        return RH_FAIL(error, RH_BAD_INPUT, "%s: %s has no distribution to put in bins: it runs from %.10g to %.10g",
                       in->problem->input->path, observable->name, least, greatest);
    const double unit = pow(10, round(log10(greatest - least)) - RANGE_DIGITS);
    bins->lower = fmin(unit * floor(least / unit + range_rounding), least) + 0;
    bins->upper = fmax(unit * ceil(greatest / unit - range_rounding), greatest);
    return RH_OK;
}

/* The function over one cell is its value at the centre plus two even spreads: that along the steepest axis, and one
 * with the variance of all the others. */
typedef struct {
    double wide, narrow;
    double abrupt; /* how far it may be from that */
} spread;

static spread spread_in(const binner *in, size_t cell)
{
    const double *values = in->values;
    spread found = {0};
    double squares = 0;
    for (size_t axis = 0, stride = 1; axis < in->field->dimension; stride *= in->field->axes[axis++].count) {
        const size_t count = in->field->axes[axis].count, place = cell / stride % count;
        double below = place > 0 ? values[cell] - values[cell - stride] : 0;
        double above = place + 1 < count ? values[cell + stride] - values[cell] : 0;
        if (isnan(below)) below = 0;
        if (isnan(above)) above = 0;
        const double width = below * above > 0 ? 2 / (1 / fabs(below) + 1 / fabs(above)) : 0;
        if (fabs(above - below) > (abrupt_ratio - 1) * fmin(fabs(above), fabs(below)))
            found.abrupt += fabs(above - below);
        found.wide = fmax(found.wide, width);
        squares += width * width;
    }
    found.narrow = fmin(sqrt(fmax(squares - found.wide * found.wide, 0)), found.wide);
    if (found.narrow == found.wide) found.wide = found.narrow = sqrt(squares / 2);
    return found;
}

/* The share of the cell in which the function exceeds its central value by less than this. */
static double share_below(spread shape, double excess)
{
    const double inside = (shape.wide + shape.narrow) / 2 - fabs(excess);
    const double beyond = inside <= 0             ? 0
                          : inside < shape.narrow ? inside / shape.wide * inside / shape.narrow / 2
                                                  : (inside - shape.narrow / 2) / shape.wide;
    return excess > 0 ? 1 - beyond : beyond;
}

/* The nearest bin. */
static size_t bin_of(rh_ref_cells bins, double value)
{
    return (size_t)fmin(fmax((value - bins.lower) / rh_ref_cell_width(bins), 0), (double)bins.count - 1);
}

static void add_cell(const binner *in, size_t cell, rh_ref_table *table)
{
    const rh_ref_cells bins = table->cells;
    const double value = in->values[cell], width = rh_ref_cell_width(bins);
    const spread shape = spread_in(in, cell);
    const double reach = (shape.wide + shape.narrow) / 2;
    if (value + reach < bins.lower || value - reach > bins.upper) return;
    const size_t first = bin_of(bins, value - reach), last = bin_of(bins, value + reach);
    for (size_t bin = first; bin <= last; bin++) {
        const double start = bins.lower + (double)bin * width - value;
        const double share = reach > 0 ? share_below(shape, start + width) - share_below(shape, start) : 1;
        for (size_t level = 0; level < in->field->depth; level++)
            table->density[level * bins.count + bin] +=
                share * in->volume / width * in->field->values[level * in->cells + cell];
    }
    /* Two sets of cells may put a jump in the same wrong place. */
    if (shape.abrupt == 0 || bin_of(bins, value - reach - shape.abrupt) == bin_of(bins, value + reach + shape.abrupt))
        return;
    for (size_t bin = first; bin <= last; bin++)
        table->doubts[bin] += weight_of(in, cell) / width * shape.abrupt / (shape.abrupt + 2 * reach);
}

static rh_status fill_table(binner *in, rh_ref_table *table, double complex *matrix, rh_error *error)
{
    RH_TRY(evaluate(in, matrix, error));
    if (table->cells.lower == table->cells.upper) RH_TRY(choose_range(in, &table->cells, error));
    for (size_t cell = 0; cell < in->cells; cell++)
        if (!isnan(in->values[cell])) add_cell(in, cell, table);
    for (size_t bin = 0; bin < table->cells.count; bin++)
        table->doubts[bin] += in->undefined / rh_ref_cell_width(table->cells);
    return rh_ref_problem_poll(in->problem, error);
}

rh_status rh_ref_bin(const rh_ref_problem *problem, const rh_ref_field *field, rh_ref_table *table, rh_pool *pool,
                     rh_error *error)
{
    rh_pool scratch = {0};
    binner in = {
        .problem = problem, .field = field, .cells = rh_ref_field_cells(field), .volume = rh_ref_field_volume(field)};
    in.values = RH_NEW(&scratch, double, in.cells);
    double complex *matrix = RH_NEW(&scratch, double complex, problem->levels * problem->levels);
    table->density = RH_NEW(pool, double, field->depth * table->cells.count);
    table->doubts = RH_NEW(pool, double, table->cells.count);
    const rh_status status =
        scratch.failed || pool->failed ? (rh_status)RH_OUT_OF_MEMORY(error) : fill_table(&in, table, matrix, error);
    rh_pool_free(&scratch);
    return status;
}
