/* The kinetic matrices come from FFTW once. On some dozens of points a matrix product then beats a pair of transforms,
 * and it can skip the points that were dropped. */
#include "reference/operator/along_axis.h"

#include "reference/linalg/block.h"

#include <cblas.h>
#include <string.h>

/* The part of a matrix that acts on one line. */
typedef struct {
    const rh_ref_line *line;
    const double *corner; /* the element for the line's first plane */
    size_t stride;
} line_matrix;

static size_t corner_of(const rh_ref_grid_axis *axis, const rh_ref_line *line)
{
    return line->first_plane * (axis->plane_count + 1);
}

static void gather(const rh_ref_line *line, const rh_ref_line_scratch *scratch, const double *block)
{
    const size_t run = scratch->run;
    for (size_t i = 0; i < line->length; i++)
        if (line->points[i] == RH_REF_NO_POINT)
            memset(scratch->gathered + i * run, 0, run * sizeof *block);
        else
            memcpy(scratch->gathered + i * run, block + (size_t)line->points[i] * run, run * sizeof *block);
}

static void add_by_blas(const line_matrix *matrix, const rh_ref_line_scratch *scratch, double *out)
{
    const rh_ref_line *line = matrix->line;
    const int length = (int)line->length, run = (int)scratch->run;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, run, length, length, 1, scratch->gathered, run,
                matrix->corner, (int)matrix->stride, 0, scratch->product, run);
    for (size_t i = 0; i < line->length; i++)
        if (line->points[i] != RH_REF_NO_POINT)
            cblas_daxpy(run, 1, scratch->product + i * scratch->run, 1, out + (size_t)line->points[i] * scratch->run,
                        1);
}

#ifdef __x86_64__
#include <immintrin.h>

enum {
    REGISTER_ROWS = 3,      /* of the product, that stay in registers together */
    LONGEST_SHORT_LINE = 96 /* up to here, a line does not repay the packing that BLAS does */
};

__attribute__((target("avx512f"))) static void multiply_rows_avx512(size_t length,
                                                                    const double *const rows[REGISTER_ROWS],
                                                                    const double *in, size_t run,
                                                                    double *const out[REGISTER_ROWS])
{
    typedef double half __attribute__((vector_size(RH_REF_LANES / 2 * sizeof(double)), aligned(8), may_alias));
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

/* Three rows of four vectors, with a factor for each row and one operand, fill the sixteen registers. */
__attribute__((target("avx2,fma"))) static void multiply_rows_avx2(size_t length,
                                                                   const double *const rows[REGISTER_ROWS],
                                                                   const double *in, size_t run,
                                                                   double *const out[REGISTER_ROWS])
{
    enum { WIDTH = sizeof(__m256d) / sizeof(double), VECTORS = RH_REF_LANES / WIDTH };
    __m256d sums[REGISTER_ROWS][VECTORS] = {0};
    for (size_t k = 0; k < length; k++, in += run) {
#pragma GCC unroll 4
        for (size_t vector = 0; vector < VECTORS; vector++) {
            const __m256d x = _mm256_loadu_pd(in + vector * WIDTH);
#pragma GCC unroll 3
            for (size_t row = 0; row < REGISTER_ROWS; row++)
                sums[row][vector] = _mm256_fmadd_pd(_mm256_set1_pd(rows[row][k]), x, sums[row][vector]);
        }
    }
#pragma GCC unroll 12
    for (size_t i = 0; i < (size_t)REGISTER_ROWS * VECTORS; i++) {
        double *to = out[i / VECTORS] + i % VECTORS * WIDTH;
        _mm256_storeu_pd(to, _mm256_add_pd(_mm256_loadu_pd(to), sums[i / VECTORS][i % VECTORS]));
    }
}

/* Rows that belong to no point go to the scratch. */
static void add_in_registers(const line_matrix *matrix, const rh_ref_line_scratch *scratch, double *out)
{
    const rh_ref_line *line = matrix->line;
    __typeof__(multiply_rows_avx2) *const multiply_rows =
        __builtin_cpu_supports("avx512f") ? multiply_rows_avx512 : multiply_rows_avx2;
    for (size_t first = 0; first < line->length; first += REGISTER_ROWS) {
        const double *rows[REGISTER_ROWS];
        double *to[REGISTER_ROWS];
        for (size_t row = 0, i = first; row < REGISTER_ROWS; row++, i++) {
            const bool is_point = i < line->length && line->points[i] != RH_REF_NO_POINT;
            rows[row] = matrix->corner + (is_point ? i : 0) * matrix->stride;
            to[row] = is_point ? out + (size_t)line->points[i] * scratch->run : scratch->product;
        }
        for (size_t offset = 0; offset < scratch->run; offset += RH_REF_LANES)
            multiply_rows(line->length, rows, scratch->gathered + offset, scratch->run,
                          (double *const[]){to[0] + offset, to[1] + offset, to[2] + offset});
    }
}
#endif

/* out += matrix times what was last gathered. */
static void add_product(const rh_ref_grid_axis *axis, const rh_ref_line *line, const rh_ref_line_scratch *scratch,
                        const double *matrix, double *out)
{
    const line_matrix part = {.line = line, .corner = matrix + corner_of(axis, line), .stride = axis->plane_count};
#ifdef __x86_64__
    if (line->length <= LONGEST_SHORT_LINE && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        add_in_registers(&part, scratch, out);
        return;
    }
#endif
    add_by_blas(&part, scratch, out);
}

void rh_ref_along_add(const rh_ref_grid_axis *axis, const rh_ref_line_scratch *scratch, const double *matrix,
                      const double *in, double *out)
{
    for (const rh_ref_line *line = axis->lines; line < axis->lines + axis->line_count; line++) {
        gather(line, scratch, in);
        add_product(axis, line, scratch, matrix, out);
    }
}

void rh_ref_along_apply(const rh_ref_grid_axis *axis, const rh_ref_line_scratch *scratch, const double *matrix,
                        const double *in, double *out)
{
    const size_t run = scratch->run;
    for (const rh_ref_line *line = axis->lines; line < axis->lines + axis->line_count; line++) {
        gather(line, scratch, in);
        for (size_t i = 0; i < line->length; i++)
            if (line->points[i] != RH_REF_NO_POINT) memset(out + (size_t)line->points[i] * run, 0, run * sizeof *out);
        add_product(axis, line, scratch, matrix, out);
    }
}

void rh_ref_along_reduce(const rh_ref_grid_axis *axis, const rh_ref_line_scratch *scratch, const double *block,
                         double *sum)
{
    const int run = (int)scratch->run;
    for (const rh_ref_line *line = axis->lines; line < axis->lines + axis->line_count; line++) {
        const int length = (int)line->length;
        gather(line, scratch, block);
        cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, length, length, run, 1, scratch->gathered, run,
                    scratch->gathered, run, 1, sum + corner_of(axis, line), (int)axis->plane_count);
    }
}
