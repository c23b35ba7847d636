/* Says why a formula is not finite. These are for a program whose last run gave false. */
#ifndef RH_COMMON_POTENTIAL_FORMULA_FAULT_H
#define RH_COMMON_POTENTIAL_FORMULA_FAULT_H

#include "common/potential/interpreter.h"

/* The first output that is not finite. */
size_t rh_first_faulty_output(const rh_interpreter *program);

typedef struct {
    const char *subject; /* what of the element is at fault: "" for its value, or such as "the slope of " */
    const rh_matrix *matrix;
    size_t element;
    const double *point;
} rh_formula_fault;

/* Gives RH_BAD_INPUT, and names the element, the point, and the operation at which the fault began. */
rh_status rh_refuse_formula(const rh_case *c, const rh_interpreter *program, rh_formula_fault fault, rh_error *error);

#endif
