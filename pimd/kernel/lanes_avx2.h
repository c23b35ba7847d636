/* AVX2's side of lanes.h. lanes_generic.h says what each function does. */
#ifndef RH_PIMD_KERNEL_LANES_AVX2_H
#define RH_PIMD_KERNEL_LANES_AVX2_H

#include <immintrin.h>
#include <sleef.h>

typedef __m256d mask;

#define VECTOR_MATH(name, accuracy) Sleef_##name##d4_##accuracy##avx2

INLINE mask less(vec a, vec b)
{
    return _mm256_cmp_pd(a, b, _CMP_LT_OQ);
}

INLINE mask equal(vec a, vec b)
{
    return _mm256_cmp_pd(a, b, _CMP_EQ_OQ);
}

INLINE mask both(mask a, mask b)
{
    return _mm256_and_pd(a, b);
}

INLINE mask except(mask a, mask b)
{
    return _mm256_andnot_pd(b, a);
}

INLINE bool any(mask m)
{
    return _mm256_movemask_pd(m) != 0;
}

INLINE vec pick(mask m, vec yes, vec no)
{
    return _mm256_blendv_pd(no, yes, m);
}

INLINE vec vec_min(vec a, vec b)
{
    return _mm256_min_pd(a, b);
}

INLINE vec vec_max(vec a, vec b)
{
    return _mm256_max_pd(a, b);
}

INLINE vec vec_floor(vec a)
{
    return _mm256_floor_pd(a);
}

INLINE vec vec_sqrt(vec a)
{
    return _mm256_sqrt_pd(a);
}

INLINE vec_single single_sqrt(vec_single a)
{
    return _mm256_sqrt_ps(a);
}

INLINE vec_bits wide_product(vec_bits a, uint32_t b)
{
    return (vec_bits)_mm256_mul_epu32((__m256i)a, _mm256_set1_epi64x(b));
}

INLINE void widen(vec_single a, vec out[2])
{
    const __m256 sorted = _mm256_permutevar8x32_ps(a, _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7));
    out[0] = _mm256_cvtps_pd(_mm256_castps256_ps128(sorted));
    out[1] = _mm256_cvtps_pd(_mm256_extractf128_ps(sorted, 1));
}

INLINE void load_quads(const double *base, const int32_t *at, vec out[4])
{
    for (size_t half = 0; half < 4; half += 2) {
        const __m256d a = _mm256_loadu2_m128d(base + at[2] + half, base + at[0] + half);
        const __m256d b = _mm256_loadu2_m128d(base + at[3] + half, base + at[1] + half);
        out[half] = _mm256_unpacklo_pd(a, b);
        out[half + 1] = _mm256_unpackhi_pd(a, b);
    }
}

#endif
