/* A potential is rough where it changes within far less than a step: at a hard wall, a jump or a thin barrier.
 *
 * Steps never enter the thin layer where its force is huge, so all that depends on forces would be wrong. And a ring of
 * every second bead knows of the beads between them, so reweighting cannot show the bias that it causes. On a rough
 * potential, therefore, kicks are limited, the estimators use no forces, and samples probe between its beads. */
#ifndef RH_PIMD_KERNEL_ROUGHNESS_H
#define RH_PIMD_KERNEL_ROUGHNESS_H

#include "pimd/kernel/workspace.h"

/* An energy error past this is rejected but for 3e-4 of the time, and a sound step's is about a quarter. */
static const double gross_step_error = 8;

void tally_rough_step(const workspace *w, mask is_gross, vec rise) PER_KERNEL(tally_rough_step);

/* After a step from the current rings to the trial ones, with this energy error and this work of its kicks. */
INLINE void note_rough_step(const workspace *w, vec error, vec work, mask is_walled_off)
{
    const mask is_gross = less(splat(gross_step_error), error);
    w->tally[w->plan->tally.events + RH_ROUGH_STEPS] += ones(is_walled_off);
    if (any(is_gross)) tally_rough_step(w, except(is_gross, is_walled_off), error - work);
}

/* For the slopes by each bead. */
void limit_kicks(const workspace *w, vec *slopes) PER_KERNEL(limit_kicks);

/* Adds to the tally what the current rings would meet between their beads. It uses the room for samples. */
void probe_between_beads(const workspace *w) PER_KERNEL(probe_between_beads);

#endif
