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

/* Set the first two and perhaps the next two, which all stay the caller's, and zero the rest. */
typedef struct {
    const rh_context *context;
    const char *checkpoint_folder; /* exists, and gets one file for each run; or NULL */
    void *listener;
    void (*before_call)(void *listener, bool has_work_to_save); /* of a solver */
    rh_sampling_effort effort;
    const rh_pimd_result *stopped_run; /* the values so far of a run that a signal has ended, or NULL */
    struct rh_owned *owned;
    rh_pool pool;
} rh_solvers;

void rh_solvers_free(rh_solvers *solvers);

/* Tells the listener. RH_FAILED if a signal has asked the program to stop. */
rh_status rh_solvers_begin_call(const rh_solvers *solvers, bool has_work_to_save, rh_error *error);

bool rh_solvers_is_first_rank(const rh_solvers *solvers);
/* Gives all ranks the first one's `data`. RH_FAILED if memory runs out. */
rh_status rh_solvers_broadcast(rh_solvers *solvers, void *data, size_t bytes, rh_error *error);

/* Each gives a zeroed struct to fill, which is freed with `solvers`. NULL if memory runs out. */
rh_case *rh_solvers_new_case(rh_solvers *solvers);
rh_reference_result *rh_solvers_new_exact_result(rh_solvers *solvers);
rh_pimd_result *rh_solvers_new_sampled_result(rh_solvers *solvers);

#endif
