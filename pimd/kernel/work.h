/* What the files of a kernel share: the rings of one group, and room to work in. Arrays over beads are [...][bead]. */
#ifndef RH_PIMD_KERNEL_WORK_H
#define RH_PIMD_KERNEL_WORK_H

#include "pimd/kernel/functions.h"
#include "pimd/kernel/kernel.h"

/* A tape runs over this many beads at a time. */
enum { BLOCK = 8 };
enum { PHILOX_ROUNDS = 10, NOISE_CHUNK = 16, HOP_STEPS = 4 };

typedef struct {
    /* The state, as kernel.h lays it out. */
    vec *y, *u, *level, *winding, *strays;
    /* What follows from it. */
    vec *q;          /* the beads, unwrapped, so that q[N] would be q[0] + winding * period */
    vec *input;      /* of the sites */
    vec *value;      /* of the motion's site */
    vec *force;      /* d ln(weight) / dy; on the way to it, the slopes by each input */
    vec *log_weight; /* of the links; the springs are not in it */
    vec *hop_bound;  /* on the sum of the hop rates, where a force table gives one */
                     /* These are worked out only when they are needed. */
    bool has_links;  /* input and value */
    bool has_log_weight;
} rings;

typedef struct {
    const rh_task *task;
    const rh_plan *plan;
    size_t n, d, m; /* beads, coordinates, levels */
    uint64_t step;
    vec_bits replica, round_keys[2 * PHILOX_ROUNDS];
    vec *tally;
    rings now, trial;
    size_t ring_rows; /* each of the two is one block of this many vectors, from y on */
    vec *registers, *seeds, *row, *spare_value, *fractions;
    vec_index *offsets;
    vec *partial, *rescaling, *matrices; /* for products of links */
    vec *rates, *elements;               /* for hops */
    vec *scaled_q, *scaled_input, *link_value, *observed, *density, *estimates, *weights, *controls; /* for samples */
    double *points, *plugin_values, *plugin_gradients;
    bool rates_are_current;
    vec total_rate;
} work;

INLINE size_t after(const work *w, size_t bead)
{
    return bead + 1 == w->n ? 0 : bead + 1;
}

INLINE size_t before(const work *w, size_t bead)
{
    return (bead == 0 ? w->n : bead) - 1;
}

INLINE double period_of(const rh_coordinate *x)
{
    return x->boundary == RH_PERIODIC ? x->upper - x->lower : 0;
}

/* The part of bead k's position that comes from one winding, in periods. It leaves the centroid where it is. */
INLINE double ramp(const work *w, size_t bead)
{
    return ((double)bead - (double)(w->n - 1) / 2) / (double)w->n;
}

INLINE vec wrapped(const rh_coordinate *x, vec q)
{
    const double period = period_of(x);
    return period > 0 ? q - period * vec_floor((q - x->lower) * (1 / period)) : q;
}

/* work.c */
size_t work_bytes(const rh_plan *plan) PER_KERNEL(work_bytes);
void work_open(work *w, const rh_task *task) PER_KERNEL(work_open);

/* random.c: draws for the current step. Each purpose is a stream of its own, in which `index` counts the draws. */
typedef enum {
    FOR_NOISE,
    FOR_START,
    FOR_HOPS,
    FOR_FIRST_HOPS,
    FOR_SECOND_HOPS,
    FOR_METROPOLIS,
    FOR_JUMP,
    FOR_WINDING
} purpose;
void prepare_keys(work *w) PER_KERNEL(prepare_keys);
void draw_uniform(const work *w, purpose use, uint32_t index, vec out[2]) PER_KERNEL(draw_uniform); /* in (0, 1) */
/* The first draw of each half step, for all HOP_STEPS steps of which the current one is a part. */
void draw_for_hops(const work *w, vec out[HOP_STEPS][2]) PER_KERNEL(draw_for_hops);
/* Deviates number `first`, a multiple of NOISE_CHUNK, and on: at least `count` of them, and one chunk at most. */
void draw_normal(const work *w, purpose use, size_t first, size_t count, vec out[NOISE_CHUNK]) PER_KERNEL(draw_normal);
void fill_normal(const work *w, purpose use, size_t count, vec *out) PER_KERNEL(fill_normal);

/* modes.c: from beads to normal modes or back; the transform is its own inverse. Mode 0 is sqrt(N) times the centroid.
 */
void transform(const work *w, const vec *in, vec *out) PER_KERNEL(transform);

/* tape.c. Only a gradient touches `slopes`. */
void run_tape(const work *w, const rh_tape *tape, vec *input, vec *value, vec *slopes) PER_KERNEL(run_tape);

/* site.c */
void prepare_inputs(const work *w, const vec *q, vec *input) PER_KERNEL(prepare_inputs);
void evaluate_site(const work *w, const rh_site *site, vec *input, vec *value) PER_KERNEL(evaluate_site);
/* From w->seeds to the slopes by each bead, in r->force. */
void pull_back(const work *w, const rings *r) PER_KERNEL(pull_back);
/* Fills w->offsets and w->fractions: where each x lies in the table. */
void locate(const work *w, const rh_cubics *table, const vec *x) PER_KERNEL(locate);

/* trace.c: products of the links of beads first, first + spacing, ... */
typedef struct {
    rh_layout layout;
    const vec *value;
    size_t first, spacing;
} chain;
/* Re Tr[L ... L] / exp(log_reference). If `density` is not NULL, it gets for each bead of the chain the rows that
 * give Re Tr[... A L_k ...] / exp(log_reference) when multiplied by the slots of a Hermitian A. */
vec chain_weight(const work *w, const chain *c, vec log_reference, vec *density) PER_KERNEL(chain_weight);
/* The mean of chain_weight over the 2^resolution rings that are made of every 2^resolution-th bead. */
vec coarse_weight(const work *w, const chain *c, vec log_reference, vec *density) PER_KERNEL(coarse_weight);
/* The logarithm of the positive stand-in for that trace; unless `seeds` is NULL, its derivatives by each slot too. */
vec chain_log_weight(const work *w, const chain *c, double floor, vec *seeds) PER_KERNEL(chain_log_weight);

/* path.c: the same for a ring's own sequence of levels. */
vec path_log_weight(const work *w, const rings *r) PER_KERNEL(path_log_weight);
void path_seeds(const work *w, const rings *r) PER_KERNEL(path_seeds);
vec path_weight(const work *w, vec *density) PER_KERNEL(path_weight);

/* forces.c */
void update(const work *w, rings *r) PER_KERNEL(update);             /* after a change of y or the winding */
void update_force(const work *w, rings *r) PER_KERNEL(update_force); /* after a change of levels alone */
void require_links(const work *w, rings *r) PER_KERNEL(require_links);
vec log_weight(const work *w, rings *r) PER_KERNEL(log_weight);
vec spring_action(const work *w, const rings *r) PER_KERNEL(spring_action);
vec centroid(const work *w, const rings *r, size_t coordinate) PER_KERNEL(centroid);

/* hops.c */
void find_rates(work *w) PER_KERNEL(find_rates);
/* J, for half a step. False if the hops do not come to an end. */
bool hop(work *w, vec draw, purpose use) PER_KERNEL(hop);

/* langevin.c */
void langevin_step(work *w) PER_KERNEL(langevin_step);
/* Makes the trial rings the current ones in the lanes of the mask. */
void accept(work *w, mask accepted) PER_KERNEL(accept);

/* moves.c */
void start_rings(const rh_task *task, rh_start start) PER_KERNEL(start_rings);
void move_rings(work *w) PER_KERNEL(move_rings);
vec nearest_well(const work *w, const rings *r) PER_KERNEL(nearest_well);

/* estimators.c, thermodynamics.c, controls.c and tally.c. Estimates and weights are [channel][resolution]. */
void estimate(work *w) PER_KERNEL(estimate);
void estimate_thermodynamics(const work *w, vec log_sampled, const vec *weights) PER_KERNEL(estimate_thermodynamics);
void find_controls(const work *w) PER_KERNEL(find_controls);
/* False if an estimate is not finite. */
bool tally_sample(work *w) PER_KERNEL(tally_sample);

#endif
