/* Finds the quantum correlation function of one coordinate on ever better elements. */
#ifndef RH_REFERENCE_CORRELATION_ELEMENT_METHOD_H
#define RH_REFERENCE_CORRELATION_ELEMENT_METHOD_H

#include "reference/correlation/task.h"

rh_ref_curve_method rh_ref_correlate_on_elements;

#endif
