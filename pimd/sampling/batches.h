/* An ensemble's samples so far: each replica's sums at 8 to 16 evenly spaced cuts. When there are 16, every second one
 * is dropped and the spacing doubles, so memory stays fixed, and no cut depends on how long the run is to be. */
#ifndef RH_PIMD_SAMPLING_BATCHES_H
#define RH_PIMD_SAMPLING_BATCHES_H

#include "pimd/sampling/ensemble.h"

enum { RH_MOST_CUTS = 16, RH_KEPT_MOMENTS = RH_PEAK + 1 };

typedef struct {
    uint64_t spacing, cuts; /* samples between cuts; the cuts made, not counting the one at the start */
} rh_cuts;

typedef struct rh_batches {
    rh_ensemble *ensemble;
    rh_cuts made;
    uint64_t samples; /* of each replica, in the ensemble's tallies; they may run past the last cut */
    double *kept;     /* [cut][column][moment][replica]: sums up to the cut, and the peak since the one before */
    size_t size;      /* of `kept` */
    struct rh_batches *changed; /* those of the ensemble's changed one, with the same cuts; or NULL */
} rh_batches;

/* For each replica. */
double rh_batches_bytes(const rh_plan *plan);
/* The sums live in `pool`, which fails if memory runs out. The ensemble must stay where it is. */
void rh_batches_init(rh_batches *batches, rh_ensemble *ensemble, rh_pool *pool);
/* Forgets all cuts, and empties the ensemble's sums. */
void rh_batches_clear(rh_batches *batches);

static inline uint64_t rh_next_cut(const rh_batches *batches)
{
    return (batches->made.cuts + 1) * batches->made.spacing;
}

/* Call it when the samples have reached the next cut and the tallies are shared. */
void rh_batches_cut(rh_batches *batches);

/* The stretches between cuts, and one more if samples run past the last. */
size_t rh_batches_count(const rh_batches *batches);
/* Of each replica, in the first `count` of them. */
uint64_t rh_batches_samples(const rh_batches *batches, size_t count);
/* A sum over the first `count`, or the peak in the last of those. */
double rh_batches_at(const rh_batches *batches, size_t count, size_t column, rh_moment moment, size_t replica);

/* Over all the replicas. */
static inline double rh_total_samples(const rh_batches *batches)
{
    return (double)batches->samples * (double)batches->ensemble->replicas;
}

/* Of a run with a bridge; right to one for each replica. */
static inline double rh_total_crossings(const rh_batches *batches)
{
    return rh_total_samples(batches) / (double)batches->ensemble->plan->bridge.interval;
}

static inline double rh_total_steps(const rh_batches *batches)
{
    return rh_total_samples(batches) * (double)batches->ensemble->stepper.stride;
}

#endif
