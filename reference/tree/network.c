#include "reference/tree/network.h"

#include "common/base/list.h"

#include <stdlib.h>

/* Within a group the most entangled sites come first, so the first branch takes this part of them. */
enum { UNEVEN_PARTS = 3 };

static size_t distance(size_t a, size_t b)
{
    return a > b ? a - b : b - a;
}

/* The boundary between groups that is nearest to the middle, if there is one. */
static size_t split_point(const rh_ref_site *sites, size_t first, size_t end)
{
    size_t best = first;
    for (size_t site = first + 1; site < end; site++)
        if (sites[site].group != sites[site - 1].group &&
            distance(2 * site, first + end) < distance(2 * best, first + end))
            best = site;
    return best > first ? best : first + (end - first + 1) / UNEVEN_PARTS;
}

bool rh_ref_network_lay_out(rh_ref_network *network, rh_pool *pool)
{
    network->node_count = 2 * network->site_count - 1;
    network->nodes = RH_NEW(pool, rh_ref_tree_node, network->node_count);
    if (!network->nodes) return false;
    size_t placed = network->node_count - 1;
    network->nodes[placed] = (rh_ref_tree_node){.end_site = network->site_count};
    for (size_t index = network->node_count; index-- > 0;) {
        rh_ref_tree_node *node = &network->nodes[index];
        if (rh_ref_is_leaf(node)) continue;
        const size_t ends[] = {node->first_site, split_point(network->sites, node->first_site, node->end_site),
                               node->end_site};
        for (size_t side = 0; side < 2; side++) {
            node->children[side] = --placed;
            network->nodes[placed] = (rh_ref_tree_node){.first_site = ends[side], .end_site = ends[side + 1]};
        }
    }
    return true;
}

/* A channel is known by a term's factors below the bond. Once only shared ones are left above, it is complete, and is
 * known by those and the electronic matrix instead. Then all the modes of a bath take one channel. */
typedef struct {
    bool is_complete;
    size_t electronic, count;
    const rh_ref_site_factor *factors;
} channel;

typedef RH_LIST(channel) channel_list;
typedef RH_LIST(rh_ref_joint) joint_list;

static channel channel_below(const rh_ref_network *network, const rh_ref_term *term, const rh_ref_tree_node *node,
                             bool is_root)
{
    channel below = {.factors = term->factors};
    for (size_t i = 0; i < term->count; i++) {
        below.factors += term->factors[i].site < node->first_site;
        below.count += term->factors[i].site >= node->first_site && term->factors[i].site < node->end_site;
    }
    const size_t before = (size_t)(below.factors - term->factors);
    const bool is_complete = is_root || (below.count > 0 && before + below.count == term->count &&
                                         (before == 0 || (network->sites[term->factors[before - 1].site].group == 0 &&
                                                          network->sites[node->first_site].group != 0)));
    if (!is_complete) return below.count > 0 ? below : (channel){0};
    return (channel){.is_complete = true, .electronic = term->electronic, .count = before, .factors = term->factors};
}

static bool is_same_channel(channel a, channel b)
{
    return a.is_complete == b.is_complete && a.electronic == b.electronic && a.count == b.count &&
           (a.count == 0 || memcmp(a.factors, b.factors, a.count * sizeof *a.factors) == 0);
}

static size_t find_or_add(channel_list *list, channel wanted, rh_pool *pool)
{
    for (size_t i = 0; i < list->count; i++)
        if (is_same_channel(list->items[i], wanted)) return i;
    return RH_APPEND(pool, list, wanted) ? list->count - 1 : 0;
}

/* A term's coefficient enters at the one node that completes it. Elsewhere terms share their joints. */
static void add_joint(joint_list *list, rh_ref_joint joint, bool completes, rh_pool *pool)
{
    for (size_t i = 0; i < list->count; i++)
        if (memcmp(list->items[i].channels, joint.channels, sizeof joint.channels) == 0) {
            if (completes) list->items[i].coefficient += joint.coefficient;
            return;
        }
    if (!completes) joint.coefficient = 1;
    (void)RH_APPEND(pool, list, joint);
}

static void thread_term(const rh_ref_network *network, size_t index, const rh_ref_term *term, channel_list *channels,
                        joint_list *joints, rh_pool *pool)
{
    const rh_ref_tree_node *node = &network->nodes[index];
    const channel own = channel_below(network, term, node, index + 1 == network->node_count);
    rh_ref_joint joint = {.channels[RH_REF_UP] = find_or_add(&channels[index], own, pool),
                          .coefficient = term->coefficient};
    bool completes = own.is_complete;
    if (rh_ref_is_leaf(node)) {
        for (size_t i = 0; i < term->count; i++)
            if (term->factors[i].site == node->first_site) joint.channels[0] = term->factors[i].factor;
    } else {
        for (size_t side = 0; side < 2; side++) {
            const channel below = channel_below(network, term, &network->nodes[node->children[side]], false);
            joint.channels[side] = find_or_add(&channels[node->children[side]], below, pool);
            completes = completes && !below.is_complete;
        }
    }
    add_joint(joints, joint, completes, pool);
}

bool rh_ref_joint_is_single(const rh_ref_joint *joint, size_t leg)
{
    const size_t second = rh_ref_other_leg(leg, 1);
    return joint->channels[second] == (second == RH_REF_UP ? RH_REF_ALL_BELOW : RH_REF_ALL_ABOVE);
}

static size_t merging_class(const rh_ref_joint *joint, size_t leg)
{
    return rh_ref_joint_is_single(joint, leg) ? 0 : 1 + joint->channels[rh_ref_other_leg(leg, 0)];
}

bool rh_ref_joints_merge(const rh_ref_joint *a, const rh_ref_joint *b, size_t leg)
{
    return a->channels[leg] == b->channels[leg] && merging_class(a, leg) == merging_class(b, leg);
}

static bool comes_before(const rh_ref_joint *a, const rh_ref_joint *b, size_t leg)
{
    if (a->channels[leg] != b->channels[leg]) return a->channels[leg] < b->channels[leg];
    return merging_class(a, leg) < merging_class(b, leg);
}

static rh_ref_joint *sorted_for(size_t leg, const joint_list *list, rh_pool *pool)
{
    rh_ref_joint *sorted = RH_NEW(pool, rh_ref_joint, list->count);
    for (size_t i = 0; sorted && i < list->count; i++) {
        size_t place = i;
        for (; place > 0 && comes_before(&list->items[i], &sorted[place - 1], leg); place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = list->items[i];
    }
    return sorted;
}

bool rh_ref_network_wire(const rh_ref_network *network, const rh_ref_term *terms, size_t count, rh_ref_wiring *wiring,
                         rh_pool *pool)
{
    channel_list *channels = RH_NEW(pool, channel_list, network->node_count);
    wiring->nodes = RH_NEW(pool, rh_ref_node_wiring, network->node_count);
    if (!channels || !wiring->nodes) return false;
    for (size_t index = 0; index < network->node_count; index++) {
        (void)find_or_add(&channels[index], (channel){0}, pool);
        (void)find_or_add(&channels[index], (channel){.is_complete = true}, pool);
        joint_list joints = {0};
        for (size_t i = 0; i < count; i++)
            thread_term(network, index, &terms[i], channels, &joints, pool);
        wiring->nodes[index] =
            (rh_ref_node_wiring){.channel_count = channels[index].count, .joint_count = joints.count};
        for (size_t leg = 0; leg < RH_REF_LEGS; leg++)
            wiring->nodes[index].joints[leg] = sorted_for(leg, &joints, pool);
    }
    const channel_list *of_root = &channels[network->node_count - 1];
    wiring->electronic = RH_NEW(pool, size_t, of_root->count);
    if (pool->failed) return false;
    for (size_t i = 0; i < of_root->count; i++)
        wiring->electronic[i] = of_root->items[i].electronic;
    return true;
}
