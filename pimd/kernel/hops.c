/* The jump process between sequences of levels (the paper, sections II B and III A):
 *
 *     rate(l -> l') = eta sqrt(w(l') / w(l)),    w(l) = prod_k W_k[l_k, l_k+1]
 *
 * The square root gives detailed balance. A hop takes one bead to any other level, or swaps two levels on all beads,
 * which for two levels is the paper's total flip. */
#include "pimd/kernel/hops.h"

#include "pimd/kernel/forces.h"
#include "pimd/kernel/level_picks.h"

/* In half a step. A sound run makes about one, so this many means that eta is absurd. */
enum { MOST_HOPS = 100000 };

/* A ring that far from balance leaves at once, however much faster it might. */
static const double largest_ratio = 1e200;

/* Multiplies the weight ratio of each swap by this link's share. `row` and `column` are W[l, .] and W[., l']. */
INLINE void swap_ratios(const workspace *w, rh_link_layout layout, size_t k, const vec *row, const vec *column,
                        vec inverse, vec *ratio)
{
    const vec from = w->now.level[k], to = w->now.level[after(w, k)], *value = w->now.value + k;
    const size_t beads = w->beads;
    for (size_t j = 1; j < layout.levels; j++) {
        for (size_t i = 0; i < j; i++, ratio++) {
            const mask from_i = is(from, i), from_j = is(from, j), to_i = is(to, i), to_j = is(to, j);
            const vec if_from_i = pick(to_i, value[rh_real_slot(layout, j, j) * beads],
                                       pick(to_j, value[rh_real_slot(layout, j, i) * beads], column[j]));
            const vec if_from_j = pick(to_i, value[rh_real_slot(layout, i, j) * beads],
                                       pick(to_j, value[rh_real_slot(layout, i, i) * beads], column[i]));
            const vec otherwise = pick(to_i, row[j] * inverse, pick(to_j, row[i] * inverse, splat(1)));
            const vec share = pick(from_i, if_from_i * inverse, pick(from_j, if_from_j * inverse, otherwise));
            *ratio = vec_min(splat(largest_ratio), *ratio * share);
        }
    }
}

/* Moving bead k changes only the two links that touch it. Each link leaves its ratio with the bead at either end. */
INLINE vec rates_in(const workspace *w, rh_link_layout layout, vec *room)
{
    const size_t beads = w->beads, levels = layout.levels, swaps = levels * (levels - 1) / 2;
    const vec *level = w->now.level, *value = w->now.value;
    vec *rates = w->rates, *swap = rates + beads * levels, *row = room, *column = room + levels,
        *behind = room + 2 * levels, total = splat(0);
    for (size_t i = 0; i < swaps; i++)
        swap[i] = splat(1);
    const vec last_inverse = 1 / on_path(layout, value + beads - 1, beads, level[beads - 1], level[0]);
    for (size_t i = 0; i < levels; i++)
        behind[i] = in_column(layout, value + beads - 1, beads, level[beads - 1], i) * last_inverse;
    for (size_t k = 0; k < beads; k++) {
        const vec from = level[k], to = level[after(w, k)];
        vec own = splat(1);
        for (size_t i = 0; i < levels; i++) {
            row[i] = in_column(layout, value + k, beads, from, i);
            column[i] = in_row(layout, value + k, beads, i, to);
            own = pick(is(from, i), column[i], own);
        }
        const vec inverse = 1 / own;
        vec rate = splat(0);
        for (size_t i = 0; i < levels; i++) {
            /* With two levels one root serves both: each lane needs only the level that it is not on. */
            const vec product =
                levels == 2 ? pick(is(from, 0), behind[1] * column[1], behind[0] * column[0]) : behind[i] * column[i];
            if (levels > 2 || i == 0) rate = vec_sqrt(vec_min(splat(largest_ratio), product * inverse));
            total += rates[k * levels + i] =
                beads == 1 ? splat(0) : pick(is(from, i), splat(0), rate); /* one bead: swaps do all */
        }
        for (size_t i = 0; i < levels; i++)
            behind[i] = row[i] * inverse;
        swap_ratios(w, layout, k, row, column, inverse, swap);
    }
    for (size_t i = 0; i < swaps; i++)
        total += swap[i] = vec_sqrt(swap[i]);
    return total;
}

void find_rates(workspace *w)
{
    const rh_link_layout layout = w->plan->links.motion.layout;
    vec room[2 * HOP_ROWS];
    if (w->rates_are_current) return;
    require_links(w, &w->now);
    w->total_rate = is_two_levels(layout) ? rates_in(w, two_levels, room) : rates_in(w, layout, w->elements);
    w->rates_are_current = true;
}

/* In each lane of the mask, makes the hop at which the running sum of the rates passes `target`. */
static void make_hop(workspace *w, mask pending, vec target)
{
    vec *level = w->now.level;
    const vec *rate = w->rates;
    const mask hopping = pending;
    for (size_t k = 0; k < w->beads && any(pending); k++) {
        for (size_t i = 0; i < w->levels; i++) {
            target -= *rate++;
            const mask chosen = both(pending, less(target, splat(0)));
            level[k] = pick(chosen, splat((double)i), level[k]);
            pending = except(pending, chosen);
        }
    }
    w->tally[RH_SINGLE_HOPS] += ones(except(hopping, pending));
    for (size_t j = 1; j < w->levels && any(pending); j++) {
        for (size_t i = 0; i < j; i++) {
            target -= *rate++;
            const mask chosen = both(pending, less(target, splat(0)));
            for (size_t k = 0; k < w->beads && any(chosen); k++)
                level[k] = pick(chosen, swapped(level[k], splat((double)i), splat((double)j)), level[k]);
            w->tally[RH_TOTAL_FLIPS] += ones(chosen);
            pending = except(pending, chosen);
        }
    }
    w->rates_are_current = false;
}

/* The paper's step: one draw picks a hop or none. Probabilities that sum past 1 are scaled to 1, and counted. */
static void draw_once(workspace *w, double span, vec draw)
{
    const vec probability = span * w->total_rate;
    w->tally[RH_OVERFULL] += ones(less(splat(1), probability));
    make_hop(w, less(draw, probability), draw * vec_max(w->total_rate, splat(1 / span)));
}

/* The process itself: exponential waiting times, until the half step is used up (Gillespie, J. Comput. Phys. 22, 403,
 * 1976). */
static bool wait_and_hop(workspace *w, double span, vec draw, random_purpose use)
{
    vec left = splat(span);
    for (uint32_t count = 0; count < MOST_HOPS; count++) {
        const vec wait = -vec_log(1 - draw) / w->total_rate;
        const mask hopping = less(wait, left);
        if (!any(hopping)) return true;
        left = pick(hopping, left - wait, splat(0));
        vec draws[2];
        draw_uniform(w, use, count, draws);
        make_hop(w, hopping, draws[0] * w->total_rate);
        find_rates(w);
        draw = draws[1];
    }
    return false;
}

bool hop(workspace *w, vec draw, random_purpose use)
{
    const rh_stepper *stepper = w->group->stepper;
    const double span = stepper->eta * stepper->dt / 2;
    /* Either way, a draw that is not below span * total means no hop. */
    if (w->plan->links.forces.rows && !any(less(draw, span * *w->now.hop_bound))) return true;
    find_rates(w);
    if (!any(less(draw, span * w->total_rate))) return true;
    if (w->plan->scheme.one_draw)
        draw_once(w, span, draw);
    else if (!wait_and_hop(w, span, draw, use))
        return false;
    w->now.has_log_weight = false;
    update_force(w, &w->now);
    return true;
}
