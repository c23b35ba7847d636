/* For any operator C,
 *
 *     Tr[exp(-(beta - tau) H) C^+ exp(-tau H) C] = |exp(-tau H / 2) C exp(-(beta - tau) H / 2) (starts)|^2.
 *
 * So each time is a branch that leaves the trunk, the cooling of the averages, at (beta - tau) / 2, is multiplied by C,
 * and is cooled on to beta / 2. Only its norm is needed, whose error is of second order in what the ranks leave out, as
 * an overlap's is not. For two operators C is A + B, A - B and, if anything is complex, A + iB. */
#include "reference/large/branches.h"

#include "reference/tree/product.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

/* Of the trunk's steps, for a branch as long as the trunk; a shorter one has fewer by the root of its length. */
static const double step_share = 0.35;

/* A and B times one state. */
typedef struct {
    const rh_ref_branches *branches;
    rh_ref_tree_product product;
    int size;      /* of a tensor at the root */
    double *of[2]; /* those tensors */
    double *spare; /* room for one more */
} images;

static bool is_complex(const rh_ref_branches *branches)
{
    return branches->model->matrices.size > branches->model->matrices.levels;
}

static double *new_root(images *in)
{
    return RH_NEW(&in->product.tree.pool, double, (size_t)in->size);
}

/* result += scale x A, or B, with `first` applied before its electronic matrices; NULL is the identity. */
static void add_image(const images *in, size_t which, const rh_ref_factor *first, double scale, double *result)
{
    const rh_ref_assembly *assembly = in->branches->assembly;
    const rh_ref_wiring *wiring = &assembly->correlated;
    const size_t numbers = in->branches->model->matrices.list.count;
    for (size_t channel = 0; channel < wiring->nodes[assembly->network.node_count - 1].channel_count; channel++) {
        const size_t number = wiring->electronic[channel];
        if (!in->product.roots[channel] || number / numbers != which % in->branches->model->correlated_count) continue;
        memset(in->spare, 0, (size_t)in->size * sizeof *in->spare);
        rh_ref_tensor_add_product(in->product.shape, RH_REF_UP, first, 1, in->product.roots[channel], in->spare);
        rh_ref_tensor_add_product(in->product.shape, RH_REF_UP, assembly->network.electronic[number % numbers], scale,
                                  in->spare, result);
    }
}

/* False if memory runs out. Free the product's tree in any case. */
static bool find_images(const rh_ref_branches *branches, const rh_ref_tree_state *state, images *in)
{
    *in = (images){.branches = branches};
    if (!rh_ref_tree_multiply(state, &branches->assembly->correlated, &in->product)) return false;
    in->size = (int)rh_ref_shape_size(in->product.shape);
    in->spare = new_root(in);
    for (size_t which = 0; which < 2; which++) {
        in->of[which] = new_root(in);
        if (in->product.tree.pool.failed) return false;
        add_image(in, which, NULL, 1, in->of[which]);
    }
    return true;
}

/* result += factor x tensor. The real and the imaginary part of a level are neighbours along the last leg. */
static void add_multiple(const images *in, double complex factor, const double *tensor, double *result)
{
    const size_t slice = in->product.shape.legs[0] * in->product.shape.legs[1];
    cblas_daxpy(in->size, creal(factor), tensor, 1, result, 1);
    for (size_t start = 0; cimag(factor) != 0 && start < (size_t)in->size; start += 2 * slice) {
        cblas_daxpy((int)slice, cimag(factor), tensor + start, 1, result + start + slice, 1);
        cblas_daxpy((int)slice, -cimag(factor), tensor + start + slice, 1, result + start, 1);
    }
}

static double complex inner_product(const images *in, const double *left, const double *right)
{
    const double real = cblas_ddot(in->size, left, 1, right, 1);
    if (!is_complex(in->branches) || in->branches->model->correlated_count == 1) return real;
    memset(in->spare, 0, (size_t)in->size * sizeof *in->spare);
    add_multiple(in, CMPLX(0, 1), left, in->spare);
    return CMPLX(real, cblas_ddot(in->size, in->spare, 1, right, 1));
}

static rh_ref_cooling_end cool(rh_ref_branches *branches, rh_ref_tree_state *state, rh_ref_span span)
{
    rh_ref_cooling plan = *branches->plan;
    plan.limit.flops -= branches->cost.flops;
    rh_ref_cost cost = {0};
    const rh_ref_cooling_end end = rh_ref_tree_cool_over(state, &branches->assembly->generator, &plan, span, &cost);
    branches->cost.flops += cost.flops;
    branches->cost.bytes = fmax(branches->cost.bytes, cost.bytes);
    branches->doubt = fmax(branches->doubt, state->doubt);
    return end;
}

/* Each halving of the trunk's steps halves a branch's too, so that the change shows their error. */
static rh_ref_span span_of(const rh_ref_branches *branches, double time)
{
    const rh_ref_cooling *plan = branches->plan;
    const double roughest = (double)(plan->steps >> branches->halvings) * sqrt(time / 2 / plan->time);
    return (rh_ref_span){.start = plan->time - time / 2,
                         .length = time / 2,
                         .steps = (size_t)ceil(step_share * roughest) << branches->halvings,
                         .is_disturbed = true};
}

/* Sets the logarithm of the square of the norm that the branch with this root ends with. */
static rh_ref_cooling_end follow(rh_ref_branches *branches, const images *in, const rh_ref_tree_state *stem,
                                 const double *root, double time, double *log_square)
{
    *log_square = -HUGE_VAL;
    if (cblas_dnrm2(in->size, root, 1) == 0) return RH_REF_COOLED;
    const rh_ref_span span = span_of(branches, time);
    rh_ref_tree_state state;
    const bool fits =
        rh_ref_tree_trim(&in->product, root, rh_ref_least_weight(branches->plan, span.start), stem, &state);
    const rh_ref_cooling_end end = fits ? cool(branches, &state, span) : RH_REF_BROKE_DOWN;
    *log_square = 2 * state.log_norm;
    rh_ref_tree_free(&state);
    return end;
}

/* With A and B scaled to the same norm, so that neither drowns the other. */
static rh_ref_cooling_end polarise(rh_ref_branches *branches, images *in, const rh_ref_tree_state *stem, double time,
                                   rh_ref_scaled *trace)
{
    enum { SUM, DIFFERENCE, TURNED, MIXTURES };
    const double complex phases[MIXTURES] = {1, -1, CMPLX(0, 1)};
    const double norms[] = {cblas_dnrm2(in->size, in->of[0], 1), cblas_dnrm2(in->size, in->of[1], 1)};
    double squares[MIXTURES] = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    *trace = (rh_ref_scaled){.log_scale = -HUGE_VAL};
    if (!isnormal(norms[0]) || !isnormal(norms[1])) return RH_REF_COOLED;
    for (size_t i = 0; i < (is_complex(branches) ? MIXTURES : TURNED); i++) {
        double *root = new_root(in);
        if (!root) return RH_REF_BROKE_DOWN;
        add_multiple(in, 1 / norms[0], in->of[0], root);
        add_multiple(in, phases[i] / norms[1], in->of[1], root);
        const rh_ref_cooling_end end = follow(branches, in, stem, root, time, &squares[i]);
        if (end != RH_REF_COOLED) return end;
    }
    const double highest = fmax(squares[SUM], squares[DIFFERENCE]);
    for (size_t i = 0; i < MIXTURES; i++)
        squares[i] = exp(squares[i] - highest);
    const double imaginary = is_complex(branches) ? squares[SUM] + squares[DIFFERENCE] - 2 * squares[TURNED] : 0;
    *trace = (rh_ref_scaled){.value = CMPLX(squares[SUM] - squares[DIFFERENCE], imaginary) * 0.25,
                             .log_scale = highest + log(norms[0]) + log(norms[1])};
    return RH_REF_COOLED;
}

static rh_ref_cooling_end branch_off(rh_ref_branches *branches, const rh_ref_tree_state *stem, size_t node)
{
    const double time = branches->nodes->at[node];
    rh_ref_scaled *trace = &branches->traces[node];
    trace->value = 1;
    images in;
    rh_ref_cooling_end end = RH_REF_BROKE_DOWN;
    if (find_images(branches, stem, &in))
        end = branches->model->correlated_count == 1 ? follow(branches, &in, stem, in.of[0], time, &trace->log_scale)
                                                     : polarise(branches, &in, stem, time, trace);
    rh_ref_tree_free(&in.product.tree);
    return end;
}

/* A step of its own takes each branch to its start, so the trunk's steps do not depend on the times. */
rh_ref_cooling_end rh_ref_grow_branches(rh_ref_branches *branches, const rh_ref_tree_state *trunk, double now,
                                        double next)
{
    rh_ref_cooling_end end = RH_REF_COOLED;
    for (size_t node = 1; node < branches->nodes->count && end == RH_REF_COOLED; node++) {
        const double start = span_of(branches, branches->nodes->at[node]).start;
        if (start < now || start >= next) continue;
        rh_ref_tree_state stem;
        end = rh_ref_tree_copy(trunk, &stem)
                  ? cool(branches, &stem, (rh_ref_span){.start = now, .length = start - now, .steps = 1})
                  : RH_REF_BROKE_DOWN;
        if (end == RH_REF_COOLED) end = branch_off(branches, &stem, node);
        rh_ref_tree_free(&stem);
    }
    return end;
}

/* The root's tensor for [S, A], or [S, B], times the state. */
static void commute(const images *in, size_t which, const rh_ref_factor *coupling, double *result)
{
    memset(result, 0, (size_t)in->size * sizeof *result);
    rh_ref_tensor_add_product(in->product.shape, RH_REF_UP, coupling, 1, in->of[which], result);
    add_image(in, which, coupling, -1, result);
}

/* A tail joins A to B by lack(tau) <[S, A](tau) [S, B]>: see dressing.h. The lack is gone before that average has
 * changed much, so its value at the time 0 stands in. */
static void add_tail(rh_ref_branches *branches, const images *in, const rh_ref_fast_end *tail, double *left,
                     double *right)
{
    for (size_t a = 0; a < tail->modes->columns; a++) {
        commute(in, 0, &tail->couplings[a], left);
        for (size_t b = 0; b < tail->modes->columns; b++) {
            commute(in, 1, &tail->couplings[b], right);
            const double complex average = -inner_product(in, left, right);
            for (size_t node = 0; node < branches->nodes->count && average != 0; node++)
                branches->of_tails[node] += average * rh_ref_lack_at(tail->modes, tail->fitted, a, b,
                                                                     branches->nodes->beta, branches->nodes->at[node]);
        }
    }
}

bool rh_ref_finish_branches(rh_ref_branches *branches, const rh_ref_tree_state *trunk)
{
    images in;
    const bool has_images = find_images(branches, trunk, &in);
    double *left = has_images ? new_root(&in) : NULL, *right = has_images ? new_root(&in) : NULL;
    const bool fits = left && right;
    if (fits) {
        branches->traces[0] =
            (rh_ref_scaled){.value = inner_product(&in, in.of[0], in.of[1]), .log_scale = 2 * trunk->log_norm};
        for (size_t which = 0; which < 2; which++)
            branches->squares[which] = pow(cblas_dnrm2(in.size, in.of[which], 1), 2);
        const rh_ref_dressing *dressing = &branches->assembly->dressing;
        for (size_t i = 0; i < dressing->tails.count; i++)
            add_tail(branches, &in, &dressing->tails.items[i], left, right);
    }
    rh_ref_tree_free(&in.product.tree);
    return fits;
}
