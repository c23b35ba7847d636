/* Models made for spectra or dynamics keep the ground state that the light starts from. At equilibrium it holds nearly
 * everything, which is seldom what their user is asking about. */
#ifndef RH_COMMON_IMPORT_LONE_GROUND_H
#define RH_COMMON_IMPORT_LONE_GROUND_H

#include "common/case/case.h"

typedef struct {
    bool is_ground[RH_MAX_LEVELS];
    size_t count; /* of its spin components; 0 if the model has no lone ground state */
    double gap;   /* from its floor up to the next level's */
} rh_lone_ground;

/* Works in `pool`. False if memory runs out. */
bool rh_find_lone_ground(const rh_case *c, rh_pool *pool, rh_lone_ground *ground);

#endif
