/* Random draws for the current step. Each purpose is a stream of its own, in which an index counts the draws. */
#ifndef RH_PIMD_KERNEL_RANDOM_H
#define RH_PIMD_KERNEL_RANDOM_H

#include "pimd/kernel/workspace.h"

/* These are part of the random counter, so a new one goes at the end. */
typedef enum {
    FOR_NOISE,
    FOR_START,
    FOR_HOPS,
    FOR_FIRST_HOPS,
    FOR_SECOND_HOPS,
    FOR_METROPOLIS,
    FOR_JUMP,
    FOR_WINDING,
    FOR_WALKERS_NOISE,
    FOR_WALKERS_TESTS,
    FOR_EXCHANGE,
    FOR_MIDPOINTS,
    FOR_STRADDLE,
    FOR_ANNEALING,
    FOR_MOMENTA
} random_purpose;

/* Drawing so many at once hides the generator's latency: normal deviates, and steps' worth of draws for hops. */
enum { NOISE_CHUNK = 16, HOP_STEPS = 4 };

/* Once, before any draw. */
void prepare_keys(workspace *w) PER_KERNEL(prepare_keys);

/* Two numbers in (0, 1). */
void draw_uniform(const workspace *w, random_purpose use, uint32_t index, vec out[2]) PER_KERNEL(draw_uniform);
/* The first draw of each half step, for all HOP_STEPS steps of which the current one is a part. */
void draw_for_hops(const workspace *w, vec out[HOP_STEPS][2]) PER_KERNEL(draw_for_hops);
/* Deviates number `first`, a multiple of NOISE_CHUNK, and on: at least `count` of them, and one chunk at most. */
void draw_normal(const workspace *w, random_purpose use, size_t first, size_t count, vec out[NOISE_CHUNK])
    PER_KERNEL(draw_normal);
void fill_normal(const workspace *w, random_purpose use, size_t count, vec *out) PER_KERNEL(fill_normal);

#endif
