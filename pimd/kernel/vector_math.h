/* Elementary functions of vectors: SLEEF's where the build has them, and libm's lane by lane otherwise. */
#ifndef RH_PIMD_KERNEL_VECTOR_MATH_H
#define RH_PIMD_KERNEL_VECTOR_MATH_H

#include "pimd/kernel/lanes.h"

#include <math.h>

#ifdef VECTOR_MATH
#define OF_ONE(name, accuracy, a) VECTOR_MATH(name, accuracy)(a)
#define OF_TWO(name, accuracy, a, b) VECTOR_MATH(name, accuracy)(a, b)
#else
#define OF_ONE(name, accuracy, a) ((vec){name((a)[0]), name((a)[1])})
#define OF_TWO(name, accuracy, a, b) ((vec){name((a)[0], (b)[0]), name((a)[1], (b)[1])})
#endif

INLINE vec vec_exp(vec a)
{
    return OF_ONE(exp, u10, a);
}

enum { DECAYS_AT_ONCE = 4 }; /* each term of a series waits for the last, so several are summed side by side */

/* exp(x) in place for x <= 0, to rounding, and no less than 1e-304. With no special cases and no call, it is much
 * quicker than the library's. x = n ln 2 + r, and exp(r) is its series. */
INLINE void decay_each(vec *x, size_t count)
{
    static const double series[] = {
        1,          1,           1.0 / 2,      1.0 / 6,       1.0 / 24,       1.0 / 120,      1.0 / 720,
        1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600};
    const size_t degree = sizeof series / sizeof *series - 1;
    const double rounder = 0x1.8p52, ln2_high = 0x1.62e42fee00000p-1, ln2_low = 0x1.a39ef35793c76p-33;
    vec shifted[DECAYS_AT_ONCE], r[DECAYS_AT_ONCE], sum[DECAYS_AT_ONCE];
    for (size_t i = 0; i < count; i++) {
        const vec bounded = vec_max(splat(-700), x[i]);
        shifted[i] = bounded * M_LOG2E + rounder;
        const vec n = shifted[i] - rounder;
        r[i] = bounded - n * ln2_high - n * ln2_low;
        sum[i] = splat(series[degree]);
    }
    for (size_t power = degree; power-- > 0;)
        for (size_t i = 0; i < count; i++)
            sum[i] = sum[i] * r[i] + series[power];
    for (size_t i = 0; i < count; i++)
        x[i] = sum[i] * (vec)(((vec_bits)shifted[i] + EXPONENT_BIAS) << FRACTION_BITS);
}

INLINE vec decay(vec x)
{
    decay_each(&x, 1);
    return x;
}

INLINE vec vec_log(vec a)
{
    return OF_ONE(log, u35, a);
}

INLINE vec vec_sin(vec a)
{
    return OF_ONE(sin, u35, a);
}

INLINE vec vec_cos(vec a)
{
    return OF_ONE(cos, u35, a);
}

#endif
