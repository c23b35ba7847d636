/* Holds a reduced case to its original. For any electronic state and any place of the kept coordinates, the least mean
 * energy over the modes must be the same in both, and so must each observable there. In the original that least energy
 * is found by conjugate gradients, with no knowledge of the modes but that they are orthogonal to what is kept. */
#ifndef RH_TESTS_REDUCTION_H
#define RH_TESTS_REDUCTION_H

#include "common/base/hash.h"
#include "common/potential/interpreter.h"
#include "pimd/reduction/fields.h"
#include "pimd/reduction/own_axes.h"
#include "tests/support/reading.h"

#include <stdarg.h>

static inline double uniform(uint64_t *state)
{
    *state = rh_hash_word(*state, 1);
    return (double)(*state >> 11) * 0x1p-52 - 1;
}

/* The text of a case, while a test writes it. */
typedef struct {
    FILE *stream;
    char *text;
    size_t size;
} script;

__attribute__((format(printf, 2, 3))) static inline void say(script *to, const char *format, ...)
{
    if (!to->stream) to->stream = open_memstream(&to->text, &to->size);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(to->stream, format, arguments);
    va_end(arguments);
}

static inline reading read_script(script *from)
{
    fclose(from->stream);
    const reading r = try_reading(from->text);
    free(from->text);
    *from = (script){0};
    return accepted(r);
}

static inline double mean_at(const rh_case *c, const rh_matrix *matrix, const double complex *state,
                             const double *point)
{
    rh_pool pool = {0};
    rh_interpreter *program = rh_interpreter_of_matrix(c, matrix, &pool);
    rh_interpreter_run(program, point);
    double mean = 0;
    for (size_t i = 0; i < matrix->count; i++) {
        const rh_element *element = &matrix->elements[i];
        const double complex product = conj(state[element->row]) * state[element->column];
        mean +=
            (element->row == element->column ? 1 : 2) * (creal(product) * rh_interpreter_output(program, 2 * i) -
                                                         cimag(product) * rh_interpreter_output(program, 2 * i + 1));
    }
    rh_pool_free(&pool);
    return mean;
}

static inline double relaxed_energy(const rh_reduced_case *reduced, const double complex *state, const double *point)
{
    double energy = mean_at(&reduced->c, &reduced->c.potential, state, point), means[RH_MAX_LEVELS];
    for (size_t g = 0; g < reduced->group_count; g++) {
        const rh_mode_group *group = &reduced->groups[g];
        for (size_t a = 0; a < group->operator_count; a++)
            means[a] = mean_at(&reduced->c, &group->operators[a], state, point);
        for (size_t j = 0; j < group->mode_count; j++) {
            double force = 0;
            for (size_t a = 0; a < group->operator_count; a++)
                force += group->couplings[j * group->operator_count + a] * means[a];
            energy -= pow(force / group->frequencies[j], 2) / 2;
        }
    }
    return energy;
}

static inline void add_original_point(const rh_reduced_case *reduced, const double *point, double factor, double *x)
{
    for (size_t i = 0; i < reduced->original->dimension; i++)
        RH_EACH (entry, reduced->originals[i].form)
            x[i] += factor * entry->value * point[entry->index];
}

/* The acceleration along the modes. `kept` has room for a reduced point. */
static inline void mode_forces(const rh_reduced_case *reduced, rh_evaluator *evaluator, const double complex *weights,
                               const double *x, double *kept, double *forces)
{
    const rh_case *c = reduced->original;
    rh_evaluate_gradient(evaluator, x, weights, forces);
    for (size_t i = 0; i < c->dimension; i++)
        forces[i] /= -c->coordinates[i].mass;
    for (int round = 0; round < 2;
         round++) { /* the first leaves the rounding error of the large forces that it removes */
        memset(kept, 0, reduced->c.dimension * sizeof *kept);
        for (size_t i = 0; i < c->dimension; i++)
            RH_EACH (entry, reduced->originals[i].form)
                kept[entry->index] +=
                    entry->value * forces[i] * c->coordinates[i].mass / reduced->c.coordinates[entry->index].mass;
        add_original_point(reduced, kept, -1, forces);
    }
}

static inline double mass_product(const rh_case *c, const double *a, const double *b)
{
    double sum = 0;
    for (size_t i = 0; i < c->dimension; i++)
        sum += c->coordinates[i].mass * a[i] * b[i];
    return sum;
}

static inline void relax_modes(const rh_reduced_case *reduced, const double complex *state, double *x, rh_pool *pool)
{
    const rh_case *c = reduced->original;
    const size_t n = c->dimension;
    double complex *weights = RH_NEW(pool, double complex, c->levels * c->levels);
    for (size_t i = 0; i < c->levels * c->levels; i++)
        weights[i] = state[i / c->levels] * conj(state[i % c->levels]);
    double *forces = RH_NEW(pool, double, 5 * n), *way = forces + n, *probe = way + n, *there = probe + n;
    rh_evaluator *evaluator = rh_evaluator_new(c);
    double last = INFINITY;
    for (size_t step = 0; step < 20 * reduced->mode_count; step++) {
        mode_forces(reduced, evaluator, weights, x, there + n, forces);
        const double square = mass_product(c, forces, forces);
        if (square < 1e-26 * (double)n) break;
        for (size_t i = 0; i < n; i++)
            way[i] = forces[i] + square / last * way[i];
        last = square;
        const double length = sqrt(mass_product(c, way, way)), slope = mass_product(c, way, forces);
        for (size_t i = 0; i < n; i++)
            probe[i] = x[i] + way[i] / length;
        mode_forces(reduced, evaluator, weights, probe, there + n, there);
        const double part = slope / (slope - mass_product(c, way, there));
        for (size_t i = 0; i < n; i++)
            x[i] += part * way[i] / length;
    }
    rh_evaluator_free(evaluator);
}

static inline void assert_equivalent(const rh_reduced_case *reduced)
{
    const rh_case *c = reduced->original;
    CU_ASSERT(reduced->c.dimension + reduced->mode_count == c->dimension);
    uint64_t seed = 1;
    for (size_t trial = 0; reduced->originals && trial < 2; trial++) {
        rh_pool pool = {0};
        double complex state[RH_MAX_LEVELS];
        double norm = 0;
        for (size_t level = 0; level < c->levels; level++) {
            state[level] = uniform(&seed);
            state[level] += uniform(&seed) * (double complex)I;
            norm = hypot(norm, cabs(state[level]));
        }
        for (size_t level = 0; level < c->levels; level++)
            state[level] /= norm;
        double *point = RH_NEW(&pool, double, c->dimension), *x = RH_NEW(&pool, double, c->dimension);
        for (size_t j = 0; j < reduced->c.dimension; j++)
            point[j] = uniform(&seed);
        add_original_point(reduced, point, 1, x);
        relax_modes(reduced, state, x, &pool);
        const double energy = mean_at(c, &c->potential, state, x);
        ASSERT_NEAR(relaxed_energy(reduced, state, point), energy, 1e-12 * (1 + fabs(energy)));
        for (size_t i = 0; i < c->observable_count; i++) /* first order in what the search leaves */
            if (reduced->c.observables[i].count > 0)
                ASSERT_NEAR(mean_at(&reduced->c, &reduced->c.observables[i], state, point),
                            mean_at(c, &c->observables[i], state, x), 1e-9);
        for (size_t i = 0; i < c->bath_count; i++)
            ASSERT_NEAR(mean_at(&reduced->c, &reduced->c.baths[i].coupling, state, point),
                        mean_at(c, &c->baths[i].coupling, state, x), 1e-12);
        rh_pool_free(&pool);
    }
}

/* The coordinates x0, x1... with unequal masses, and a [define] section with y0, y1... as a random rotation of them,
 * mass-weighted, typed with so many digits. */
static inline void say_rotation(script *to, size_t n, int digits)
{
    uint64_t seed = n;
    double *rows = calloc(n * n, sizeof *rows);
    for (size_t i = 0; i < n; i++) {
        say(to, "[coordinate x%zu]\nmass = %zu\n", i, 1 + i % 3);
        rows[i * n + i] = 1;
    }
    for (size_t turn = 0; turn < 3 * n * n; turn++) {
        const size_t a = turn % n, b = turn / n % n;
        const double angle = 3 * uniform(&seed);
        for (size_t j = 0; a != b && j < n; j++) {
            const double first = rows[a * n + j], second = rows[b * n + j];
            rows[a * n + j] = cos(angle) * first - sin(angle) * second;
            rows[b * n + j] = sin(angle) * first + cos(angle) * second;
        }
    }
    say(to, "[define]");
    for (size_t k = 0; k < n; k++) {
        say(to, "\ny%zu = 0", k);
        for (size_t i = 0; i < n; i++)
            say(to, " + %.*g*x%zu", digits, rows[k * n + i] * sqrt((double)(1 + i % 3)), i);
    }
    say(to, "\n");
    free(rows);
}

#endif
