/* The frequencies at which a spectral density may have a feature too narrow for any quadrature to come across. */
#ifndef RH_COMMON_CASE_LANDMARKS_H
#define RH_COMMON_CASE_LANDMARKS_H

#include "common/base/list.h"
#include "common/case/continuum.h"

/* A formula's features are sought from 2^-this to 2^this hartree. Beyond, only its tails are followed. */
enum { RH_SEARCHED_OCTAVES = 40 };

typedef struct {
    double frequency;
    bool is_sharp; /* it may be a peak of any width, a kink or a jump; otherwise it is a knot of a table */
} rh_landmark;

typedef RH_LIST(rh_landmark) rh_landmark_list;

/* Appends them in no order, and perhaps more than once. Takes the number of operations that it evaluates off *work, and
 * stops when none is left. If memory runs out, the pool says so. */
void rh_find_landmarks(const rh_continuum *continuum, double *work, rh_pool *pool, rh_landmark_list *landmarks);

#endif
