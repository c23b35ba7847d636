/* Independent replicas: in lanes, groups of lanes on threads, and runs of groups on ranks. */
#ifndef RH_PIMD_SAMPLING_ENSEMBLE_H
#define RH_PIMD_SAMPLING_ENSEMBLE_H

#include "pimd/kernel/kernel.h"
#include "pimd/sampling/ranks.h"

/* Random streams. Settling and a ladder's warming use those above. */
typedef enum { RH_MAIN_STREAM, RH_HALF_STEP_STREAM, RH_PILOT_STREAM, RH_STREAMS } rh_stream;

/* A ring that starts as a point feels no springs, and a full step could throw it far. So it first takes some steps
 * at each of so many halvings of dt. Harmonic steps warm a ring at once, and need fewer. */
enum { RH_SETTLING_STAGES = 3 };

static inline uint64_t rh_settling_steps(const rh_plan *plan)
{
    return plan->harmonic.width ? 4 : 16;
}

/* The plan and the ranks must outlive the ensemble. */
typedef struct {
    const rh_plan *plan;
    const rh_kernel *kernel;
    const rh_ranks *ranks;
    size_t replicas, threads;
    rh_stream stream;
} rh_ensemble_request;

/* Rows of lanes for each group. A rank keeps only its own groups up to date, until they are shared. */
typedef struct {
    double *data;
    size_t per_group; /* doubles */
} rh_group_rows;

typedef struct rh_ensemble {
    const rh_plan *plan;
    const rh_kernel *kernel;
    const rh_ranks *ranks;
    size_t replicas, threads, groups;
    rh_stream stream;
    rh_stepper stepper;
    rh_calibration calibration;
    rh_group_rows states, tallies, fit_sums;
    /* For a ratio: as many replicas of the changed case. They are started, sampled and shared along with these. */
    struct rh_ensemble *changed;
    /* Room for the kernel. */
    rh_propagator *propagators;
    char *workspaces;
    size_t workspace_bytes;
    double *fault_points;
    rh_fault *faults;
} rh_ensemble;

/* It lives in `pool`. RH_BAD_INPUT if memory cannot hold it, together with `extra_bytes` for each replica. */
rh_status rh_ensemble_init(rh_ensemble *ensemble, const rh_ensemble_request *request, double extra_bytes, rh_pool *pool,
                           rh_error *error);

/* Takes dt, gamma, eta, stride and is_trial from `stepper`. */
void rh_ensemble_set_stepper(rh_ensemble *ensemble, rh_stepper stepper);

/* A group as the kernel takes it, with the workspace of one thread. */
rh_group rh_ensemble_group(const rh_ensemble *ensemble, size_t group, size_t thread);

/* These two move this rank's groups alone. A kernel's fault gives RH_BAD_INPUT, which is this rank's own until the
 * ranks meet. From the wells, rings settle to their thermal size as they start. */
rh_status rh_ensemble_start(rh_ensemble *ensemble, rh_start start, rh_error *error);
rh_status rh_ensemble_advance(rh_ensemble *ensemble, uint64_t first_step, uint64_t steps, rh_error *error);

/* For a ladder that is tuned before any ring moves: the start without settling, and sweeps of the walkers alone. */
void rh_ensemble_place(rh_ensemble *ensemble, rh_start start);
void rh_ensemble_temper(rh_ensemble *ensemble, uint64_t first_sweep, uint64_t sweeps);

/* For a bridge that is tuned: a crossing of each replica, on one rank. `changed` is NULL for the annealing. */
void rh_ensemble_cross(const rh_ensemble *ensemble, const rh_ensemble *changed, uint64_t step, rh_crossing *crossings);

/* The sums are the tallies and, during burn-in, the sums for the fit. */
void rh_ensemble_share_sums(rh_ensemble *ensemble);
void rh_ensemble_share_states(rh_ensemble *ensemble);
void rh_ensemble_clear_sums(rh_ensemble *ensemble);

static inline size_t rh_rows_bytes(const rh_ensemble *ensemble, rh_group_rows rows)
{
    return ensemble->groups * rows.per_group * sizeof(double);
}

static inline double *rh_row_of(const rh_ensemble *ensemble, rh_group_rows rows, size_t replica, size_t row)
{
    const size_t lanes = ensemble->kernel->lanes;
    return &rows.data[replica / lanes * rows.per_group + row * lanes + replica % lanes];
}

/* Over the replicas, in order. */
double rh_row_total(const rh_ensemble *ensemble, rh_group_rows rows, size_t row);

static inline double *rh_tally_of(const rh_ensemble *ensemble, size_t replica, size_t item)
{
    return rh_row_of(ensemble, ensemble->tallies, replica, item);
}

static inline double rh_tally_total(const rh_ensemble *ensemble, size_t item)
{
    return rh_row_total(ensemble, ensemble->tallies, item);
}

#endif
