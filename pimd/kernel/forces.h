/* From a ring's state to its beads, links and forces. */
#ifndef RH_PIMD_KERNEL_FORCES_H
#define RH_PIMD_KERNEL_FORCES_H

#include "pimd/kernel/workspace.h"

void update(const workspace *w, ring_group *rings) PER_KERNEL(update); /* after a change of y or a winding */
void update_force(const workspace *w, ring_group *rings) PER_KERNEL(update_force); /* after one of levels alone */

/* These two work out only what is not up to date. The weight is that of the links and of any body's measure. */
void require_links(const workspace *w, ring_group *rings) PER_KERNEL(require_links);
vec log_weight(const workspace *w, ring_group *rings) PER_KERNEL(log_weight);

/* Of the current rings' beads, whatever levels they have. The links must be up to date. */
vec log_weight_of_beads(const workspace *w) PER_KERNEL(log_weight_of_beads);

/* A move of whole rings starts with the first of these. The second updates the trial rings, and gives the lanes in
 * which they pass Metropolis's test, with `log_factor` for a Jacobian or any other weight that the move changes. */
void copy_to_trial(workspace *w) PER_KERNEL(copy_to_trial);
mask trial_passes(workspace *w, vec draw, bool springs_change, vec log_factor) PER_KERNEL(trial_passes);

/* Makes the trial rings the current ones in the lanes of the mask. Both must have their links and weights. */
void accept(workspace *w, mask accepted) PER_KERNEL(accept);

#endif
