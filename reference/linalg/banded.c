#include "reference/linalg/banded.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

/* Products of smaller elements would be subnormal, which is slow. */
static const double least_element = 1e-280;

static size_t wrapped(rh_ref_band_shape shape, ptrdiff_t column)
{
    const ptrdiff_t count = (ptrdiff_t)shape.count;
    return (size_t)((column % count + count) % count);
}

/* A run of columns, from `first` to before `end`. */
typedef struct {
    ptrdiff_t first, end;
} run;

/* With no column twice, and none that does not exist. */
static run fitted(rh_ref_band_shape shape, size_t row, run columns)
{
    const ptrdiff_t count = (ptrdiff_t)shape.count;
    if (!shape.is_cyclic)
        return (run){columns.first > 0 ? columns.first : 0, columns.end < count ? columns.end : count};
    if (columns.end - columns.first <= count) return columns;
    return (run){(ptrdiff_t)row - count / 2, (ptrdiff_t)row - count / 2 + count};
}

static run around(rh_ref_band_shape shape, size_t row, size_t reach)
{
    return fitted(shape, row, (run){(ptrdiff_t)row - (ptrdiff_t)reach, (ptrdiff_t)(row + reach) + 1});
}

static bool allocate_row(rh_ref_banded *matrix, size_t row, run columns)
{
    const size_t count = (size_t)(columns.end - columns.first),
                 numbers = count * matrix->shape.size * matrix->shape.size;
    matrix->rows[row] =
        (rh_ref_band_row){.first = columns.first, .count = count, .blocks = RH_NEW(&matrix->pool, double, numbers)};
    return !matrix->pool.failed;
}

bool rh_ref_banded_zeros(rh_ref_banded *matrix, rh_ref_band_shape shape, const size_t *reach, size_t reach_all)
{
    rh_ref_banded_free(matrix);
    matrix->shape = shape;
    matrix->rows = RH_NEW(&matrix->pool, rh_ref_band_row, shape.count);
    bool fits = matrix->rows != NULL;
    for (size_t row = 0; row < shape.count && fits; row++)
        fits = allocate_row(matrix, row, around(shape, row, reach ? reach[row] : reach_all));
    return fits;
}

void rh_ref_banded_free(rh_ref_banded *matrix)
{
    rh_pool_free(&matrix->pool);
    *matrix = (rh_ref_banded){0};
}

double *rh_ref_banded_block(const rh_ref_banded *matrix, size_t row, size_t column)
{
    const rh_ref_band_row *held = &matrix->rows[row];
    const size_t place = wrapped(matrix->shape, (ptrdiff_t)column - held->first);
    return place < held->count ? held->blocks + place * matrix->shape.size * matrix->shape.size : NULL;
}

size_t rh_ref_banded_column(const rh_ref_banded *matrix, size_t row, size_t place)
{
    return wrapped(matrix->shape, matrix->rows[row].first + (ptrdiff_t)place);
}

static run widened(run columns, ptrdiff_t first, size_t count)
{
    const ptrdiff_t end = first + (ptrdiff_t)count;
    return (run){first < columns.first ? first : columns.first, end > columns.end ? end : columns.end};
}

static run columns_of_sum(const rh_ref_band_sum *sum, size_t row)
{
    const rh_ref_band_shape shape = sum->terms[0].left->shape;
    if (sum->is_near_only) return around(shape, row, 1);
    run columns = around(shape, row, 0);
    for (const rh_ref_band_term *term = sum->terms; term < sum->terms + 2 && term->left; term++) {
        const rh_ref_band_row *left = &term->left->rows[row];
        if (!term->right) columns = widened(columns, left->first, left->count);
        for (size_t place = 0; term->right && place < left->count; place++) {
            const size_t middle = rh_ref_banded_column(term->left, row, place);
            const ptrdiff_t turns = left->first + (ptrdiff_t)place - (ptrdiff_t)middle;
            columns = widened(columns, term->right->rows[middle].first + turns, term->right->rows[middle].count);
        }
    }
    return fitted(shape, row, columns);
}

/* to += factor * block * from, in the columns that both hold. With no block, to += factor * from. */
static void add_row(rh_ref_band_shape shape, double factor, const double *block, const rh_ref_band_row *from,
                    const rh_ref_band_row *to)
{
    const size_t area = shape.size * shape.size;
    const int size = (int)shape.size;
    for (size_t place = 0, length; place < from->count; place += length) {
        const size_t target = wrapped(shape, from->first + (ptrdiff_t)place - to->first);
        length = (target < to->count ? to->count : shape.count) - target;
        if (length > from->count - place) length = from->count - place;
        if (target >= to->count) continue;
        const double *in = from->blocks + place * area;
        double *out = to->blocks + target * area;
        if (block)
            cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, size, size * (int)length, size, factor, block, size,
                        in, size, 1, out, size);
        else
            cblas_daxpy((int)(area * length), factor, in, 1, out, 1);
    }
}

static void add_term(const rh_ref_band_term *term, size_t row, const rh_ref_band_row *to)
{
    const rh_ref_band_shape shape = term->left->shape;
    const rh_ref_band_row *left = &term->left->rows[row];
    if (!term->right) add_row(shape, term->factor, NULL, left, to);
    for (size_t place = 0; term->right && place < left->count; place++)
        add_row(shape, term->factor, left->blocks + place * shape.size * shape.size,
                &term->right->rows[rh_ref_banded_column(term->left, row, place)], to);
}

static double largest_of(const double *numbers, size_t count)
{
    return fabs(numbers[cblas_idamax((int)count, numbers, 1)]);
}

static bool is_negligible(const rh_ref_banded *matrix, const double *roots, double share, size_t row, size_t place)
{
    const size_t area = matrix->shape.size * matrix->shape.size, column = rh_ref_banded_column(matrix, row, place);
    const double least = fmax(share * roots[row] * roots[column], least_element);
    return column != row && largest_of(matrix->rows[row].blocks + place * area, area) < least;
}

/* From both ends of each run. */
static bool drop_negligible(rh_ref_banded *matrix, double share)
{
    const size_t area = matrix->shape.size * matrix->shape.size;
    double *roots = RH_NEW(&matrix->pool, double, matrix->shape.count);
    if (!roots) return false;
    for (size_t row = 0; row < matrix->shape.count; row++)
        roots[row] = sqrt(largest_of(rh_ref_banded_block(matrix, row, row), area));
    for (size_t row = 0; row < matrix->shape.count; row++) {
        rh_ref_band_row *held = &matrix->rows[row];
        while (is_negligible(matrix, roots, share, row, held->count - 1))
            held->count--;
        while (is_negligible(matrix, roots, share, row, 0))
            *held =
                (rh_ref_band_row){.first = held->first + 1, .count = held->count - 1, .blocks = held->blocks + area};
    }
    return true;
}

bool rh_ref_banded_evaluate(const rh_ref_band_sum *sum, rh_ref_banded *result)
{
    rh_ref_banded made = {.shape = sum->terms[0].left->shape};
    made.rows = RH_NEW(&made.pool, rh_ref_band_row, made.shape.count);
    bool fits = made.rows != NULL;
    for (size_t row = 0; row < made.shape.count && fits; row++) {
        fits = allocate_row(&made, row, columns_of_sum(sum, row));
        for (const rh_ref_band_term *term = sum->terms; fits && term < sum->terms + 2 && term->left; term++)
            add_term(term, row, &made.rows[row]);
    }
    fits = fits && (sum->is_near_only || drop_negligible(&made, sum->negligible));
    rh_ref_banded_free(result);
    *result = made;
    return fits;
}

void rh_ref_banded_scale(const rh_ref_banded *matrix, double factor)
{
    const size_t area = matrix->shape.size * matrix->shape.size;
    for (const rh_ref_band_row *row = matrix->rows; row < matrix->rows + matrix->shape.count; row++)
        cblas_dscal((int)(row->count * area), factor, row->blocks, 1);
}

double rh_ref_banded_largest(const rh_ref_banded *matrix)
{
    double most = 0;
    for (const rh_ref_band_row *row = matrix->rows; row < matrix->rows + matrix->shape.count; row++)
        most = fmax(most, largest_of(row->blocks, row->count * matrix->shape.size * matrix->shape.size));
    return most;
}

double rh_ref_banded_norm(const rh_ref_banded *matrix)
{
    const size_t size = matrix->shape.size;
    double most = 0;
    for (const rh_ref_band_row *row = matrix->rows; row < matrix->rows + matrix->shape.count; row++)
        for (size_t i = 0; i < size; i++)
            most = fmax(most, cblas_dasum((int)(row->count * size), row->blocks + i, (int)size));
    return most;
}

double rh_ref_banded_trace(const rh_ref_banded *a, const rh_ref_banded *b)
{
    const size_t size = a->shape.size;
    double sum = 0;
    for (size_t row = 0; row < a->shape.count; row++)
        for (size_t place = 0; place < a->rows[row].count; place++) {
            const double *left = a->rows[row].blocks + place * size * size;
            const double *right = rh_ref_banded_block(b, rh_ref_banded_column(a, row, place), row);
            double of_block = 0;
            for (size_t i = 0; right && i < size; i++)
                of_block += cblas_ddot((int)size, left + i * size, 1, right + i, (int)size);
            sum += of_block;
        }
    return sum;
}
