/* Arithmetic on blocks of vectors, lane by lane. */
#include "reference/block.h"

#include <string.h>

enum { TILE = 64 }; /* rows that stay in the cache while their lanes are written out */

void rh_ref_block_load(size_t rows, const double *vectors, size_t count, double *block)
{
    for (size_t row = 0; row < rows; row++)
        for (size_t lane = 0; lane < RH_LANES; lane++)
            block[row * RH_LANES + lane] = lane < count ? vectors[lane * rows + row] : 0;
}

void rh_ref_block_store(size_t rows, const double *block, size_t count, double *vectors)
{
    for (size_t first = 0; first < rows; first += TILE)
        for (size_t lane = 0; lane < RH_LANES && lane < count; lane++)
            for (size_t row = first; row < first + TILE && row < rows; row++)
                vectors[lane * rows + row] = block[row * RH_LANES + lane];
}

void rh_ref_block_dot(size_t rows, const double *a, const double *b, double dot[RH_LANES])
{
    double sum[RH_LANES] = {0};
    for (size_t i = 0; i < rows * RH_LANES; i += RH_LANES)
#pragma GCC unroll 16
        for (size_t lane = 0; lane < RH_LANES; lane++)
            sum[lane] += a[i + lane] * b[i + lane];
    memcpy(dot, sum, sizeof sum);
}

void rh_ref_block_add(size_t rows, const double *scale, const double *factor, const double *in, double *out)
{
    double own[RH_LANES], other[RH_LANES];
    for (size_t lane = 0; lane < RH_LANES; lane++) {
        own[lane] = scale ? scale[lane] : 1;
        other[lane] = factor[lane];
    }
    for (size_t i = 0; i < rows * RH_LANES; i += RH_LANES)
#pragma omp simd
        for (size_t lane = 0; lane < RH_LANES; lane++)
            out[i + lane] = own[lane] * out[i + lane] + other[lane] * in[i + lane];
}
