/* A ring's energies and heat capacity, from the derivatives in b of Z = Tr[M^N], where M = R L R has the eigenvalues
 * lambda_i. With P = R L' R and K' = R X R, the matrix M + db W + db^2 W2 / 2 has the spectrum of L K at b + db, if
 *
 *     W  = P + (X M + M X) / 2,
 *     W2 = R L'' R + X P + P X + X M X / 2 + {X^2 / 4 + excess / 2, M}.
 *
 * Then, with f(x, y) = (x^(N-1) - y^(N-1)) / (x - y),
 *
 *     Z' = N sum_i lambda_i^(N-1) W_ii,    Z'' = N sum_i lambda_i^(N-1) W2_ii + N sum_ij |W_ij|^2 f(lambda_i,
 * lambda_j).
 *
 * Every link depends on b and V only through bV, so the part of Z' that comes from P is the potential energy's. */
#include "reference/traces.h"

#include "reference/lanczos.h"

#include <math.h>
#include <string.h>

/* Each sum is over N Z, and eigenvalues are taken relative to the largest. */
typedef struct {
    const rh_ref_operator *op;
    const rh_ref_spectrum *spectrum;
    const rh_ref_workspace *work;
    double beads, largest, share; /* N, lambda_0, and its probability */
    double *images;               /* W psi for one block of states, as vectors */
    double *elements;             /* W_ji between all states and that block */
    rh_ref_quadrature *rules;
    double potential, kinetic, kinetic_square, second;
} sums;

static double relative_value(const sums *s, size_t state)
{
    return state < s->spectrum->vectors.columns ? -s->spectrum->values[state] / s->largest : 0;
}

static double divided_difference(double x, double y, double beads)
{
    const double larger = fabs(x) > fabs(y) ? x : y, smaller = fabs(x) > fabs(y) ? y : x;
    if (beads <= 2 || larger == 0) return beads == 2;
    const double ratio = smaller / larger, power = pow(larger, beads - 2);
    if (ratio < 0.5) return power * (1 - pow(ratio, beads - 1)) / (1 - ratio);
    return power * (ratio == 1 ? beads - 1 : expm1((beads - 1) * log(ratio)) / (ratio - 1));
}

static void apply_on_axes(const sums *s, bool is_excess, const double *in, double *out)
{
    memset(out, 0, s->op->rows * RH_LANES * sizeof *out);
    for (size_t j = 0; j < s->op->grid->dimension; j++)
        rh_ref_operator_add_along(s->op, s->work, j, is_excess ? s->op->along[j].excess : s->op->along[j].rate, in,
                                  out);
}

/* Adds the diagonal elements for a block of states, and leaves W psi in the block that it gives. */
static double *add_diagonal_terms(sums *s, size_t first)
{
    const rh_ref_operator *op = s->op;
    const rh_ref_pair pair = rh_ref_pair_load(op, s->spectrum, s->work, first);
    double *image = pair.left, *x_psi = s->work->blocks[3], *scratch = s->work->blocks[4];
    double p[RH_LANES], p2[RH_LANES], x[RH_LANES], xx[RH_LANES], xp[RH_LANES], xmx[RH_LANES], excess[RH_LANES];
    rh_ref_operator_local(op, 2, 1, pair.right, scratch);
    rh_ref_block_dot(op->rows, pair.right, scratch, p2);
    rh_ref_operator_local(op, 1, 1, pair.right, image);
    rh_ref_block_dot(op->rows, pair.right, image, p);
    rh_ref_operator_root(op, s->work, image, image);
    apply_on_axes(s, true, pair.state, scratch);
    rh_ref_block_dot(op->rows, pair.state, scratch, excess);
    apply_on_axes(s, false, pair.state, x_psi);
    rh_ref_block_dot(op->rows, pair.state, x_psi, x);
    rh_ref_block_dot(op->rows, x_psi, x_psi, xx);
    rh_ref_block_dot(op->rows, x_psi, image, xp);
    rh_ref_operator_apply(op, s->work, x_psi, scratch); /* -M X psi */
    rh_ref_block_dot(op->rows, x_psi, scratch, xmx);
    double half_value[RH_LANES], minus_half[RH_LANES];
    for (size_t i = 0; i < RH_LANES; i++) {
        const double relative = relative_value(s, first + i), value = relative * s->largest;
        const double weight = s->share * pow(relative, s->beads - 1) / s->largest;
        s->potential -= weight * p[i];
        s->kinetic -= weight * value * x[i];
        s->kinetic_square += weight * value * (xx[i] + excess[i]);
        s->second += weight * (p2[i] + 2 * xp[i] - xmx[i] / 2 + value * (xx[i] / 2 + excess[i]));
        half_value[i] = value / 2;
        minus_half[i] = -0.5;
    }
    rh_ref_block_add(op->rows, NULL, half_value, x_psi, image);
    rh_ref_block_add(op->rows, NULL, minus_half, scratch, image);
    return image;
}

/* How many states serve as partners of the state i in the double sum. Those near the filter's edge have not converged
 * well enough for a partner whose weight is so much greater. */
static size_t partner_count(const sums *s, size_t i)
{
    const rh_ref_spectrum *spectrum = s->spectrum;
    if (spectrum->vectors.columns == spectrum->vectors.rows) return spectrum->vectors.columns;
    const double limit = spectrum->values[i] + fmax(spectrum->edge - spectrum->values[i], 0) / 4;
    while (i < spectrum->vectors.columns && spectrum->values[i] <= limit)
        i++;
    return i;
}

/* What is left of W psi_i outside its partners gives <r| f(lambda_i, M) |r>, once for each order of the pair. */
static rh_status add_outside_pairs(sums *s, size_t first, rh_ref_matrix known, rh_ref_matrix images, rh_error *error)
{
    rh_ref_algebra_combine(known, (rh_ref_matrix){known.columns, images.columns, known.parts, s->elements}, -1, 1,
                           images.data);
    rh_ref_block_load(s->op->rows, images.data, images.columns, s->work->blocks[0]);
    /* A state of less weight needs fewer digits. */
    const double digits = fmax(0.3, 1 + s->beads * log(fabs(relative_value(s, first))) / 40);
    const size_t steps = (size_t)fmin(ceil(s->beads / 2), digits * (double)s->spectrum->degree + 4);
    RH_TRY(rh_ref_lanczos(s->op, s->work, steps, s->rules, error));
    for (size_t i = 0; i < images.columns; i++)
        for (size_t node = 0; node < s->rules[i].count; node++)
            s->second +=
                2 * s->share * s->rules[i].weights[node] / (s->largest * s->largest) *
                divided_difference(relative_value(s, first + i), -s->rules[i].nodes[node] / s->largest, s->beads);
    return RH_OK;
}

/* The sum over pairs is symmetric, so each pair is taken once, from the side of its weightier state. */
static rh_status add_pairs(sums *s, size_t first, const double *image, rh_error *error)
{
    rh_ref_matrix known = s->spectrum->vectors;
    const size_t count = known.columns - first < RH_LANES ? known.columns - first : RH_LANES;
    const rh_ref_matrix images = {known.rows, count, known.parts, s->images};
    known.columns = partner_count(s, first + count - 1);
    rh_ref_block_store(s->op->rows, image, count, images.data);
    rh_ref_algebra_overlap(known, images, s->elements);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0, partners = partner_count(s, first + i); j < known.columns; j++) {
            const double x = relative_value(s, first + i), y = relative_value(s, j);
            double *element = s->elements + (i * known.columns + j) * known.parts;
            if (j >= partners) memset(element, 0, known.parts * sizeof *element);
            if (j >= partners || fabs(y) > fabs(x)) continue;
            const double square = element[0] * element[0] + (known.parts == 2 ? element[1] * element[1] : 0);
            s->second += (fabs(y) < fabs(x) ? 2 : 1) * s->share * square / (s->largest * s->largest) *
                         divided_difference(x, y, s->beads);
        }
    return known.columns < known.rows ? add_outside_pairs(s, first, known, images, error) : RH_OK;
}

static rh_status add_states(sums *s, rh_error *error)
{
    /* The energy's spread comes from the heat capacity. */
    const bool needs_pairs = s->beads > 1 && rh_ref_problem_asks(s->op->problem, RH_HEAT_CAPACITY | RH_ENERGY);
    for (size_t first = 0; first < s->spectrum->vectors.columns; first += RH_LANES) {
        RH_TRY(rh_ref_problem_poll(s->op->problem, error));
        const double most = fmax(fabs(relative_value(s, first)), fabs(relative_value(s, first + RH_LANES - 1)));
        if (most > 0 && s->beads > 2 && pow(most, s->beads - 2) < 1e-24 &&
            first + RH_LANES <= s->spectrum->vectors.columns)
            continue;
        const double *image = add_diagonal_terms(s, first);
        if (needs_pairs) RH_TRY(add_pairs(s, first, image, error));
    }
    if (s->beads > 1 && !needs_pairs) s->second = (double)NAN;
    return RH_OK;
}

rh_status rh_ref_ring_thermodynamics(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, const double *weights,
                                     rh_ref_thermodynamics *result, rh_error *error)
{
    rh_pool pool = {0};
    sums s = {.op = op, .spectrum = spectrum, .largest = -spectrum->values[0], .share = weights[0]};
    s.beads = (double)op->problem->settings.beads;
    s.images = RH_NEW(&pool, double, op->rows *RH_LANES);
    s.elements = RH_NEW(&pool, double, spectrum->vectors.columns * op->problem->parts * RH_LANES);
    s.rules = RH_NEW(&pool, rh_ref_quadrature, RH_LANES);
    s.work = rh_ref_workspaces_new(op, 1, &pool);
    rh_status status = s.work ? RH_OK : RH_OUT_OF_MEMORY(error);
    if (status == RH_OK) status = add_states(&s, error);
    const double beta = op->problem->beta, energy = s.potential + s.kinetic;
    *result = (rh_ref_thermodynamics){.potential = s.potential,
                                      .kinetic = s.kinetic,
                                      .heat_capacity = beta * beta * (s.second / s.beads - energy * energy),
                                      .kinetic_variance = s.kinetic_square - s.kinetic * s.kinetic};
    rh_pool_free(&pool);
    return status;
}
