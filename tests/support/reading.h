/* What the tests of the readers share: a case read from text, with its message and its warnings. */
#ifndef RH_TESTS_READING_H
#define RH_TESTS_READING_H

#include "common/import/read.h"
#include "common/potential/evaluate.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* CODATA 2018, typed again from other entries of its table than those that common/text/units.c uses. */
#define ELECTRON_VOLT 3.6749322175655e-2
#define ANGSTROM (1e-10 / 5.29177210903e-11)
#define KELVIN 3.1668115634556e-6

/* The start of a case in x, whose next line is line 5. */
#define LINE "[system]\nbeta = 1\n[coordinate x]\nmass = 1\n"

typedef struct {
    rh_case c;
    rh_status status;
    rh_error error;
    char warnings[4096];
} reading;

typedef struct {
    const char *text, *message;
} refusal;

static inline void keep_warning(void *listener, bool is_warning, const char *message)
{
    char *kept = ((reading *)listener)->warnings;
    if (is_warning) snprintf(kept + strlen(kept), sizeof((reading *)0)->warnings - strlen(kept), "%s\n", message);
}

/* From the file at `path` if `text` is NULL. */
static inline reading read_with(const char *path, const char *text, rh_case_overrides overrides)
{
    reading r = {.status = RH_OK};
    const rh_context context = {.listener = &r, .note = keep_warning};
    r.status = text ? rh_case_parse(&r.c, path, text, &overrides, &context, &r.error)
                    : rh_case_read(&r.c, path, &overrides, &context, &r.error);
    return r;
}

static inline reading try_reading(const char *text)
{
    return read_with("a.ini", text, (rh_case_overrides){0});
}

/* Ends the test if the case was refused. */
static inline reading accepted(reading r)
{
    if (r.status != RH_OK) printf("%s\n", r.error.message);
    CU_ASSERT_FATAL(r.status == RH_OK);
    return r;
}

static inline void assert_refused(reading r, const char *message)
{
    CU_ASSERT(r.status == RH_BAD_INPUT);
    ASSERT_CONTAINS(r.error.message, message);
    rh_case_free(&r.c);
}

/* An empty message means no warning. */
static inline void assert_warns(reading r, const char *message)
{
    r = accepted(r);
    if (*message)
        ASSERT_CONTAINS(r.warnings, message);
    else
        ASSERT_CONTAINS("", r.warnings);
    rh_case_free(&r.c);
}

static inline uint64_t fingerprint_of(reading r)
{
    r = accepted(r);
    const uint64_t fingerprint = r.c.fingerprint;
    rh_case_free(&r.c);
    return fingerprint;
}

static inline double complex element_at(const rh_case *c, const double *point, size_t row, size_t column)
{
    static double complex matrix[RH_MAX_LEVELS * RH_MAX_LEVELS];
    rh_evaluator *evaluator = rh_evaluator_new(c);
    rh_evaluate_potential(evaluator, point, matrix);
    rh_evaluator_free(evaluator);
    return matrix[row * c->levels + column];
}

/* V and its slope, for a case of one level and one coordinate. */
static inline double value_at(const rh_case *c, double x)
{
    return creal(element_at(c, &x, 0, 0));
}

static inline double slope_at(const rh_case *c, double x)
{
    double slope;
    rh_evaluator *evaluator = rh_evaluator_new(c);
    rh_evaluate_gradient(evaluator, &x, (double complex[]){1}, &slope);
    rh_evaluator_free(evaluator);
    return slope;
}

static inline void assert_explained(const rh_case *c, const double *point, const char *message)
{
    rh_error error = {""};
    rh_evaluator *evaluator = rh_evaluator_new(c);
    CU_ASSERT(rh_evaluate_explain(evaluator, point, &error) == (*message ? RH_BAD_INPUT : RH_OK));
    ASSERT_CONTAINS(error.message, message);
    rh_evaluator_free(evaluator);
}

#endif
