/* The side of lanes.h for any processor: the compiler's own vectors, which become SSE2 or NEON, and libm. */
#ifndef RH_PIMD_KERNEL_LANES_GENERIC_H
#define RH_PIMD_KERNEL_LANES_GENERIC_H

#include <math.h>

/* A yes or no for each lane. A comparison with NaN gives no. */
typedef vec_bits mask;

INLINE mask less(vec a, vec b)
{
    return (mask)(a < b);
}

INLINE mask equal(vec a, vec b)
{
    return (mask)(a == b);
}

INLINE mask both(mask a, mask b)
{
    return a & b;
}

/* a and not b */
INLINE mask except(mask a, mask b)
{
    return a & ~b;
}

INLINE bool any(mask m)
{
    return (m[0] | m[1]) != 0;
}

INLINE vec pick(mask m, vec yes, vec no)
{
    return (vec)(((vec_bits)yes & m) | ((vec_bits)no & ~m));
}

/* These two give b if either is NaN. */
INLINE vec vec_min(vec a, vec b)
{
    return pick(less(a, b), a, b);
}

INLINE vec vec_max(vec a, vec b)
{
    return pick(less(b, a), a, b);
}

INLINE vec vec_floor(vec a)
{
    return (vec){floor(a[0]), floor(a[1])};
}

INLINE vec vec_sqrt(vec a)
{
    return (vec){sqrt(a[0]), sqrt(a[1])};
}

INLINE vec_single single_sqrt(vec_single a)
{
    return (vec_single){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}

/* The low 32 bits of each lane times b, in full. */
INLINE vec_bits wide_product(vec_bits a, uint32_t b)
{
    return (vec_bits){(uint64_t)(uint32_t)a[0] * b, (uint64_t)(uint32_t)a[1] * b};
}

/* Each lane's two singles, as doubles. */
INLINE void widen(vec_single a, vec out[2])
{
    out[0] = (vec){(double)a[0], (double)a[2]};
    out[1] = (vec){(double)a[1], (double)a[3]};
}

/* out[i] holds base[at[lane] + i]. The vector builds load rows and transpose them, which beats a gather. */
INLINE void load_quads(const double *base, const int32_t *at, vec out[4])
{
    for (int i = 0; i < 4; i++)
        out[i] = (vec){base[at[0] + i], base[at[1] + i]};
}

#endif
