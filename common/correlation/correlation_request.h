/* What a user asks of a correlation function, from whichever solver. With A(t) = exp(iHt) A exp(-iHt), the kinds are
 *
 *     kubo        the mean of <A(t) B(i lambda)> over lambda from 0 to beta, which is real
 *     standard    <A(t) B(0)>
 *     imaginary   Tr[exp(-(beta - tau) H) A exp(-tau H) B] / Z
 *
 * For a ring of N beads the last exists at tau = k beta / N. It is the mean of Tr[X^(N-k) A X^k B] / Z_N for X = L K
 * and for X = K L, that is, with the operators before the link of their bead and after it. */
#ifndef RH_COMMON_CORRELATION_CORRELATION_REQUEST_H
#define RH_COMMON_CORRELATION_CORRELATION_REQUEST_H

#include "common/case/quantity.h"

enum { RH_MAX_TIMES = 100000 };

typedef enum { RH_KUBO, RH_STANDARD, RH_IMAGINARY } rh_correlation_kind;

/* By kind; NULL ends them. */
extern const char *const rh_correlation_kind_names[];

/* As the user gave them. Zeroed, none was. */
typedef struct {
    const char *correlate, *times, *width;
    rh_correlation_kind kind;
    const char *curve, *spectrum; /* the files to write */
} rh_correlation_flags;

/* The table over rh_correlation_flags. */
extern const rh_option rh_correlation_options[];

typedef struct {
    const double *items;
    size_t count;
} rh_times;

/* It holds for any temperature and any number of beads. */
typedef struct {
    rh_quantity of[2]; /* A and B: each an observable or a population */
    rh_correlation_kind kind;
    rh_times times; /* in the user's order, and none negative; a count of 0 asks for the usual ones */
    bool wants_spectrum;
    double width; /* the standard deviation of the Gaussian that broadens the spectrum; 0 for the usual one */
} rh_correlation_request;

/* Sets *request to one that lives in `pool`, or to NULL if the flags ask for none. RH_BAD_INPUT for a name that is no
 * observable or population, bad times or a bad width, or a flag that lacks the one that it needs. */
rh_status rh_correlation_request_read(const rh_correlation_flags *flags, const rh_case *c, rh_pool *pool,
                                      const rh_correlation_request **request, rh_error *error);

static inline bool rh_is_autocorrelation(const rh_correlation_request *request)
{
    return request->of[0].kind == request->of[1].kind && request->of[0].index == request->of[1].index;
}

#define RH_TYPING_SLACK 1e-6 /* of beta: a time that was typed with seven digits is meant exactly */

/* The times at one temperature, which live in `pool`. `beads` is 0 unless imaginary times must fall on a ring's beads.
 * An imaginary time that misses beta or a bead only by its last digits is moved there; any other is RH_BAD_INPUT. */
rh_status rh_correlation_times(const rh_correlation_request *request, double beta, size_t beads, rh_pool *pool,
                               rh_times *times, rh_error *error);

double rh_last_time(rh_times times);

/* Broadening multiplies the function by exp(-(width t)^2 / 2). That is 1.5e-8 where width * t is this. */
#define RH_SPECTRUM_REACH 6

/* The user's width, or else the narrowest that needs no later time than these. */
double rh_spectrum_width(const rh_correlation_request *request, rh_times times);

#endif
