/* Independent replicas: in lanes, groups of lanes on threads, and runs of groups on ranks. */
#ifndef RH_PIMD_SAMPLING_ENSEMBLE_H
#define RH_PIMD_SAMPLING_ENSEMBLE_H

#include "pimd/kernel/kernel.h"
#include "pimd/sampling/team.h"

/* Random streams. Settling uses those above. */
typedef enum { RH_MAIN_STREAM, RH_HALF_STEP_STREAM, RH_PILOT_STREAM, RH_STREAMS } rh_stream;

typedef struct {
    const rh_plan *plan;
    const rh_kernel *kernel;
    const rh_crew *crew;
    size_t replicas, threads;
    rh_stream stream;
} rh_ensemble_request;

typedef struct {
    rh_ensemble_request made_for;
    size_t groups, state_size, tally_size; /* sizes are doubles for one group */
    double *states, *tallies;              /* a rank keeps only its own groups up to date, until they are shared */
    rh_stepper stepper;
    rh_calibration calibration;
    rh_drift *drifts;
    char *workspaces;
    size_t workspace_bytes;
    double *fault_points;
    rh_fault *faults;
} rh_ensemble;

/* Refuses an ensemble that memory cannot hold, together with `extra_bytes` for each replica. */
rh_status rh_ensemble_init(rh_ensemble *e, const rh_ensemble_request *request, double extra_bytes, rh_pool *pool,
                           rh_error *error);

/* Takes dt, gamma, eta, stride and is_trial from `stepper`. */
void rh_ensemble_set_stepper(rh_ensemble *e, rh_stepper stepper);

/* Puts the rings at their start. From the wells, they then swell to their thermal size in steps that grow to dt. */
rh_status rh_ensemble_start(rh_ensemble *e, rh_start start, rh_error *error);
enum { RH_SETTLING_STAGES = 3, RH_SETTLING_STEPS = 16 };

/* This rank's groups alone; a failure is its own until the ranks meet. */
rh_status rh_ensemble_advance(rh_ensemble *e, uint64_t first_step, uint64_t steps, rh_error *error);

void rh_ensemble_share_tallies(rh_ensemble *e);
void rh_ensemble_share_states(rh_ensemble *e);
void rh_ensemble_clear_tallies(rh_ensemble *e);

static inline double *rh_tally_of(const rh_ensemble *e, size_t replica, size_t item)
{
    const size_t lanes = e->made_for.kernel->lanes;
    return &e->tallies[replica / lanes * e->tally_size + item * lanes + replica % lanes];
}

/* Over the replicas, in order. */
double rh_tally_total(const rh_ensemble *e, size_t item);

#endif
