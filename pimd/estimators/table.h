/* The estimators of this build of the kernel. sampling/dispatch.c knows the table as rh_estimators_NAME. */
#ifndef RH_PIMD_ESTIMATORS_TABLE_H
#define RH_PIMD_ESTIMATORS_TABLE_H

#include "pimd/kernel/lanes.h"
#include "pimd/plan/estimator.h"

/* One row for each estimator, which its own file defines as `const rh_estimator NAME_estimator`. */
#define ESTIMATOR_TABLE(ROW)                                                                                           \
    ROW(observable)                                                                                                    \
    ROW(population)                                                                                                    \
    ROW(adiabatic_population)                                                                                          \
    ROW(thermodynamics)                                                                                                \
    ROW(free_energy)                                                                                                   \
    ROW(density_matrix)                                                                                                \
    ROW(imaginary_time)                                                                                                \
    ROW(real_time)                                                                                                     \
    /* end of the table */

#define DECLARE_ESTIMATOR(name) extern const rh_estimator name##_estimator PER_KERNEL(name##_estimator);
ESTIMATOR_TABLE(DECLARE_ESTIMATOR)

/* It ends with NULL. */
extern const rh_estimator *const estimator_table[] PER_KERNEL(estimators);

#endif
