/* Steps a job's rings in short slices. Between two of them the ranks meet, to agree on failures, signals and saving.
 * The clock decides only when to show progress and to save; nothing that it says reaches a result. */
#ifndef RH_PIMD_DRIVER_SLICES_H
#define RH_PIMD_DRIVER_SLICES_H

#include "pimd/driver/job.h"

/* Of one attempt. */
typedef struct {
    double slice;            /* steps in the next slice */
    double seconds, steps;   /* spent and taken so far */
    double expected_samples; /* in all; 0 if unknown */
    double forecast;         /* of `seconds` at the end, as last told; 0 if none was */
} rh_progress;

typedef struct {
    rh_job *job;
    rh_run *run; /* whose turn it is */
    rh_progress progress;
    double saved;    /* when, on this rank's clock */
    bool has_news;   /* since then */
    bool is_stopped; /* by a signal */
} rh_slicer;

/* For a run that has just been prepared or restored. */
void rh_slicer_begin(rh_slicer *slicer, rh_run *run);

/* Takes each trajectory through what is left of burn-in, and on to sample `goal`. RH_FAILED, after saving, if a signal
 * asks to stop; RH_BAD_INPUT for a kernel's fault. All ranks call it alike, and get the same status. */
rh_status rh_slicer_reach(rh_slicer *slicer, uint64_t goal, rh_error *error);

/* If the job has a checkpoint, and any step was taken since the last save. */
rh_status rh_slicer_save(rh_slicer *slicer, rh_error *error);

/* Tells how long the attempt will go on, unless the timing is too short, or what was last told still holds. */
void rh_slicer_forecast(rh_slicer *slicer, double seconds_left, bool is_least);

/* Of the attempt; NAN if unknown. */
double rh_slicer_seconds_left(const rh_slicer *slicer);

#endif
