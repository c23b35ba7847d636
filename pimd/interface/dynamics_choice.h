/* The approximate dynamics that a correlation function of real time can follow. */
#ifndef RH_PIMD_INTERFACE_DYNAMICS_CHOICE_H
#define RH_PIMD_INTERFACE_DYNAMICS_CHOICE_H

#include "common/options/options.h"

/* One row for each: its word for --dynamics, its name in every output, and whether it starts from the ring's own
 * distribution. A file in kernel/ defines it as `const rh_dynamics WORD_dynamics`. The first is the default. */
#define RH_DYNAMICS_TABLE(ROW) ROW(rpmd, "mean-field RPMD", true)

typedef struct {
    const char *name;
    bool is_exact_at_start; /* for functions of position */
} rh_dynamics_traits;

/* By row. */
extern const rh_dynamics_traits rh_dynamics_traits_table[];

/* Zeroed, it asks for the defaults. */
typedef struct {
    unsigned row;
    double dt; /* the longest step; 0 leaves it to the sampler */
} rh_dynamics_request;

/* The table over rh_dynamics_request. */
extern const rh_option rh_dynamics_options[];

#endif
