/* Checks as JUnit's XML: a suite for each case, and a test for each result. An inconclusive one counts as skipped. */
#ifndef RH_COMPARE_REPORT_JUNIT_H
#define RH_COMPARE_REPORT_JUNIT_H

#include <stdio.h>

/* An rh_file_writer of an rh_check_list. */
void rh_checks_write_junit(FILE *stream, const void *data);

#endif
