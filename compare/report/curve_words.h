/* A check's correlation function in words. Texts are static or live in `pool`, and fail as in words.h. */
#ifndef RH_COMPARE_REPORT_CURVE_WORDS_H
#define RH_COMPARE_REPORT_CURVE_WORDS_H

#include "compare/check/check.h"

/* "Kubo function of x with y". */
const char *rh_curve_name(const rh_check *check, rh_pool *pool);
/* "t", or "τ" for imaginary time. */
const char *rh_time_symbol(const rh_check *check);
/* That of another code's file; or fs for real times in a case that has units. */
rh_time_unit rh_shown_time_unit(const rh_check *check);
/* "time t (fs)", for an axis. */
const char *rh_time_label(const rh_check *check, rh_pool *pool);
/* "t = 2.5 fs", for a place among the points. */
const char *rh_time_shown(const rh_check *check, size_t point, rh_pool *pool);

/* Sentences on how far the curve follows the exact one, and on whether it is an approximation. */
const char *rh_curve_finding(const rh_check *check, rh_pool *pool);
/* Sentences on what keeps it from a pass, and on what to change; NULL if there is nothing to add. */
const char *rh_curve_advice(const rh_check *check, rh_pool *pool);
/* Both, and how far the curves part. */
const char *rh_curve_account(const rh_check *check, rh_pool *pool);

#endif
