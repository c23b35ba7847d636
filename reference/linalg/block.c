#include "reference/linalg/block.h"

#include <math.h>
#include <string.h>

enum { TILE_ROWS = 64 }; /* these stay in the first cache while their lanes are written out */

void rh_ref_block_load(size_t rows, const double *vectors, size_t count, double *block)
{
    for (size_t row = 0; row < rows; row++)
        for (size_t lane = 0; lane < RH_REF_LANES; lane++)
            block[row * RH_REF_LANES + lane] = lane < count ? vectors[lane * rows + row] : 0;
}

void rh_ref_block_store(size_t rows, const double *block, size_t count, double *vectors)
{
    for (size_t first = 0; first < rows; first += TILE_ROWS)
        for (size_t lane = 0; lane < RH_REF_LANES && lane < count; lane++)
            for (size_t row = first; row < first + TILE_ROWS && row < rows; row++)
                vectors[lane * rows + row] = block[row * RH_REF_LANES + lane];
}

void rh_ref_block_clear(size_t rows, double *block)
{
    memset(block, 0, rows * RH_REF_LANES * sizeof *block);
}

void rh_ref_block_dot(size_t rows, const double *a, const double *b, double dot[RH_REF_LANES])
{
    double sum[RH_REF_LANES] = {0};
    for (size_t i = 0; i < rows * RH_REF_LANES; i += RH_REF_LANES)
#pragma GCC unroll 16
        for (size_t lane = 0; lane < RH_REF_LANES; lane++)
            sum[lane] += a[i + lane] * b[i + lane];
    memcpy(dot, sum, sizeof sum);
}

/* Here and below, the factors are copied so that the compiler knows that the loop cannot change them. */
void rh_ref_block_cross(size_t rows, const double *a, const double *b, double cross[RH_REF_LANES])
{
    double sum[RH_REF_LANES] = {0};
    for (size_t i = 0; i < rows * RH_REF_LANES; i += 2 * (size_t)RH_REF_LANES)
#pragma omp simd
        for (size_t lane = 0; lane < RH_REF_LANES; lane++)
            sum[lane] += a[i + lane] * b[i + RH_REF_LANES + lane] - a[i + RH_REF_LANES + lane] * b[i + lane];
    memcpy(cross, sum, sizeof sum);
}

void rh_ref_block_add(size_t rows, const double factor[RH_REF_LANES], const double *in, double *out)
{
    double copy[RH_REF_LANES];
    memcpy(copy, factor, sizeof copy);
    for (size_t i = 0; i < rows * RH_REF_LANES; i += RH_REF_LANES)
#pragma omp simd
        for (size_t lane = 0; lane < RH_REF_LANES; lane++)
            out[i + lane] += copy[lane] * in[i + lane];
}

void rh_ref_block_scale(size_t rows, const double factor[RH_REF_LANES], double *block)
{
    double copy[RH_REF_LANES];
    memcpy(copy, factor, sizeof copy);
    for (size_t i = 0; i < rows * RH_REF_LANES; i += RH_REF_LANES)
#pragma omp simd
        for (size_t lane = 0; lane < RH_REF_LANES; lane++)
            block[i + lane] *= copy[lane];
}

/* SplitMix64 on a counter, after Steele, Lea and Flood, OOPSLA 2014. Each seed has 2^40 numbers of its own. */
void rh_ref_fill_random(uint64_t seed, size_t count, double *numbers)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = ((seed << 40) + i + 1) * 0x9e3779b97f4a7c15U;
        bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
        bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
        numbers[i] = (double)(int64_t)bits * (sqrt(3) * 0x1p-63);
    }
}
