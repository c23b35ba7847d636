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
