/* Seeded random formulas, real and complex. Each is written out as text while C's complex arithmetic works out its
 * value; the compiled formula must give that value, and its gradient must match finite differences. */
#include "common/base/hash.h"
#include "common/base/pool.h"
#include "common/import/read.h"
#include "tests/support/reading.h"

enum { FORMULAS = 3000, DEPTH = 5, DIMENSION = 3 };

typedef struct {
    uint64_t seed, draws;
    bool is_complex;
    bool is_wild; /* some part is huge, or near a cusp or a branch cut, where no comparison is fair */
    double point[DIMENSION];
    rh_pool pool;
} generator;

typedef struct {
    const char *text;
    double complex value;
} formula;

static size_t below(generator *g, size_t count)
{
    return (size_t)(rh_hash_word(g->seed, g->draws++) % count);
}

static formula leaf(generator *g)
{
    static const char *const names[] = {"x", "y", "θ"};
    static const formula constants[] = {{"0", 0}, {"1", 1},       {"(-1)", -1},
                                        {"2", 2}, {"0.37", 0.37}, {"(3 eV)", 3 * ELECTRON_VOLT}};
    const size_t choice = below(g, g->is_complex ? 10 : 8);
    if (choice < 6) return (formula){names[choice % DIMENSION], g->point[choice % DIMENSION]};
    return choice < 8 ? constants[below(g, COUNT(constants))] : (formula){"i", (double complex)I};
}

static formula call(generator *g, formula a)
{
    static const struct {
        const char *name;
        double complex (*function)(double complex);
    } functions[] = {{"log", clog},   {"sqrt", csqrt}, {"exp", cexp},   {"sin", csin},  {"cos", ccos}, {"tan", ctan},
                     {"sinh", csinh}, {"cosh", ccosh}, {"tanh", ctanh}, {"conj", conj}, {"abs", NULL}};
    const size_t k = below(g, COUNT(functions));
    g->is_wild |= (k < 2 && creal(a.value) < 0.05 && fabs(cimag(a.value)) < 0.05) ||
                  (!functions[k].function && cabs(a.value) < 0.05);
    return (formula){rh_pool_printf(&g->pool, "%s(%s)", functions[k].name, a.text),
                     functions[k].function ? functions[k].function(a.value) : cabs(a.value)};
}

static formula join(generator *g, formula a, formula b)
{
    const char sign = "+-**/^"[below(g, 6)];
    const double complex x = a.value, y = b.value;
    g->is_wild |= (sign == '/' && cabs(y) < 0.05) || (sign == '^' && creal(x) < 0.05);
    return (formula){rh_pool_printf(&g->pool, "(%s %c %s)", a.text, sign, b.text), sign == '+'   ? x + y
                                                                                   : sign == '-' ? x - y
                                                                                   : sign == '*' ? x * y
                                                                                   : sign == '/' ? x / y
                                                                                                 : cpow(x, y)};
}

static formula draw(generator *g, size_t depth)
{
    if (depth == 0) return leaf(g);
    const formula a = draw(g, depth - 1);
    const size_t choice = below(g, 10);
    const int power = (int)below(g, 7) - 2;
    g->is_wild |= choice == 1 && cabs(a.value) < 0.05;
    const formula made = choice == 0 ? (formula){rh_pool_printf(&g->pool, "(-%s)", a.text), -a.value}
                         : choice == 1
                             ? (formula){rh_pool_printf(&g->pool, "(%s^%d)", a.text, power), cpow(a.value, power)}
                         : choice == 2 ? join(g, a, a)
                         : choice < 5  ? call(g, a)
                                       : join(g, a, draw(g, below(g, depth)));
    g->is_wild |= !(cabs(made.value) < 20);
    return made;
}

/* Richardson's extrapolation of central differences of Tr[W V] = 2 Re(conj(w) V01). Its own change bounds its error. */
static void check_slope(const rh_case *c, const generator *g, double complex w, size_t j, double slope,
                        const char *text)
{
    double differences[2];
    for (size_t k = 0; k < 2; k++) {
        const double h = k ? 1e-5 : 2e-5;
        double above[DIMENSION], under[DIMENSION];
        for (size_t i = 0; i < DIMENSION; i++) {
            above[i] = g->point[i] + (i == j ? h : 0);
            under[i] = g->point[i] - (i == j ? h : 0);
        }
        differences[k] = creal(conj(w) * (element_at(c, above, 0, 1) - element_at(c, under, 0, 1))) / h;
    }
    const double change = differences[1] - differences[0];
    assert_near(slope, differences[1] + change / 3, fabs(change) + 1e-7 * (1 + fabs(slope)), text, __FILE__, __LINE__);
}

static void check(generator *g, formula f)
{
    reading r = accepted(try_reading(rh_pool_printf(
        &g->pool, LINE "[coordinate y]\nmass=1\n[coordinate θ]\nmass=1\n[potential]\nV01 = %s", f.text)));
    assert_near(cabs(element_at(&r.c, g->point, 0, 1) - f.value), 0, 1e-10, f.text, __FILE__, __LINE__);
    CU_ASSERT(g->is_complex || !r.c.potential.is_complex);
    const double complex w = 0.7 - 0.4 * (double complex)I;
    double gradient[DIMENSION];
    rh_evaluator *evaluator = rh_evaluator_new(&r.c);
    CU_ASSERT(rh_evaluate_gradient(evaluator, g->point, (double complex[]){1, w, conj(w), 1}, gradient));
    rh_evaluator_free(evaluator);
    for (size_t j = 0; j < DIMENSION; j++)
        check_slope(&r.c, g, w, j, gradient[j], f.text);
    rh_case_free(&r.c);
}

static void check_many(bool is_complex)
{
    for (uint64_t seed = 0, checked = 0; checked < FORMULAS; seed++) {
        generator g = {.seed = seed, .is_complex = is_complex};
        for (size_t j = 0; j < DIMENSION; j++)
            g.point[j] = (double)below(&g, 4000) / 1000 - 2;
        const formula f = draw(&g, DEPTH);
        if (!g.is_wild) check(&g, f);
        checked += !g.is_wild;
        rh_pool_free(&g.pool);
    }
}

static void real_formulas(void)
{
    check_many(false);
}

static void complex_formulas(void)
{
    check_many(true);
}

const CU_TestInfo unit_tests[] = {TEST(real_formulas), TEST(complex_formulas), CU_TEST_INFO_NULL};
