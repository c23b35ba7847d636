/* Picks a kernel at run time. This file is compiled for any processor, unlike those in kernel/. */
#include "pimd/kernel/kernel.h"

extern const rh_kernel rh_kernel_generic;
#if defined(__x86_64__)
extern const rh_kernel rh_kernel_avx2, rh_kernel_avx512;
#endif

const rh_kernel *rh_kernel_find(rh_kernel_choice choice)
{
    const bool any = choice == RH_KERNEL_AUTO;
#if defined(__x86_64__)
    const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    const bool has_avx512 = has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
    if ((any || choice == RH_KERNEL_AVX512) && has_avx512) return &rh_kernel_avx512;
    if ((any || choice == RH_KERNEL_AVX2) && has_avx2) return &rh_kernel_avx2;
#endif
    return any || choice == RH_KERNEL_GENERIC ? &rh_kernel_generic : NULL;
}
