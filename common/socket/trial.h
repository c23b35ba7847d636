/* The test of a new client. From a point near the case's geometry it goes a step h to each side, along three
 * directions. With the slopes s along one of them, Simpson's rule gives
 *
 *     V(h) - V(-h) = h (s(-h) + 4 s(0) + s(h)) / 3.
 *
 * What is left over is the client's noise. V and its gradient at the middle point are the client's marks. */
#ifndef RH_COMMON_SOCKET_TRIAL_H
#define RH_COMMON_SOCKET_TRIAL_H

#include "common/potential/source.h"

/* At one point, along the direction. */
typedef struct {
    double energy, slope, size; /* the last is the root of the summed squares of the slope's terms */
} rh_trial_sample;

typedef struct {
    size_t dimension;
    const double *centre;
    double *point;         /* at which the client is to be asked next */
    rh_source_mark *marks; /* 1 + dimension of them, after the first answer */
    size_t answers;
    double *direction;
    size_t direction_index, step_index;
    rh_trial_sample behind;
    double first_rise, first_prediction; /* with the first step along this direction */
    double noise;                        /* in V */
} rh_trial;

/* The middle point for atoms with this geometry. It is moved a little, as forces may vanish at the geometry itself. */
void rh_trial_centre(const double *geometry, size_t dimension, double *centre);

/* `centre` must outlast it. False if memory runs out; free it even then. */
bool rh_trial_begin(rh_trial *trial, const double *centre, size_t dimension);
void rh_trial_free(rh_trial *trial);

typedef enum { RH_TRIAL_GOES_ON, RH_TRIAL_PASSED, RH_TRIAL_FAILED } rh_trial_state;

/* Takes the answer at trial->point. A failure's message follows the client's name. */
rh_trial_state rh_trial_take(rh_trial *trial, double energy, const double *gradient, rh_error *fault);

#endif
