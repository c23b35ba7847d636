/* Checks and studies as CSV. NaN leaves its field empty. As in the paper, a study's `error` has no sign. */
#ifndef RH_COMPARE_REPORT_CSV_TABLES_H
#define RH_COMPARE_REPORT_CSV_TABLES_H

#include <stdio.h>

/* An rh_file_writer of an rh_check_list. */
void rh_checks_write_csv(FILE *stream, const void *data);

/* rh_file_writers of an rh_study_list: the rows that the paper has, every result, and the exact bead bias. */
void rh_studies_write_printed_rows(FILE *stream, const void *data);
void rh_studies_write_all_rows(FILE *stream, const void *data);
void rh_studies_write_bead_bias(FILE *stream, const void *data);

#endif
