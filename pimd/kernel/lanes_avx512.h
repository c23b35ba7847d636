/* AVX-512's side of lanes.h. lanes_generic.h says what each function does. */
#ifndef RH_PIMD_KERNEL_LANES_AVX512_H
#define RH_PIMD_KERNEL_LANES_AVX512_H

#include <immintrin.h>
#include <sleef.h>

typedef __mmask8 mask;

#define VECTOR_MATH(name, accuracy) Sleef_##name##d8_##accuracy##avx512f

INLINE mask less(vec a, vec b)
{
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}

INLINE mask equal(vec a, vec b)
{
    return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ);
}

INLINE mask both(mask a, mask b)
{
    return a & b;
}

INLINE mask except(mask a, mask b)
{
    return a & (mask)~b;
}

INLINE bool any(mask m)
{
    return m != 0;
}

INLINE vec pick(mask m, vec yes, vec no)
{
    return _mm512_mask_blend_pd(m, no, yes);
}

INLINE vec vec_min(vec a, vec b)
{
    return _mm512_min_pd(a, b);
}

INLINE vec vec_max(vec a, vec b)
{
    return _mm512_max_pd(a, b);
}

INLINE vec vec_floor(vec a)
{
    return _mm512_roundscale_pd(a, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
}

INLINE vec vec_sqrt(vec a)
{
    return _mm512_sqrt_pd(a);
}

INLINE vec_single single_sqrt(vec_single a)
{
    return _mm512_sqrt_ps(a);
}

INLINE vec_bits wide_product(vec_bits a, uint32_t b)
{
    return (vec_bits)_mm512_mul_epu32((__m512i)a, _mm512_set1_epi64(b));
}

INLINE void widen(vec_single a, vec out[2])
{
    const __m512 sorted =
        _mm512_permutexvar_ps(_mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15), a);
    out[0] = _mm512_cvtps_pd(_mm512_castps512_ps256(sorted));
    out[1] = _mm512_cvtps_pd(_mm512_extractf32x8_ps(sorted, 1));
}

INLINE __m512d two_quads(const double *first, const double *second)
{
    return _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_load_pd(first)), _mm256_load_pd(second), 1);
}

INLINE void load_quads(const double *base, const int32_t *at, vec out[4])
{
    const __m512d a = two_quads(base + at[0], base + at[2]), b = two_quads(base + at[1], base + at[3]);
    const __m512d c = two_quads(base + at[4], base + at[6]), d = two_quads(base + at[5], base + at[7]);
    const __m512d even_low = _mm512_unpacklo_pd(a, b), odd_low = _mm512_unpackhi_pd(a, b);
    const __m512d even_high = _mm512_unpacklo_pd(c, d), odd_high = _mm512_unpackhi_pd(c, d);
    out[0] = _mm512_shuffle_f64x2(even_low, even_high, 0x88);
    out[1] = _mm512_shuffle_f64x2(odd_low, odd_high, 0x88);
    out[2] = _mm512_shuffle_f64x2(even_low, even_high, 0xdd);
    out[3] = _mm512_shuffle_f64x2(odd_low, odd_high, 0xdd);
}

#endif
