#include "reference/linalg/small_product.h"

#include <cblas.h>

static void add_by_blas(const rh_ref_small_product *product, double *result)
{
    const bool is_turned = product->is_right_turned;
    cblas_dgemm(CblasColMajor, CblasNoTrans, is_turned ? CblasTrans : CblasNoTrans, (int)product->rows,
                (int)product->columns, (int)product->inner, product->scale, product->left, (int)product->stride,
                product->right, (int)(is_turned ? product->columns : product->inner), 1, result, (int)product->stride);
}

#ifdef __x86_64__
#include <immintrin.h>

/* A block of three vectors by four columns, with its operands, fills the sixteen registers. */
enum { WIDTH = 4, VECTORS = 3, COLUMNS = 4 };
enum { LONGEST_INNER = 64 }; /* past this, packing repays itself */

#define WITH_AVX2 __attribute__((target("avx2,fma")))

/* The block from that row and column on. Its last vector is masked, and columns past the end repeat the last one. */
static inline WITH_AVX2 __attribute__((always_inline)) void add_block(const rh_ref_small_product *product, size_t row,
                                                                      size_t column, size_t vectors, double *result)
{
    const size_t rest = product->rows - row - (vectors - 1) * WIDTH, stride = product->stride;
    const __m256i mask = _mm256_cmpgt_epi64(_mm256_set1_epi64x((long long)rest), _mm256_setr_epi64x(0, 1, 2, 3));
    const size_t down = product->is_right_turned ? product->columns : 1;
    const size_t across = product->is_right_turned ? 1 : product->inner;
    const double *right[COLUMNS], *left = product->left + row;
#pragma GCC unroll 4
    for (size_t j = 0; j < COLUMNS; j++)
        right[j] = product->right + (column + j < product->columns ? column + j : column) * across;
    __m256d sums[COLUMNS][VECTORS] = {0};
    for (size_t k = 0; k < product->inner; k++, left += stride) {
        __m256d x[VECTORS];
#pragma GCC unroll 3
        for (size_t v = 0; v < vectors; v++)
            x[v] = v + 1 < vectors ? _mm256_loadu_pd(left + v * WIDTH) : _mm256_maskload_pd(left + v * WIDTH, mask);
#pragma GCC unroll 4
        for (size_t j = 0; j < COLUMNS; j++) {
            const __m256d factor = _mm256_set1_pd(right[j][k * down]);
#pragma GCC unroll 3
            for (size_t v = 0; v < vectors; v++)
                sums[j][v] = _mm256_fmadd_pd(x[v], factor, sums[j][v]);
        }
    }
    const __m256d scale = _mm256_set1_pd(product->scale);
#pragma GCC unroll 4
    for (size_t j = 0; j < COLUMNS; j++) {
        if (column + j == product->columns) return;
#pragma GCC unroll 3
        for (size_t v = 0; v < vectors; v++) {
            double *to = result + (column + j) * stride + row + v * WIDTH;
            if (v + 1 < vectors || rest >= WIDTH) {
                _mm256_storeu_pd(to, _mm256_fmadd_pd(scale, sums[j][v], _mm256_loadu_pd(to)));
                continue;
            }
            /* A masked store is slow on AMD's processors. */
            const __m256d last = scale * sums[j][v];
            to[0] += last[0];
            if (rest > 1) to[1] += last[1];
            if (rest > 2) to[2] += last[2];
        }
    }
}

static WITH_AVX2 void add_in_registers(const rh_ref_small_product *product, double *result)
{
    for (size_t row = 0, vectors; row < product->rows; row += vectors * WIDTH) {
        const size_t left = (product->rows - row + WIDTH - 1) / WIDTH;
        vectors = left <= VECTORS ? left : left == VECTORS + 1 ? 2 : VECTORS;
        for (size_t column = 0; column < product->columns; column += COLUMNS)
            if (vectors == VECTORS)
                add_block(product, row, column, VECTORS, result);
            else if (vectors == 2)
                add_block(product, row, column, 2, result);
            else
                add_block(product, row, column, 1, result);
    }
}
#endif

void rh_ref_add_small_product(const rh_ref_small_product *product, double *result)
{
#ifdef __x86_64__
    if (product->inner <= LONGEST_INNER && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        add_in_registers(product, result);
        return;
    }
#endif
    add_by_blas(product, result);
}
