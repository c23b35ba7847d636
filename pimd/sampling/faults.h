/* Puts a kernel's fault into words. */
#ifndef RH_PIMD_SAMPLING_FAULTS_H
#define RH_PIMD_SAMPLING_FAULTS_H

#include "pimd/kernel/kernel.h"

/* Gives RH_BAD_INPUT, with the cause and what to change; or RH_FAILED if memory runs out. */
rh_status rh_fault_explain(rh_fault fault, const rh_group *group, rh_error *error);

#endif
