/* An ensemble's samples so far: each replica's sums at 8 to 16 evenly spaced cuts. When there are 16, every second one
 * is dropped and the spacing doubles, so memory stays fixed, and no cut depends on how long the run is to be. */
#ifndef RH_PIMD_SAMPLING_RECORD_H
#define RH_PIMD_SAMPLING_RECORD_H

#include "pimd/sampling/ensemble.h"

enum { RH_MOST_CUTS = 16, RH_KEPT_MOMENTS = RH_PEAK + 1 };

typedef struct {
    uint64_t spacing, cuts; /* samples between cuts; the cuts made, not counting the one at the start */
} rh_cuts;

typedef struct {
    const rh_ensemble *ensemble;
    rh_cuts made;
    uint64_t samples; /* of each replica, in the ensemble's tallies; they may run past the last cut */
    double *kept;     /* [cut][series][moment][replica]: sums up to the cut, and the peak since the one before */
    size_t size;
} rh_record;

/* For each replica. */
double rh_record_bytes(const rh_plan *plan);
void rh_record_init(rh_record *record, const rh_ensemble *ensemble, rh_pool *pool);
/* Forgets all cuts, and empties the ensemble's tallies. */
void rh_record_clear(rh_record *record);

static inline uint64_t rh_next_cut(const rh_record *record)
{
    return (record->made.cuts + 1) * record->made.spacing;
}

/* Call it when the samples have reached the next cut and the tallies are shared. */
void rh_record_cut(rh_record *record);

/* The stretches between cuts, and one more if samples run past the last. */
size_t rh_record_batches(const rh_record *record);
/* In the first `batches` of them. */
uint64_t rh_record_samples(const rh_record *record, size_t batches);
/* A sum over the first `batches`, or the peak in the last of those. A series is channel * resolutions + resolution. */
double rh_record_at(const rh_record *record, size_t batches, size_t series, rh_moment moment, size_t replica);

#endif
