/* A jump in V. No force tells the sampler of one, and a grid converges slowly across it. */
#ifndef RH_COMMON_IMPORT_JUMP_H
#define RH_COMMON_IMPORT_JUMP_H

#include "common/case/case.h"

/* In kT. A smaller jump changes no weight by as much as a sampler could resolve. */
#define RH_LEAST_NOTABLE_JUMP 1e-6

/* `noise` is what the search could take for a jump in a smooth element. */
static inline bool rh_jump_is_notable(const rh_case *c, double size, double noise)
{
    return size * c->beta > RH_LEAST_NOTABLE_JUMP && size > noise;
}

#endif
