/* A stiff oscillator has number states, and starts at infinite temperature. A soft one would need too many, so it
 * starts in the vacuum of its thermofield operators a and b (Takahashi and Umezawa, Collect. Phenom. 2, 55 (1975)):
 * its own annihilator is sqrt(n + 1) a + sqrt(n) b^+, and its generator w (a^+ a - b^+ b). A static field has evenly
 * spaced values, on which the sum of a Gaussian converges faster than any power. */
#include "reference/modes/site_bases.h"

#include <math.h>

static const double tail_per_rung = 0.1;
static const double growth_if_not_linear = 1.1; /* for each rung, and two states more, as q^2 steps by two */
static const double field_margin = 8;           /* e-folds beyond the tail, for the powers of q in the heat capacity */
static const double chernoff_ratio = 1.1;
enum { CHERNOFF_TRIALS = 200, LEAST_STATES = 2 };

static bool is_static(const rh_ref_mode_basis *basis)
{
    return basis->frequency == 0;
}

static double occupation(const rh_ref_mode_basis *basis)
{
    return 1 / expm1(basis->beta * basis->frequency);
}

/* The n past which a thermal state, displaced by `quanta`, weighs less than the tail. Chernoff's bound, from the
 * generating function exp(quanta t / (1 - thermal t)) / (1 - thermal t), with t = z - 1. */
static double states_within(double quanta, double thermal, double tail)
{
    double least = HUGE_VAL, t = 1e-2 / (1 + thermal + sqrt(quanta));
    for (int trial = 0; trial < CHERNOFF_TRIALS && thermal * t < 1; trial++) {
        least = fmin(least, (quanta * t / (1 - thermal * t) - log1p(-thermal * t) - log(tail)) / log1p(t));
        t *= chernoff_ratio;
    }
    return fmax(ceil(least), LEAST_STATES);
}

/* Of number states; in a thermofield basis the quanta of a and b together stay below it. */
static double state_count(const rh_ref_mode_basis *basis)
{
    const double stiffness = basis->beta * basis->frequency, quanta = basis->reach * basis->reach / 2;
    double count = 0;
    for (size_t rung = 0; rung <= basis->rung; rung++) {
        const double tail = basis->tail / (1 + stiffness) * pow(tail_per_rung, (double)rung);
        const double least = basis->is_linear ? count + 1 : ceil(growth_if_not_linear * count) + 2;
        count =
            fmax(least, basis->is_thermofield
                            ? states_within(2 * quanta * tanh(stiffness / 4), fmax(basis->widening - 1, 0) / 2, tail)
                            : states_within(quanta, fmax(occupation(basis), basis->quanta), tail));
    }
    return count;
}

static double field_efolds(const rh_ref_mode_basis *basis)
{
    return field_margin - log(basis->tail) - (double)basis->rung * log(tail_per_rung);
}

static double field_spacing(const rh_ref_mode_basis *basis)
{
    return M_PI * sqrt(2 / field_efolds(basis));
}

static double field_count(const rh_ref_mode_basis *basis)
{
    return 1 + ceil(2 * (basis->reach + sqrt(2 * field_efolds(basis))) / field_spacing(basis));
}

double rh_ref_mode_functions(const rh_ref_mode_basis *basis)
{
    if (is_static(basis)) return field_count(basis);
    const double count = state_count(basis);
    return basis->is_thermofield ? count * (count + 1) / 2 : count * count;
}

double rh_ref_mode_rate(const rh_ref_mode_basis *basis)
{
    if (is_static(basis)) return pow(field_count(basis) * field_spacing(basis) / 2, 2) / (2 * basis->beta);
    const double count = state_count(basis), width = basis->is_thermofield ? 1 + 2 * occupation(basis) : 1;
    return basis->frequency * (count + basis->reach * sqrt(2 * count * width));
}

rh_ref_factor *rh_ref_diagonal_factor(const double *values, size_t count, rh_pool *pool)
{
    rh_ref_factor *factor = RH_NEW(pool, rh_ref_factor, 1);
    rh_ref_nonzero *nonzeros = RH_NEW(pool, rh_ref_nonzero, count);
    if (!factor || !nonzeros) return NULL;
    for (size_t i = 0; i < count; i++)
        nonzeros[i] = (rh_ref_nonzero){.row = i, .column = i, .value = values[i]};
    *factor = (rh_ref_factor){.nonzeros = nonzeros, .count = count};
    return factor;
}

static rh_ref_site field_site(const rh_ref_mode_basis *basis, const rh_ref_factor **factors, rh_pool *pool)
{
    const size_t count = (size_t)field_count(basis);
    const double spacing = field_spacing(basis);
    double *start = RH_NEW(pool, double, count), *values = RH_NEW(pool, double, count);
    if (!start || !values) return (rh_ref_site){0};
    for (size_t i = 0; i < count; i++) {
        start[i] = sqrt(spacing / sqrt(2 * M_PI));
        values[i] = ((double)i - (double)(count - 1) / 2) * spacing;
    }
    factors[1] = rh_ref_diagonal_factor(values, count, pool);
    for (size_t i = 0; i < count; i++)
        values[i] *= values[i] / (2 * basis->beta);
    factors[RH_REF_GENERATOR] = rh_ref_diagonal_factor(values, count, pool);
    for (size_t i = 0; i < count; i++)
        values[i] -= 1 / (2 * basis->beta);
    factors[RH_REF_SITE_ENERGY] = rh_ref_diagonal_factor(values, count, pool);
    factors[RH_REF_SITE_KINETIC] = rh_ref_diagonal_factor(values, 0, pool);
    return (rh_ref_site){.size = count, .ancilla_size = 1, .start = start, .factors = factors};
}

/* Number states are the case with no b, and no thermal quanta in the annihilator. */
typedef struct {
    size_t count;
    bool has_b;
    double of_a, of_b;
    double frequency, occupation;
} ladder;

/* The states within a few quanta of (a, b). */
enum { CENTRE = RH_REF_HIGHEST_POWER, WIDTH = 2 * CENTRE + 1 };
typedef struct {
    long a, b;
    double amplitudes[WIDTH][WIDTH];
} patch;

/* (down A + up A^+) on the patch, where A is the oscillator's annihilator. */
static patch step(const ladder *quanta, const patch *from, double down, double up)
{
    patch to = {.a = from->a, .b = from->b};
    for (long i = 1; i < WIDTH - 1; i++)
        for (long j = 1; j < WIDTH - 1; j++) {
            const double amplitude = from->amplitudes[i][j];
            if (amplitude == 0) continue;
            const double a = (double)(from->a + i - CENTRE), b = (double)(from->b + j - CENTRE);
            to.amplitudes[i - 1][j] += amplitude * down * quanta->of_a * sqrt(a);
            to.amplitudes[i + 1][j] += amplitude * up * quanta->of_a * sqrt(a + 1);
            to.amplitudes[i][j + 1] += amplitude * down * quanta->of_b * sqrt(b + 1);
            to.amplitudes[i][j - 1] += amplitude * up * quanta->of_b * sqrt(b);
        }
    return to;
}

static patch factor_times(const ladder *quanta, size_t factor, long a, long b)
{
    patch state = {.a = a, .b = b, .amplitudes[CENTRE][CENTRE] = 1};
    const double w = quanta->frequency;
    if (factor == RH_REF_GENERATOR) {
        state.amplitudes[CENTRE][CENTRE] = w * (double)(a - b);
    } else if (factor == RH_REF_SITE_ENERGY) {
        state = step(quanta, &state, 1, 0);
        state = step(quanta, &state, 0, w);
        state.amplitudes[CENTRE][CENTRE] -= w * quanta->occupation;
    } else if (factor == RH_REF_SITE_KINETIC) {
        state = step(quanta, &state, 1, -1);
        state = step(quanta, &state, -w / 4, w / 4);
        state.amplitudes[CENTRE][CENTRE] -= w * (quanta->occupation + 0.5) / 2;
    } else {
        for (size_t power = 0; power < factor; power++)
            state = step(quanta, &state, M_SQRT1_2, M_SQRT1_2);
    }
    return state;
}

static size_t index_of(const ladder *quanta, long a, long b)
{
    return (size_t)(quanta->has_b ? (a + b) * (a + b + 1) / 2 + b : a);
}

static rh_ref_factor *ladder_factor(const ladder *quanta, size_t factor, rh_pool *pool)
{
    RH_LIST(rh_ref_nonzero) list = {0};
    const long count = (long)quanta->count;
    for (long a = 0; a < count; a++)
        for (long b = 0; b < (quanta->has_b ? count - a : 1); b++) {
            const patch column = factor_times(quanta, factor, a, b);
            for (long i = 0; i < (long)WIDTH * WIDTH; i++) {
                const long to_a = a + i / WIDTH - CENTRE, to_b = b + i % WIDTH - CENTRE;
                const double value = column.amplitudes[i / WIDTH][i % WIDTH];
                if (value == 0 || to_a + to_b >= count) continue;
                const rh_ref_nonzero element = {
                    .row = index_of(quanta, to_a, to_b), .column = index_of(quanta, a, b), .value = value};
                if (!RH_APPEND(pool, &list, element)) return NULL;
            }
        }
    rh_ref_factor *made = RH_NEW(pool, rh_ref_factor, 1);
    if (made) *made = (rh_ref_factor){.nonzeros = list.items, .count = list.count};
    return made;
}

rh_ref_site rh_ref_mode_site(const rh_ref_mode_basis *basis, rh_pool *pool)
{
    const rh_ref_factor **factors = RH_NEW(pool, const rh_ref_factor *, RH_REF_SITE_FACTORS);
    if (!factors) return (rh_ref_site){0};
    if (is_static(basis)) return field_site(basis, factors, pool);
    const bool has_b = basis->is_thermofield;
    const double thermal = has_b ? occupation(basis) : 0;
    const ladder quanta = {.count = (size_t)state_count(basis),
                           .has_b = has_b,
                           .of_a = sqrt(thermal + 1),
                           .of_b = sqrt(thermal),
                           .frequency = basis->frequency,
                           .occupation = occupation(basis)};
    for (size_t factor = 1; factor < RH_REF_SITE_FACTORS; factor++)
        if (factor == 1 || factor > RH_REF_HIGHEST_POWER || !basis->is_linear)
            factors[factor] = ladder_factor(&quanta, factor, pool);
    const size_t functions = (size_t)rh_ref_mode_functions(basis), ancilla_size = has_b ? 1 : quanta.count;
    double *start = RH_NEW(pool, double, functions);
    for (size_t i = 0; start && i < ancilla_size; i++)
        start[i * (ancilla_size + 1)] = has_b ? 1 : sqrt(-expm1(-basis->beta * basis->frequency));
    return (rh_ref_site){
        .size = functions / ancilla_size, .ancilla_size = ancilla_size, .start = start, .factors = factors};
}

double rh_ref_grid_rate(const rh_ref_axis *axis)
{
    return pow(M_PI * (double)axis->count / (axis->upper - axis->lower), 2) / (2 * axis->mass);
}

static double kinetic_between(const rh_ref_axis *axis, size_t apart)
{
    const double count = (double)axis->count;
    double sum = 0;
    for (size_t wave = 0; wave < axis->count; wave++) {
        const double turns = 2 * wave <= axis->count ? (double)wave : (double)wave - count;
        sum += pow(2 * turns / count, 2) * cos(2 * M_PI * turns * (double)apart / count);
    }
    return rh_ref_grid_rate(axis) * sum / count;
}

rh_ref_site rh_ref_grid_site(const rh_ref_axis *axis, rh_ref_factor_list *factors, rh_pool *pool)
{
    const size_t count = axis->count;
    rh_ref_factor *kinetic = RH_NEW(pool, rh_ref_factor, 1);
    double *start = RH_NEW(pool, double, count *count), *matrix = RH_NEW(pool, double, count *count);
    if (!kinetic || !start || !matrix) return (rh_ref_site){0};
    kinetic->dense = matrix;
    for (size_t apart = 0; apart < count; apart++) {
        const double element = kinetic_between(axis, apart);
        for (size_t i = 0; i + apart < count; i++)
            matrix[i * count + i + apart] = matrix[(i + apart) * count + i] = element;
        start[apart * (count + 1)] = 1;
    }
    for (size_t factor = 0; factor < RH_REF_SITE_FACTORS; factor++)
        (void)RH_APPEND(pool, factors, factor >= RH_REF_GENERATOR ? kinetic : NULL);
    return (rh_ref_site){.size = count, .ancilla_size = count, .start = start};
}
