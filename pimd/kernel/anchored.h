/* The anchors of plan/anchor.h, applied to rings in their modes. `well` has the number of one in each lane.
 *
 * A sampled ring is counted to one of an anchor's wells, and on each period to one image of that, by lot. Its weight
 * times the chance of that count is then compared with the weight of that well alone. */
#ifndef RH_PIMD_KERNEL_ANCHORED_H
#define RH_PIMD_KERNEL_ANCHORED_H

#include "pimd/kernel/workspace.h"

/* In none of these may `in` and `out` overlap. They overwrite w->row. */

/* From the modes y to deviates L^T (y - centre), and back. The first changes `modes`. */
void to_deviates(const workspace *w, const rh_anchor *anchor, vec well, vec *modes, vec *out) PER_KERNEL(to_deviates);
void from_deviates(const workspace *w, const rh_anchor *anchor, vec well, const vec *in, vec *out)
    PER_KERNEL(from_deviates);

/* From derivatives by the modes to those by the deviates. */
void slope_by_deviates(const workspace *w, const rh_anchor *anchor, vec well, const vec *in, vec *out)
    PER_KERNEL(slope_by_deviates);

/* Both take the uniform draws of this step, and return the wells. The first draws them from the anchor, with windings.
 * The second counts the rings to them, and moves each centroid by whole periods to where the well sees it. */
vec draw_well(const workspace *w, const rh_anchor *anchor, vec *winding) PER_KERNEL(draw_well);
vec count_to_well(const workspace *w, const rh_anchor *anchor, vec *modes) PER_KERNEL(count_to_well);

/* ln of the chance of that count. Its derivatives by the modes are added to `force`, unless that is NULL. */
vec log_chance_of_count(const workspace *w, const rh_anchor *anchor, vec well, const vec *modes, vec *force)
    PER_KERNEL(log_chance_of_count);

/* ln of the anchor's weight at the well's centre, with these windings, and less its factors of 2 pi. */
vec log_peak_of_anchor(const workspace *w, const rh_anchor *anchor, vec well, const vec *winding)
    PER_KERNEL(log_peak_of_anchor);

#endif
