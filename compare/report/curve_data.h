/* A check's correlation function for other programs to read, at all its times and in atomic units. */
#ifndef RH_COMPARE_REPORT_CURVE_DATA_H
#define RH_COMPARE_REPORT_CURVE_DATA_H

#include "compare/check/check_list.h"

#include <jansson.h>
#include <stdio.h>

/* The value of the key "correlation". The caller owns it. NULL if memory runs out. */
json_t *rh_curve_json(const rh_check *check);

/* An rh_file_writer for an rh_check_list: CSV that starts with the columns of the solvers' --curve. */
void rh_checks_write_curves(FILE *stream, const void *data);

#endif
