/* exp(-beta H) by scaling and squaring: a Taylor series for a short time tau, which is then doubled again and again.
 * Moler and Van Loan, SIAM Rev. 45, 3 (2003), method 3.
 *
 * While tau is short, E = exp(-tau H) - 1 is kept in its place, and doubled as 2E + E^2. Adding the 1 would round away
 * the low energies beside those of the narrowest element. With Q = exp(-beta H / 4), R = Q^2 and D = Q H Q,
 *
 *     rho = R R,    H rho = D R,    H^2 rho = D D. */
#include "reference/line/quantum_state.h"

#include "reference/line/hamiltonian.h"
#include "reference/problem/messages.h"

#include <float.h>
#include <math.h>

enum {
    TAYLOR_DEGREE = 4,
    LEAST_HALVINGS = 15, /* of beta: the series is then exact to rounding for the states up to 100 kT */
    PLAIN_HALVINGS = 10, /* from there on the 1 is added, which costs 2^10 roundings and gives the tails their digits */
    EARLY_REACH = 3      /* elements, that the matrices of the first doublings reach */
};
static const double early_share = 1e-4; /* of what is negligible later: the doublings multiply what is dropped */
static const double tail_action = 15;   /* a place that counts although its density is this low needs relative digits */
static const double late_products = 6, matrices_held = 10; /* in units of the widest; a product is twice as wide */
static const double rounding = 8 * DBL_EPSILON;

typedef struct {
    const rh_ref_line_task *task;
    const rh_ref_problem *problem;
    rh_ref_banded hamiltonian, power, half, slope, product; /* H; exp(-tau H) or E; R; D; scratch */
    double log_scale;                                       /* the true exp(-tau H) is e^this times `power` */
    double complex *potential;
} exponential;

static rh_status combine(const exponential *work, rh_ref_band_sum sum, rh_ref_banded *result, rh_error *error)
{
    RH_TRY(rh_ref_problem_poll(work->problem, error));
    if (sum.negligible == 0) sum.negligible = work->task->negligible;
    return rh_ref_banded_evaluate(&sum, result) ? RH_OK : RH_OUT_OF_MEMORY(error);
}

static rh_ref_band_sum product_of(const rh_ref_banded *left, const rh_ref_banded *right)
{
    return (rh_ref_band_sum){.terms = {{.factor = 1, .left = left, .right = right}}};
}

static rh_ref_band_sum near_product_of(const rh_ref_banded *left, const rh_ref_banded *right)
{
    return (rh_ref_band_sum){.terms = {{.factor = 1, .left = left, .right = right}}, .is_near_only = true};
}

/* The 1 must be added before exp(-tau V) is small anywhere that counts. */
static int plain_halvings(const rh_ref_profile *profile)
{
    double most = 1;
    for (const rh_ref_panel *panel = profile->panels.items; panel < profile->panels.items + profile->panels.count;
         panel++)
        if (panel->efolds < tail_action && panel->action - panel->efolds > tail_action)
            most = fmax(most, rh_ref_thermal_action(&profile->climate, panel->surface));
    return (int)fmax(ceil(log2(most)), PLAIN_HALVINGS);
}

/* By Horner's rule. */
static rh_status sum_series(exponential *work, double tau, rh_error *error)
{
    for (int order = TAYLOR_DEGREE; order > 0; order--) {
        rh_ref_band_sum sum = {.terms = {{.factor = -tau / order, .left = &work->hamiltonian}},
                               .negligible = early_share * work->task->negligible};
        if (order < TAYLOR_DEGREE)
            sum.terms[1] =
                (rh_ref_band_term){.factor = -tau / order, .left = &work->hamiltonian, .right = &work->power};
        RH_TRY(combine(work, sum, &work->power, error));
    }
    return RH_OK;
}

/* Leaves Q in `power`. */
static rh_status find_quarter(exponential *work, int halvings, int plain, rh_error *error)
{
    RH_TRY(sum_series(work, ldexp(work->problem->beta, -halvings), error));
    for (; halvings > plain; halvings--) {
        rh_ref_band_sum sum = product_of(&work->power, &work->power);
        sum.terms[1] = (rh_ref_band_term){.factor = 2, .left = &work->power};
        sum.negligible = early_share * work->task->negligible;
        RH_TRY(combine(work, sum, &work->power, error));
    }
    rh_ref_basis_add_identity(work->task->basis, &work->power);
    for (; halvings > 2; halvings--) {
        RH_TRY(combine(work, product_of(&work->power, &work->power), &work->power, error));
        const double largest = rh_ref_banded_largest(&work->power);
        rh_ref_banded_scale(&work->power, 1 / largest);
        work->log_scale = 2 * work->log_scale + log(largest);
    }
    return RH_OK;
}

/* Over the points: Tr[matrix], Tr[V matrix] and Tr[V^2 matrix]. */
typedef struct {
    double plain, once, twice;
} potential_moments;

static bool find_moments(const exponential *work, const rh_ref_banded *matrix, potential_moments *sum, rh_pool *pool)
{
    const rh_ref_elements *elements = work->task->basis->elements;
    const size_t levels = work->problem->levels, area = levels * levels, numbers = elements->point_count * area;
    double complex *local = RH_NEW(pool, double complex, numbers);
    for (const rh_ref_element *element = elements->items; element < elements->items + elements->count; element++)
        if (!local ||
            !rh_ref_basis_diagonal(work->task->basis, matrix, (size_t)(element - elements->items),
                                   elements->points + element->first_point, element->end_point - element->first_point,
                                   local + element->first_point * area))
            return false;
    for (size_t i = 0; i < numbers; i++) {
        const size_t row = i % area / levels, column = i % levels;
        const double complex *potential = work->potential + i / area * area, *rho = local + i / area * area;
        if (row == column) sum->plain += creal(local[i]);
        sum->once += creal(work->potential[i] * rho[column * levels + row]);
        for (size_t other = 0; other < levels; other++)
            sum->twice += creal(work->potential[i] * (potential[column * levels + other] * rho[other * levels + row]));
    }
    return true;
}

/* sum_i |H_ii| rho_ii: each element of H is rounded in proportion to its size. */
static double diagonal_energy(const exponential *work, const rh_ref_banded *rho)
{
    const size_t size = rho->shape.size;
    double sum = 0;
    for (size_t row = 0; row < rho->shape.count; row++)
        for (size_t i = 0; i < size * size; i += size + 1)
            sum += fabs(rh_ref_banded_block(&work->hamiltonian, row, row)[i] * rh_ref_banded_block(rho, row, row)[i]);
    return sum / (double)work->problem->parts;
}

static rh_status find_averages(exponential *work, rh_ref_line_state *state, rh_pool *pool, rh_error *error)
{
    const double beta = work->problem->beta, parts = (double)work->problem->parts;
    RH_TRY(combine(work, product_of(&work->power, &work->power), &work->half, error));
    RH_TRY(combine(work, product_of(&work->hamiltonian, &work->power), &work->product, error));
    RH_TRY(combine(work, product_of(&work->power, &work->product), &work->slope, error));
    RH_TRY(combine(work, near_product_of(&work->half, &work->half), &state->kernel, error));
    RH_TRY(combine(work, near_product_of(&work->slope, &work->half), &work->product, error));
    potential_moments of_rho = {0}, of_product = {0};
    if (!find_moments(work, &state->kernel, &of_rho, pool) || !find_moments(work, &work->product, &of_product, pool))
        return RH_OUT_OF_MEMORY(error);
    const double z = rh_ref_banded_trace(&work->half, &work->half) / parts;
    if (!(z > 0 && isfinite(z))) return rh_ref_refuse_partition_function(work->problem, error);
    const double energy = rh_ref_banded_trace(&work->slope, &work->half) / parts / z;
    const double square = rh_ref_banded_trace(&work->slope, &work->slope) / parts / z;
    const double potential = of_rho.once / z, kinetic = energy - potential;
    rh_ref_banded_scale(&state->kernel, 1 / of_rho.plain);
    state->log_z = log(z) + 4 * work->log_scale;
    state->energies =
        (rh_ref_energies){.potential = potential,
                          .kinetic = kinetic,
                          .kinetic_variance = square + (of_rho.twice - 2 * of_product.once) / z - kinetic * kinetic,
                          .heat_capacity = beta * beta * (square - energy * energy)};
    state->energy_rounding = DBL_EPSILON * diagonal_energy(work, &state->kernel);
    return RH_OK;
}

static rh_status check_cost(const exponential *work, int halvings, rh_error *error)
{
    const rh_ref_line_task *task = work->task;
    const double distance = sqrt(-log(task->negligible) * work->problem->beta / work->problem->coordinates[0].mass / 2);
    const rh_ref_cost early = rh_ref_line_product_cost(task->basis, -1, EARLY_REACH);
    const rh_ref_cost late = rh_ref_line_product_cost(task->basis, distance, 1);
    const rh_ref_cost cost = {.bytes = matrices_held * fmax(late.bytes, early.bytes),
                              .flops = halvings * early.flops + late_products * late.flops};
    return rh_ref_cost_exceeds(cost, task->limit) ? rh_ref_refuse_cost(work->problem, cost, error) : RH_OK;
}

static rh_status exponentiate(exponential *work, rh_ref_line_state *state, rh_pool *pool, rh_error *error)
{
    const rh_ref_line_task *task = work->task;
    const double beta = work->problem->beta;
    RH_TRY(check_cost(work, LEAST_HALVINGS, error));
    work->potential = rh_ref_potential_at_points(task->basis->elements, state->energy_origin, pool);
    if (!work->potential || !rh_ref_line_hamiltonian(task->basis, work->potential, &work->hamiltonian))
        return RH_OUT_OF_MEMORY(error);
    const double needed = ceil(log2(beta * rh_ref_banded_norm(&work->hamiltonian)));
    if (!(needed < DBL_MAX_EXP)) return rh_ref_refuse_partition_function(work->problem, error);
    const int plain = plain_halvings(task->profile), halvings = (int)fmax(fmax(needed, LEAST_HALVINGS), plain);
    RH_TRY(check_cost(work, halvings, error));
    RH_TRY(find_quarter(work, halvings, plain, error));
    RH_TRY(find_averages(work, state, pool, error));
    state->weight_rounding = ldexp(rounding, plain);
    state->energy_rounding += state->weight_rounding / beta + rounding * fabs(state->energy_origin);
    return RH_OK;
}

rh_status rh_ref_line_quantum_state(const rh_ref_line_task *task, rh_ref_line_state *state, rh_pool *pool,
                                    rh_error *error)
{
    exponential work = {.task = task, .problem = task->basis->elements->problem};
    *state = (rh_ref_line_state){.energy_origin = task->profile->climate.energy};
    const rh_status status = exponentiate(&work, state, pool, error);
    rh_ref_banded *const made[] = {&work.hamiltonian, &work.power, &work.half, &work.slope, &work.product};
    for (size_t i = 0; i < sizeof made / sizeof made[0]; i++)
        rh_ref_banded_free(made[i]);
    return status;
}
