#include "reference/tree/tensor.h"

#include "reference/linalg/small_product.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WORK_PER_COLUMN = 64 };                          /* enough for LAPACK's blocked routines */
enum { TASK_MULTIPLICATIONS = 300000, MOST_TASKS = 8 }; /* a task takes some tens of microseconds at least */
static const double sparse_slowness = 8; /* an operation on a list of elements takes as long as so many of BLAS's */

/* The tensor as [before][along][after], with the first running fastest. */
typedef struct {
    size_t before, along, after;
} view;

static view view_along(rh_ref_shape shape, size_t leg)
{
    view seen = {.before = 1, .along = shape.legs[leg], .after = 1};
    for (size_t other = 0; other < RH_REF_LEGS; other++) {
        if (other < leg) seen.before *= shape.legs[other];
        if (other > leg) seen.after *= shape.legs[other];
    }
    return seen;
}

/* The part of the product from `first` to `end`: in rows if the leg is the last, and else in slabs. */
static void multiply_part(view seen, const double *matrix, double scale, const double *tensor, double *result,
                          size_t first, size_t end)
{
    const size_t slab = seen.before * seen.along;
    rh_ref_small_product product = {.inner = seen.along, .scale = scale};
    if (seen.before == 1) {
        product.rows = product.stride = seen.along;
        product.columns = end - first;
        product.left = matrix;
        product.right = tensor + first * slab;
        rh_ref_add_small_product(&product, result + first * slab);
        return;
    }
    product.rows = seen.after == 1 ? end - first : seen.before;
    product.stride = seen.before;
    product.columns = seen.along;
    product.right = matrix;
    product.is_right_turned = true;
    for (size_t i = first; i < (seen.after == 1 ? first + 1 : end); i++) {
        const size_t start = seen.after == 1 ? first : i * slab;
        product.left = tensor + start;
        rh_ref_add_small_product(&product, result + start);
    }
}

/* A large product is cut into tasks for any threads that are idle. The cuts do not depend on the threads, so neither
 * does the result. */
static void add_dense_product(view seen, const double *matrix, double scale, const double *tensor, double *result)
{
    const size_t length = seen.after == 1 && seen.before > 1 ? seen.before : seen.after;
    const size_t wanted = seen.before * seen.along * seen.along * seen.after / TASK_MULTIPLICATIONS;
    const size_t tasks = wanted < MOST_TASKS ? wanted : MOST_TASKS;
    if (tasks < 2 || length < tasks) {
        multiply_part(seen, matrix, scale, tensor, result, 0, length);
        return;
    }
#pragma omp taskloop grainsize(1)
    for (size_t task = 0; task < tasks; task++)
        multiply_part(seen, matrix, scale, tensor, result, length * task / tasks, length * (task + 1) / tasks);
}

static void add_sparse_product(view seen, const rh_ref_factor *factor, double scale, const double *tensor,
                               double *result)
{
    const size_t slab = seen.before * seen.along;
    for (const rh_ref_nonzero *element = factor->nonzeros; element < factor->nonzeros + factor->count; element++) {
        const double value = scale * element->value, *from = tensor + element->column * seen.before;
        double *to = result + element->row * seen.before;
        if (seen.before == 1)
            for (size_t i = 0; i < seen.after * slab; i += slab)
                to[i] += value * from[i];
        else
            for (size_t i = 0; i < seen.after * slab; i += slab)
                cblas_daxpy((int)seen.before, value, from + i, 1, to + i, 1);
    }
}

double rh_ref_tensor_add_product(rh_ref_shape shape, size_t leg, const rh_ref_factor *factor, double scale,
                                 const double *tensor, double *result)
{
    const view seen = view_along(shape, leg);
    const double size = (double)rh_ref_shape_size(shape);
    if (!factor) {
        cblas_daxpy((int)size, scale, tensor, 1, result, 1);
        return sparse_slowness * size;
    }
    if (factor->dense) {
        add_dense_product(seen, factor->dense, scale, tensor, result);
        return (2 * (double)seen.along + sparse_slowness) * size;
    }
    add_sparse_product(seen, factor, scale, tensor, result);
    return 2 * sparse_slowness * (double)(factor->count * seen.before * seen.after);
}

void rh_ref_tensor_transform(rh_ref_shape shape, size_t leg, const double *matrix, const double *tensor, double *result)
{
    memset(result, 0, rh_ref_shape_size(shape) * sizeof *result);
    add_dense_product(view_along(shape, leg), matrix, 1, tensor, result);
}

void rh_ref_tensor_map(rh_ref_shape shape, size_t leg, rh_ref_leg_map map, const double *tensor, double *result)
{
    const view seen = view_along(shape, leg);
    const int before = (int)seen.before, along = (int)seen.along, rows = (int)map.rows;
    if (before == 1) {
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, (int)seen.after, along, 1, map.matrix,
                    (int)map.stride, tensor, along, 0, result, rows);
        return;
    }
    for (size_t slab = 0; slab < seen.after; slab++)
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, before, rows, along, 1,
                    tensor + slab * seen.before * seen.along, before, map.matrix, (int)map.stride, 0,
                    result + slab * seen.before * map.rows, before);
}

void rh_ref_tensor_overlap(rh_ref_shape shape, size_t leg, const double *a, const double *b, double *overlap)
{
    const view seen = view_along(shape, leg);
    const int before = (int)seen.before, along = (int)seen.along;
    if (before == 1) {
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, along, along, (int)seen.after, 1, a, along, b, along, 0,
                    overlap, along);
        return;
    }
    for (size_t slab = 0, start = 0; slab < seen.after; slab++, start += seen.before * seen.along)
        cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, along, along, before, 1, a + start, before, b + start,
                    before, slab > 0, overlap, along);
}

size_t rh_ref_tensor_scratch(rh_ref_shape shape, size_t leg)
{
    return rh_ref_shape_size(shape) + (WORK_PER_COLUMN + 1) * shape.legs[leg];
}

/* Between the tensor and a matrix whose columns are the leg. */
static void rearrange(view seen, const double *from, double *to, bool is_to_matrix)
{
    for (size_t slab = 0; slab < seen.after; slab++)
        for (size_t column = 0; column < seen.along; column++) {
            const size_t in_tensor = (slab * seen.along + column) * seen.before;
            const size_t in_matrix = (column * seen.after + slab) * seen.before;
            const double *source = from + (is_to_matrix ? in_tensor : in_matrix);
            double *target = to + (is_to_matrix ? in_matrix : in_tensor);
            for (size_t i = 0; i < seen.before; i++)
                target[i] = source[i];
        }
}

/* These two routines of LAPACK fail only on wrong sizes. */
void rh_ref_tensor_split(rh_ref_shape shape, size_t leg, double *tensor, double *r, double *scratch)
{
    const view seen = view_along(shape, leg);
    const size_t height = seen.before * seen.after;
    const lapack_int rows = (lapack_int)height, columns = (lapack_int)seen.along;
    double *reflectors = scratch + rh_ref_shape_size(shape), *work = reflectors + seen.along;
    rearrange(seen, tensor, scratch, true);
    LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, rows, columns, scratch, rows, reflectors, work, WORK_PER_COLUMN * columns);
    for (size_t column = 0; column < seen.along; column++)
        for (size_t row = 0; row < seen.along; row++)
            r[column * seen.along + row] = row <= column ? scratch[column * height + row] : 0;
    LAPACKE_dorgqr_work(LAPACK_COL_MAJOR, rows, columns, columns, scratch, rows, reflectors, work,
                        WORK_PER_COLUMN * columns);
    rearrange(seen, scratch, tensor, false);
}

void rh_ref_singular_values(size_t size, const double *matrix, double *values, double *scratch)
{
    const lapack_int rows = (lapack_int)size;
    memcpy(scratch, matrix, size * size * sizeof *scratch);
    if (LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, 'N', 'N', rows, rows, scratch, rows, values, NULL, 1, NULL, 1,
                            scratch + size * size, WORK_PER_COLUMN * rows) == 0)
        return;
    for (size_t i = 0; i < size; i++)
        values[i] = (double)NAN;
}

bool rh_ref_tensor_directions(rh_ref_shape shape, size_t leg, const double *tensor, double *values, double *directions)
{
    const view seen = view_along(shape, leg);
    const lapack_int rows = (lapack_int)(seen.before * seen.after), columns = (lapack_int)seen.along;
    double *matrix = malloc((rh_ref_shape_size(shape) + seen.along) * sizeof *matrix);
    if (!matrix) return false;
    rearrange(seen, tensor, matrix, true);
    memset(values, 0, seen.along * sizeof *values);
    const lapack_int failure = LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'N', 'A', rows, columns, matrix, rows, values, NULL, 1,
                                              directions, columns, matrix + rh_ref_shape_size(shape));
    free(matrix);
    return failure == 0;
}
