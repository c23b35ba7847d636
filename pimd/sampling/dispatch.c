/* This file is compiled for any processor, unlike those in kernel/ and estimators/. */
#include "pimd/sampling/dispatch.h"

#define BUILD_OF(name)                                                                                                 \
    extern const rh_kernel rh_kernel_##name;                                                                           \
    extern const rh_estimator *const rh_estimators_##name[];                                                           \
    static const rh_instruction_set name = {.kernel = &rh_kernel_##name, .estimators = rh_estimators_##name}

BUILD_OF(generic);
#if defined(__x86_64__)
BUILD_OF(avx2);
BUILD_OF(avx512);
#endif

const rh_instruction_set *rh_instruction_set_find(rh_kernel_choice choice)
{
    const bool any = choice == RH_KERNEL_AUTO;
#if defined(__x86_64__)
    const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    const bool has_avx512 = has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
    if ((any || choice == RH_KERNEL_AVX512) && has_avx512) return &avx512;
    if ((any || choice == RH_KERNEL_AVX2) && has_avx2) return &avx2;
#endif
    return any || choice == RH_KERNEL_GENERIC ? &generic : NULL;
}
