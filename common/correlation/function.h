/* A correlation function as a result, from whichever solver, and its writers. It owns nothing. */
#ifndef RH_COMMON_CORRELATION_FUNCTION_H
#define RH_COMMON_CORRELATION_FUNCTION_H

#include "common/correlation/correlation_request.h"

#include <jansson.h>
#include <stdio.h>

/* A complex function at some times or frequencies. `error` is for the modulus of the difference from the truth. */
typedef struct {
    size_t count;
    const double *at, *value, *imag, *error;
} rh_function_table;

typedef struct {
    const rh_correlation_request *request; /* NULL if there is no result */
    double beta;
    rh_function_table curve;
    /* S(w) = the integral of C(t) exp(iwt - (width t)^2 / 2) / 2 pi over all t. No points unless it was asked for. */
    rh_function_table spectrum;
    double width;
    bool is_sampled;           /* each error is then half of a 95% interval, and not a bound */
    bool is_trusted;           /* converged, or if sampled reliable */
    const char *approximation; /* the name of the dynamics; NULL if it is exact */
} rh_correlation;

/* The value of the key "correlation". The caller owns it. NULL if memory runs out. */
json_t *rh_correlation_json(const rh_correlation *correlation);

/* A heading and a table. The caller tests the stream for errors. */
void rh_correlation_print(FILE *stream, const rh_correlation *correlation);

/* Finds out before a long run whether the files that the flags name could be written. Fails as rh_file_probe does. */
rh_status rh_correlation_probe_files(const rh_correlation_flags *flags, rh_error *error);
/* Writes those files, from one function for each temperature. Fails as rh_file_write does. */
rh_status rh_correlation_write_files(const rh_correlation_flags *flags, const rh_correlation *functions, size_t count,
                                     rh_error *error);

#endif
