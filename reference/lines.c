/* Matrices that act along one axis of the grid, line by line. The kinetic matrices come from FFTW once; on some dozens
 * of points a matrix product then beats a pair of transforms, and it can skip the points that were dropped. */
#include "reference/operator.h"

#include <cblas.h>
#include <string.h>

/* `matrix` points at the element for the line's first plane. `run` is the count of numbers at one point of a block. */
typedef struct {
    const rh_ref_line *line;
    const double *matrix;
    size_t stride, run;
} line_product;

static void gather(const rh_ref_line *line, size_t run, const double *block, double *gathered)
{
    for (size_t i = 0; i < line->length; i++)
        if (line->points[i] == RH_NO_POINT)
            memset(gathered + i * run, 0, run * sizeof *block);
        else
            memcpy(gathered + i * run, block + (size_t)line->points[i] * run, run * sizeof *block);
}

static void add_by_blas(const line_product *p, const rh_ref_workspace *work, double *out)
{
    const int n = (int)p->line->length, run = (int)p->run;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, run, n, n, 1, work->gathered, run, p->matrix, (int)p->stride,
                0, work->product, run);
    for (size_t i = 0; i < p->line->length; i++)
        if (p->line->points[i] != RH_NO_POINT)
            cblas_daxpy(run, 1, work->product + i * p->run, 1, out + (size_t)p->line->points[i] * p->run, 1);
}

#ifdef __x86_64__
__attribute__((target("avx512f"))) static void multiply_rows(size_t length, const double *const rows[3],
                                                             const double *in, size_t run, double *const out[3])
{
    typedef double half __attribute__((vector_size(RH_LANES / 2 * sizeof(double)), aligned(8), may_alias));
    half a0 = {0}, a1 = {0}, b0 = {0}, b1 = {0}, c0 = {0}, c1 = {0};
    for (size_t k = 0; k < length; k++, in += run) {
        const half *x = (const half *)in;
        a0 += rows[0][k] * x[0];
        a1 += rows[0][k] * x[1];
        b0 += rows[1][k] * x[0];
        b1 += rows[1][k] * x[1];
        c0 += rows[2][k] * x[0];
        c1 += rows[2][k] * x[1];
    }
    half *a = (half *)out[0], *b = (half *)out[1], *c = (half *)out[2];
    a[0] += a0;
    a[1] += a1;
    b[0] += b0;
    b[1] += b1;
    c[0] += c0;
    c[1] += c1;
}

/* Short lines do not repay the packing that BLAS does. With AVX-512, three rows of the product fit in registers. */
static void add_product(const line_product *p, const rh_ref_workspace *work, double *out)
{
    const rh_ref_line *line = p->line;
    if (line->length > 96 || !__builtin_cpu_supports("avx512f")) {
        add_by_blas(p, work, out);
        return;
    }
    for (size_t first = 0; first < line->length; first += 3) {
        const double *rows[3];
        double *to[3];
        for (size_t r = 0, i = first; r < 3; r++, i++) {
            const bool is_point = i < line->length && line->points[i] != RH_NO_POINT;
            rows[r] = p->matrix + (is_point ? i : 0) * p->stride;
            to[r] = is_point ? out + (size_t)line->points[i] * p->run : work->product;
        }
        for (size_t c = 0; c < p->run; c += RH_LANES)
            multiply_rows(line->length, rows, work->gathered + c, p->run,
                          (double *const[]){to[0] + c, to[1] + c, to[2] + c});
    }
}
#else
#define add_product add_by_blas
#endif

static void along_axis(const rh_ref_operator *op, const rh_ref_workspace *work, size_t j, const double *matrix,
                       const double *in, double *out, bool adds)
{
    const rh_ref_axis *axis = &op->grid->axes[j];
    const size_t run = op->width * RH_LANES;
    for (const rh_ref_line *line = axis->lines; line < axis->lines + axis->line_count; line++) {
        gather(line, run, in, work->gathered);
        for (size_t i = 0; i < line->length && !adds; i++)
            if (line->points[i] != RH_NO_POINT) memset(out + (size_t)line->points[i] * run, 0, run * sizeof *out);
        const double *corner = matrix + line->first_plane * (axis->plane_count + 1);
        add_product(&(line_product){line, corner, axis->plane_count, run}, work, out);
    }
}

void rh_ref_operator_add_along(const rh_ref_operator *op, const rh_ref_workspace *work, size_t axis,
                               const double *matrix, const double *in, double *out)
{
    along_axis(op, work, axis, matrix, in, out, true);
}

void rh_ref_operator_root(const rh_ref_operator *op, const rh_ref_workspace *work, const double *in, double *out)
{
    for (size_t j = 0; j < op->grid->dimension; j++)
        along_axis(op, work, j, op->along[j].kinetic, j == 0 ? in : out, out, false);
}

void rh_ref_operator_reduce(const rh_ref_operator *op, const rh_ref_workspace *work, size_t axis, const double *block,
                            double *sum)
{
    const rh_ref_axis *a = &op->grid->axes[axis];
    const size_t run = op->width * RH_LANES;
    for (const rh_ref_line *line = a->lines; line < a->lines + a->line_count; line++) {
        gather(line, run, block, work->gathered);
        cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, (int)line->length, (int)line->length, (int)run, 1,
                    work->gathered, (int)run, work->gathered, (int)run, 1,
                    sum + line->first_plane * (a->plane_count + 1), (int)a->plane_count);
    }
}
