/* What all calls to the two solvers share. It owns their cases and results, and whatever checks and studies allocate
 * from its pool, until rh_solvers_free.
 *
 * In an MPI job every rank must make the same calls, and gets the same numbers, so all take the same decisions. */
#ifndef RH_COMPARE_SOLVERS_SOLVERS_H
#define RH_COMPARE_SOLVERS_SOLVERS_H

#include "pimd/pimd.h"
#include "reference/reference.h"

/* The sampler's work so far. */
typedef struct {
    size_t runs; /* those that it refused included */
    uint64_t bead_steps;
    double seconds;
    const char *kernel; /* NULL before the first result */
} rh_sampling_effort;

/* Set the first two, which stay the caller's, and zero the rest. */
typedef struct {
    const rh_context *context;
    const char *checkpoint_folder; /* exists, and gets one file for each run; or NULL */
    rh_sampling_effort effort;
    struct rh_owned *owned;
    rh_pool pool;
} rh_solvers;

void rh_solvers_free(rh_solvers *solvers);

/* Each gives a zeroed struct to fill, which is freed with `solvers`. NULL if memory runs out. */
rh_case *rh_solvers_new_case(rh_solvers *solvers);
rh_reference_result *rh_solvers_new_exact_result(rh_solvers *solvers);
rh_pimd_result *rh_solvers_new_sampled_result(rh_solvers *solvers);

#endif
