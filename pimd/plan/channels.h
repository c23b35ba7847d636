/* What a run measures. A channel is one number that each sample gives: a quantity, or one element of a series. */
#ifndef RH_PIMD_PLAN_CHANNELS_H
#define RH_PIMD_PLAN_CHANNELS_H

#include "pimd/links/bead_function.h"
#include "pimd/plan/correlation_points.h"
#include "pimd/plan/estimator.h"

#define RH_NO_CHANNEL SIZE_MAX

/* An extrapolating run also measures the rings made of every second and every fourth bead. */
enum { RH_MAX_RESOLUTIONS = 3, RH_MAX_VIEWS = RH_MAX_RESOLUTIONS + 1 };
/* A view that only serves to estimate a bias takes one sample in so many. */
enum { RH_SPARSE_SAMPLES = 8 };

/* All that the statistics know of a channel; they know no kinds of quantity. An estimator's `describe` may set any
 * field after the first two. */
typedef struct rh_channel {
    rh_quantity quantity;
    const rh_estimator *estimator; /* NULL for the action and the sign */

    double first_shift;  /* a guess at the average, until burn-in has a better one */
    bool is_probability; /* it lies in [0, 1] */
    double range;        /* of any other that is known to be bounded; else 0 */
    bool is_piecewise;   /* it may be zero everywhere but in a small region */

    double difference_step; /* a sample is a difference over this, which magnifies rounding; 0 if it is none */
    double truncation;      /* a bound on the estimator's own systematic error */
    double step_error;      /* of one that follows trajectories: the same, as a share of its largest sample */
    double tail_factor;     /* how far its tail may run past the largest sample, as a multiple of that; at first 1 */
    double known_bead_bias[RH_MAX_RESOLUTIONS]; /* taken off before extrapolating; it must vanish as N grows */

    /* If this is not 0, the channel is shift + scale ln(<a> / <b>), for two numbers that are about 1 at most. Its
     * samples are scale (a - b), with the weight b. With a shift at `log_offset`, <a> and <b> are the overlaps of a
     * bridge. */
    double log_scale, log_offset;
    /* A variance holds <(scale (X - shift of X))^2>, and names the channel of X. Else RH_NO_CHANNEL. */
    size_t mean_channel;
    double mean_scale;

    /* For the allowance for regions that were seldom met: how far the value lies from its average in one whose action
     * is higher by so much. If that is NULL, the value in each well serves; it is NAN where unknown. */
    double (*excitation)(const rh_case *c, double action);
    double *in_wells;
} rh_channel;

/* One element of a matrix A: Tr[A rho] is a sum of these. */
typedef struct {
    size_t channel, slot; /* the slot is that of a Hermitian link matrix */
    bool is_constant;
    double constant;
    size_t output; /* of `elements`, if it is not constant */
} rh_term;

/* The channels of the form Tr[A rho], all together. */
typedef struct {
    rh_bead_function elements;
    const rh_term *terms;
    size_t term_count;
} rh_operator_terms;

/* A ring that the sampled one is reweighted to. The first view is that ring itself. */
typedef struct {
    size_t resolution; /* it has every 2^resolution-th bead */
    const rh_curve *const *curves;
    rh_bead_function link; /* for sums over levels; without outputs if none is needed */
    rh_operator_terms operators;
} rh_view;

/* An estimator that takes its own samples. */
typedef struct {
    const rh_estimator *estimator;
    rh_prepared prepared;
} rh_sampling_estimator;

typedef struct {
    /* The quantities asked for, in their order; then those that estimators need; then the action and the sign. */
    rh_channel *channels;
    size_t count;
    size_t weighed;      /* one whose weights are those of the views */
    size_t action, sign; /* they watch the run, and are no physical averages */

    /* One view for each resolution, and then one with the second interpolant if the case has curves. */
    rh_view views[RH_MAX_VIEWS];
    size_t view_count, resolutions;
    size_t dense_views; /* the first ones, which take every sample */
    bool extrapolates;  /* the results come from all the resolutions */

    const rh_sampling_estimator *others;
    size_t other_count;
    size_t room; /* the most vectors that any of them works in */

    rh_correlation_points correlation;

    bool follows_path; /* matrices go by the paper's W_N[A] for the ring's own levels, and not by a sum over levels */
    rh_view path;      /* for W_N[A], in the basis of the ring's levels */

    rh_histogram_request histogram; /* a pilot run gives an observable its range */
    rh_bead_function along;         /* that observable */
} rh_measurement;

#endif
