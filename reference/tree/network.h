/* The layout of a tree of tensors, and how a sum of products of matrices is threaded through it.
 *
 * Legs 0 and 1 of a node lead to its children, and leg 2 to its parent. At a leaf, leg 0 is a site's own space and leg
 * 1 its ancilla, on which nothing acts. At the root, leg 2 is the electronic space. */
#ifndef RH_REFERENCE_TREE_NETWORK_H
#define RH_REFERENCE_TREE_NETWORK_H

#include "common/base/pool.h"
#include "reference/tree/tensor.h"

enum { RH_REF_UP = 2, RH_REF_MOST_FACTORS = 7 };

typedef struct {
    size_t size, ancilla_size;
    const double *start;                 /* [ancilla][size]: its state before cooling, with any norm */
    const rh_ref_factor *const *factors; /* its matrices, of which the first is NULL, the identity */
    size_t group; /* neighbours of one group share a branch; group 0 is for first sites that many terms share */
} rh_ref_site;

typedef struct {
    size_t first_site, end_site; /* those below it; a leaf has one */
    size_t children[2];
} rh_ref_tree_node;

typedef struct {
    const rh_ref_site *sites;
    size_t site_count; /* at least 1 */
    size_t electronic_size;
    const rh_ref_factor *const *electronic; /* matrices, of which the first is NULL, the identity */
    rh_ref_tree_node *nodes;                /* children come before their parent, so the root is last */
    size_t node_count;
} rh_ref_network;

static inline bool rh_ref_is_leaf(const rh_ref_tree_node *node)
{
    return node->end_site - node->first_site == 1;
}

/* Fills in the nodes, in `pool`. False if memory runs out. */
bool rh_ref_network_lay_out(rh_ref_network *network, rh_pool *pool);

typedef struct {
    size_t site, factor;
} rh_ref_site_factor;

/* A number, times an electronic matrix, times one matrix on each of a few sites, which ascend. */
typedef struct {
    double coefficient;
    size_t electronic;
    size_t count;
    rh_ref_site_factor factors[RH_REF_MOST_FACTORS];
} rh_ref_term;

/* Across a bond, an operator is a sum over channels of (a matrix below) x (a matrix above). Two channels are in every
 * bond: the one with the identity below, and the one with the identity above. */
enum { RH_REF_ALL_ABOVE = 0, RH_REF_ALL_BELOW = 1 };

/* A node's share of the operator is a sum of such products. At a leaf, leg 0's channel is one of the site's factors. */
typedef struct {
    size_t channels[RH_REF_LEGS];
    double coefficient;
} rh_ref_joint;

typedef struct {
    size_t channel_count; /* of leg 2 */
    size_t joint_count;
    /* The same joints in one order for each leg: by that leg's channel, and then so that those are neighbours which
     * rh_ref_joints_merge names. */
    rh_ref_joint *joints[RH_REF_LEGS];
} rh_ref_node_wiring;

typedef struct {
    rh_ref_node_wiring *nodes;
    size_t *electronic; /* for each channel of the root */
} rh_ref_wiring;

/* The wiring lives in `pool`. False if memory runs out. */
bool rh_ref_network_wire(const rh_ref_network *network, const rh_ref_term *terms, size_t count, rh_ref_wiring *wiring,
                         rh_pool *pool);

/* The two legs beside `leg`, in ascending order. */
static inline size_t rh_ref_other_leg(size_t leg, size_t which)
{
    return which + (which >= leg);
}

/* Whether, seen from `leg`, the joint has the identity on the second of the other legs. */
bool rh_ref_joint_is_single(const rh_ref_joint *joint, size_t leg);
/* Whether two joints can be summed to one product: over the first other leg if they are single, else over the second.
 */
bool rh_ref_joints_merge(const rh_ref_joint *a, const rh_ref_joint *b, size_t leg);

#endif
