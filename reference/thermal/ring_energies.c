/* The derivatives in b of Z = Tr[M^N], where M = R L R has the eigenvalues lambda_i. With P = R L' R and K' = R X R, so
 * that X is the kinetic matrices' `slope`, the matrix M + db W + db^2 W2 / 2 has the spectrum of L K at b + db, if
 *
 *     W  = P + (X M + M X) / 2,
 *     W2 = R L'' R + X P + P X + X M X / 2 + {X^2 / 4 + excess / 2, M}.
 *
 * Then, with the divided difference f(x, y) = (x^(N-1) - y^(N-1)) / (x - y),
 *
 *     Z'  = N sum_i lambda_i^(N-1) W_ii,
 *     Z'' = N sum_i lambda_i^(N-1) W2_ii + N sum_ij |W_ij|^2 f(lambda_i, lambda_j).
 *
 * Every link depends on b and V only through bV, so the part of Z' that comes from P is the potential energy's. */
#include "reference/thermal/ring_energies.h"

#include "reference/eigen/lanczos.h"
#include "reference/thermal/state_block.h"

#include <math.h>
#include <string.h>

/* A state's partners lie within this share of the way to the filter's edge. Those nearer to it have not converged well
 * enough for a state whose weight is so much greater. */
static const double partner_share = 0.25;
/* The quadrature over all other states takes the filter's degree in steps, and some to spare. A state of less weight
 * needs fewer digits: its share of the steps would fall to 0 over so many e-folds of weight, but keeps a least value.
 */
static const double spare_steps = 4, efolds_of_all_digits = 40, least_share_of_steps = 0.3;
static const double close_ratio = 0.5; /* above it, a difference of powers loses digits, and expm1 takes over */

typedef struct {
    const rh_ref_operator *op;
    const rh_ref_spectrum *spectrum;
    const rh_ref_workspace *work;
    double beads, largest, largest_weight; /* N, lambda_0, and its probability */
    double *images;                        /* W psi for one block of states, as vectors */
    double *elements;                      /* W_ji between all states and that block */
    rh_ref_quadrature *rules;
    double potential, kinetic, kinetic_square, second_derivative; /* the sums, each over N Z */
} ring_sums;

/* lambda_i / lambda_0 */
static double relative_value(const ring_sums *sums, size_t state)
{
    return state < rh_ref_state_count(sums->spectrum) ? -sums->spectrum->values[state] / sums->largest : 0;
}

static double divided_difference(double x, double y, double beads)
{
    const double larger = fabs(x) > fabs(y) ? x : y, smaller = fabs(x) > fabs(y) ? y : x;
    if (beads <= 2 || larger == 0) return beads == 2;
    const double ratio = smaller / larger, power = pow(larger, beads - 2);
    if (ratio < close_ratio) return power * (1 - pow(ratio, beads - 1)) / (1 - ratio);
    return power * (ratio == 1 ? beads - 1 : expm1((beads - 1) * log(ratio)) / (ratio - 1));
}

typedef enum { SLOPE, EXCESS } kinetic_term;

static void apply_on_all_axes(const ring_sums *sums, kinetic_term term, const double *in, double *out)
{
    const rh_ref_operator *op = sums->op;
    rh_ref_block_clear(op->rows, out);
    for (size_t axis = 0; axis < op->problem->dimension; axis++) {
        const double *matrix = term == SLOPE ? op->kinetic[axis].slope : op->kinetic[axis].excess;
        rh_ref_along_add(&op->grid->axes[axis], &sums->work->lines, matrix, in, out);
    }
}

/* Expectation values in each lane's state, named by the letters at the top of this file. */
typedef struct {
    double p[RH_REF_LANES], x[RH_REF_LANES], xx[RH_REF_LANES], xp[RH_REF_LANES], minus_xmx[RH_REF_LANES];
    double link_curvature[RH_REF_LANES]; /* R L'' R */
    double excess[RH_REF_LANES];
} diagonal_elements;

static void add_diagonal_elements(ring_sums *sums, size_t first, const diagonal_elements *mean)
{
    for (size_t lane = 0; lane < RH_REF_LANES; lane++) {
        const double relative = relative_value(sums, first + lane), value = relative * sums->largest;
        const double weight = sums->largest_weight * pow(relative, sums->beads - 1) / sums->largest;
        const double w2 = mean->link_curvature[lane] + 2 * mean->xp[lane] - mean->minus_xmx[lane] / 2 +
                          value * (mean->xx[lane] / 2 + mean->excess[lane]);
        sums->potential -= weight * mean->p[lane];
        sums->kinetic -= weight * value * mean->x[lane];
        sums->kinetic_square += weight * value * (mean->xx[lane] + mean->excess[lane]);
        sums->second_derivative += weight * w2;
    }
}

/* Adds the single sums for a block of states, and gives the block in which it leaves W psi. */
static const double *add_diagonal_terms(ring_sums *sums, size_t first)
{
    const rh_ref_operator *op = sums->op;
    const rh_ref_state_block states = rh_ref_state_block_load(op, sums->spectrum, sums->work, first);
    double *image = states.ket, *x_psi = sums->work->blocks[3], *scratch = sums->work->blocks[4];
    diagonal_elements mean;
    rh_ref_pointwise_apply(&op->local.links[2], 1, states.bra, scratch);
    rh_ref_block_dot(op->rows, states.bra, scratch, mean.link_curvature);
    rh_ref_pointwise_apply(&op->local.links[1], 1, states.bra, image);
    rh_ref_block_dot(op->rows, states.bra, image, mean.p);
    rh_ref_operator_root(op, sums->work, image, image); /* P psi */
    apply_on_all_axes(sums, EXCESS, states.state, scratch);
    rh_ref_block_dot(op->rows, states.state, scratch, mean.excess);
    apply_on_all_axes(sums, SLOPE, states.state, x_psi);
    rh_ref_block_dot(op->rows, states.state, x_psi, mean.x);
    rh_ref_block_dot(op->rows, x_psi, x_psi, mean.xx);
    rh_ref_block_dot(op->rows, x_psi, image, mean.xp);
    rh_ref_operator_apply(op, sums->work, x_psi, scratch); /* -M X psi */
    rh_ref_block_dot(op->rows, x_psi, scratch, mean.minus_xmx);
    add_diagonal_elements(sums, first, &mean);

    double half_value[RH_REF_LANES], minus_half[RH_REF_LANES];
    for (size_t lane = 0; lane < RH_REF_LANES; lane++) {
        half_value[lane] = relative_value(sums, first + lane) * sums->largest / 2;
        minus_half[lane] = -0.5;
    }
    rh_ref_block_add(op->rows, half_value, x_psi, image);
    rh_ref_block_add(op->rows, minus_half, scratch, image);
    return image;
}

/* How many states serve as partners of this one in the double sum. */
static size_t partner_count(const rh_ref_spectrum *spectrum, size_t state)
{
    const size_t count = rh_ref_state_count(spectrum);
    if (count == spectrum->vectors.rows) return count;
    const double own = spectrum->values[state], limit = own + partner_share * fmax(spectrum->filter_edge - own, 0);
    while (state < count && spectrum->values[state] <= limit)
        state++;
    return state;
}

/* What is left of W psi_i outside its partners gives <rest| f(lambda_i, M) |rest>, once for each order of the pair. */
static rh_status add_outside_pairs(ring_sums *sums, size_t first, rh_ref_matrix partners, rh_ref_matrix images,
                                   rh_error *error)
{
    const rh_ref_matrix elements = {
        .rows = partners.columns, .columns = images.columns, .parts = partners.parts, .data = sums->elements};
    rh_ref_dense_combine(partners, elements, -1, 1, images.data);
    rh_ref_block_load(sums->op->rows, images.data, images.columns, sums->work->blocks[0]);
    const double log_weight = sums->beads * log(fabs(relative_value(sums, first)));
    const double share = fmax(least_share_of_steps, 1 + log_weight / efolds_of_all_digits);
    const double exact_steps = ceil(sums->beads / 2); /* f is a polynomial */
    const size_t steps = (size_t)fmin(exact_steps, share * (double)sums->spectrum->filter_degree + spare_steps);
    RH_TRY(rh_ref_lanczos(sums->op, sums->work, steps, sums->rules, error));
    for (size_t lane = 0; lane < images.columns; lane++) {
        const rh_ref_quadrature *rule = &sums->rules[lane];
        const double own = relative_value(sums, first + lane);
        for (size_t node = 0; node < rule->count; node++)
            sums->second_derivative += 2 * sums->largest_weight * rule->weights[node] /
                                       (sums->largest * sums->largest) *
                                       divided_difference(own, -rule->nodes[node] / sums->largest, sums->beads);
    }
    return RH_OK;
}

/* The sum over pairs is symmetric, so each pair is taken once, from the side of its weightier state. `elements` are the
 * W_ji of one state; those past its own partners are set to 0, which leaves them to add_outside_pairs. */
static void add_partners(ring_sums *sums, size_t state, double *elements, size_t element_count)
{
    const size_t parts = sums->op->problem->parts, partners = partner_count(sums->spectrum, state);
    const double own = relative_value(sums, state);
    for (size_t partner = 0; partner < element_count; partner++) {
        const double other = relative_value(sums, partner);
        double *element = elements + partner * parts;
        if (partner >= partners) memset(element, 0, parts * sizeof *element);
        if (partner >= partners || fabs(other) > fabs(own)) continue;
        const double square = element[0] * element[0] + (parts == 2 ? element[1] * element[1] : 0);
        const double orders = fabs(other) < fabs(own) ? 2 : 1;
        sums->second_derivative += orders * sums->largest_weight * square / (sums->largest * sums->largest) *
                                   divided_difference(own, other, sums->beads);
    }
}

static rh_status add_pairs(ring_sums *sums, size_t first, const double *image, rh_error *error)
{
    rh_ref_matrix partners = sums->spectrum->vectors;
    const size_t count = partners.columns - first < RH_REF_LANES ? partners.columns - first : RH_REF_LANES;
    const rh_ref_matrix images = {
        .rows = partners.rows, .columns = count, .parts = partners.parts, .data = sums->images};
    partners.columns = partner_count(sums->spectrum, first + count - 1);
    rh_ref_block_store(sums->op->rows, image, count, images.data);
    rh_ref_dense_overlap(partners, images, sums->elements);
    for (size_t lane = 0; lane < count; lane++)
        add_partners(sums, first + lane, sums->elements + lane * partners.columns * partners.parts, partners.columns);
    return partners.columns < partners.rows ? add_outside_pairs(sums, first, partners, images, error) : RH_OK;
}

/* The values are sorted, so the greatest in size lies at one end of the block. */
static bool is_block_negligible(const ring_sums *sums, size_t first)
{
    if (sums->beads <= 2 || first + RH_REF_LANES > rh_ref_state_count(sums->spectrum)) return false;
    const double most = fmax(fabs(relative_value(sums, first)), fabs(relative_value(sums, first + RH_REF_LANES - 1)));
    return most > 0 && pow(most, sums->beads - 2) < RH_REF_NO_WEIGHT;
}

static rh_status add_states(ring_sums *sums, rh_error *error)
{
    const rh_ref_problem *problem = sums->op->problem;
    const bool has_pairs = sums->beads > 1, wants_pairs = problem->needs & RH_REF_NEEDS_ENERGY_VARIANCE;
    for (size_t first = 0; first < rh_ref_state_count(sums->spectrum); first += RH_REF_LANES) {
        RH_TRY(rh_ref_problem_poll(problem, error));
        if (is_block_negligible(sums, first)) continue;
        const double *image = add_diagonal_terms(sums, first);
        if (has_pairs && wants_pairs) RH_TRY(add_pairs(sums, first, image, error));
    }
    if (has_pairs && !wants_pairs) sums->second_derivative = (double)NAN;
    return RH_OK;
}

rh_status rh_ref_ring_energies(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, const double *weights,
                               const rh_ref_workspace *work, rh_ref_energies *energies, rh_error *error)
{
    const size_t block_size = op->rows * RH_REF_LANES;
    const size_t element_count = rh_ref_state_count(spectrum) * op->problem->parts * RH_REF_LANES;
    rh_pool pool = {0};
    ring_sums sums = {.op = op,
                      .spectrum = spectrum,
                      .work = work,
                      .beads = (double)op->problem->settings.beads,
                      .largest = -spectrum->values[0],
                      .largest_weight = weights[0],
                      .images = RH_NEW(&pool, double, block_size),
                      .elements = RH_NEW(&pool, double, element_count),
                      .rules = RH_NEW(&pool, rh_ref_quadrature, RH_REF_LANES)};
    rh_status status = pool.failed ? RH_OUT_OF_MEMORY(error) : RH_OK;
    if (status == RH_OK) status = add_states(&sums, error);
    const double beta = op->problem->beta, energy = sums.potential + sums.kinetic;
    *energies =
        (rh_ref_energies){.potential = sums.potential,
                          .kinetic = sums.kinetic,
                          .kinetic_variance = sums.kinetic_square - sums.kinetic * sums.kinetic,
                          .heat_capacity = beta * beta * (sums.second_derivative / sums.beads - energy * energy)};
    rh_pool_free(&pool);
    return status;
}
