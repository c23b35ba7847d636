/* The vector type: one double for each replica of a group. C's operators work on it lane by lane.
 * All that differs between instruction sets is in the three headers named here. */
#ifndef RH_PIMD_KERNEL_LANES_H
#define RH_PIMD_KERNEL_LANES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(RH_KERNEL_AVX512_BUILD)
#define KERNEL_NAME "avx512"
#define LANES 8
#elif defined(RH_KERNEL_AVX2_BUILD)
#define KERNEL_NAME "avx2"
#define LANES 4
#else
#define KERNEL_NAME "generic"
#define LANES 2
#endif

/* Gives each build of a function its own symbol. */
#define PER_KERNEL(name) __asm__("rh_" #name "_" KERNEL_NAME)
#define INLINE static inline __attribute__((always_inline))

typedef double vec __attribute__((vector_size(8 * LANES)));
typedef uint64_t vec_bits __attribute__((vector_size(8 * LANES)));
typedef int32_t vec_index __attribute__((vector_size(4 * LANES)));
/* Twice as many singles: two for each lane. */
typedef float vec_single __attribute__((vector_size(8 * LANES)));
typedef int32_t vec_words __attribute__((vector_size(8 * LANES)));

#if defined(RH_KERNEL_AVX512_BUILD)
#include "pimd/kernel/lanes_avx512.h"
#elif defined(RH_KERNEL_AVX2_BUILD)
#include "pimd/kernel/lanes_avx2.h"
#else
#include "pimd/kernel/lanes_generic.h"
#endif

/* Of an IEEE 754 double. */
enum { FRACTION_BITS = 52, EXPONENT_BIAS = 1023 };

INLINE vec splat(double x)
{
    return x - (vec){0};
}

INLINE mask is(vec a, size_t whole_number)
{
    return equal(a, splat((double)whole_number));
}

INLINE vec vec_abs(vec a)
{
    return (vec)((vec_bits)a & (UINT64_MAX >> 1));
}

INLINE mask not_finite(vec a)
{
    return except(equal(splat(0), splat(0)), less(vec_abs(a), splat(__builtin_inf())));
}

INLINE mask is_nan(vec a)
{
    return except(equal(splat(0), splat(0)), equal(a, a));
}

INLINE bool all(mask m)
{
    return !any(except(equal(splat(0), splat(0)), m));
}

/* The power of two that brings a positive number to between 1 and 2. The number's own power is added to *exponent. */
INLINE vec rescaling_of(vec a, vec *exponent)
{
    const vec_bits biased = (vec_bits)a >> FRACTION_BITS;
    *exponent += (vec)(biased | (vec_bits)splat(0x1p52)) - (0x1p52 + EXPONENT_BIAS);
    return (vec)(((uint64_t)2 * EXPONENT_BIAS - biased) << FRACTION_BITS);
}

/* 1 in the lanes of the mask, else 0. */
INLINE vec ones(mask m)
{
    return pick(m, splat(1), splat(0));
}

#endif
