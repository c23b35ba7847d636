/* What the graph's builders promise to the code that builds on them. */
#include "common/formula/gradient.h"
#include "common/import/read.h"
#include "common/potential/interpreter.h"
#include "tests/support/reading.h"

static size_t count_of(const rh_graph *graph, rh_op op)
{
    size_t count = 0;
    for (size_t i = 0; i < graph->count; i++)
        count += graph->nodes[i].op == op;
    return count;
}

static double run(const rh_graph *graph, rh_node_id node, const double *inputs)
{
    rh_pool pool = {0};
    rh_interpreter *program = rh_interpreter_new(graph, NULL, &node, 1, &pool);
    rh_interpreter_run(program, inputs);
    const double value = rh_interpreter_output(program, 0);
    rh_pool_free(&pool);
    return value;
}

static void formulas_compile_to_few_cheap_operations(void)
{
    const struct {
        const char *formula;
        rh_op op;
        size_t count;
    } rows[] = {{"x^4 + x^-3 + x^1.5", RH_OP_POW, 0},
                {"x^8", RH_OP_MUL, 3},
                {"x/3", RH_OP_DIV, 0},
                {"x/1e-310", RH_OP_DIV, 1},
                {"-(0.2*x*eV/angstrom)", RH_OP_MUL, 1},
                {"1e200*(1e200*x)", RH_OP_MUL, 2},
                {"exp(2*x) + 1/exp(x*2)", RH_OP_EXP, 1},
                {"e^x", RH_OP_POW, 0},
                {"--x*1 + 0 + 0*sin(x)", RH_OP_SIN, 0},
                {"1 + -x", RH_OP_NEG, 0},
                {"cos(-x) + cos(x)", RH_OP_COS, 1}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        char text[256];
        snprintf(text, sizeof text, LINE "[define]\nunused = sin(x)^x/x\n[potential]\nV00 = %s", rows[i].formula);
        reading r = accepted(try_reading(text));
        assert_near((double)count_of(&r.c.graph, rows[i].op), (double)rows[i].count, 0, rows[i].formula, __FILE__,
                    __LINE__);
        rh_case_free(&r.c);
    }
}

static void odd_operands_give_what_the_header_says(void)
{
    const double nan = (double)NAN;
    CU_ASSERT(isnan(rh_op_apply(RH_OP_MIN, nan, 1)) && isnan(rh_op_apply(RH_OP_MIN, 1, nan)));
    CU_ASSERT(isnan(rh_op_apply(RH_OP_MAX, nan, 1)) && isnan(rh_op_apply(RH_OP_MAX, 1, nan)));
    CU_ASSERT(rh_op_apply(RH_OP_DIV_OR_ZERO, 1, 0) == 0 && rh_op_apply(RH_OP_STEP, 0, 0) == 0);
    rh_graph g;
    rh_graph_init(&g);
    CU_ASSERT(rh_graph_constant(&g, -0.0) == RH_ZERO && rh_graph_constant(&g, 1) == RH_ONE);
    const rh_node_id first = rh_graph_constant(&g, nan);
    CU_ASSERT(rh_graph_constant(&g, -nan) == first);
    CU_ASSERT(rh_graph_binary(&g, RH_OP_DIV_OR_ZERO, rh_graph_input(&g, 0), RH_ZERO) == RH_ZERO);
    g.failed = true;
    CU_ASSERT(rh_graph_unary(&g, RH_OP_EXP, first) == RH_ZERO && rh_graph_input(&g, 7) == RH_ZERO);
    rh_graph_free(&g);
}

static void import_substitutes_the_inputs(void)
{
    rh_graph source, g;
    rh_graph_init(&source);
    rh_graph_init(&g);
    const rh_node_id x = rh_graph_input(&source, 0), y = rh_graph_input(&source, 1);
    rh_graph_unary(&source, RH_OP_ERF, x);
    const rh_node_id root = rh_graph_binary(&source, RH_OP_SUB, rh_graph_unary(&source, RH_OP_EXP, x), y);
    rh_node_id copy;
    rh_graph_import(&g, &source, (rh_node_id[]){RH_ONE, rh_graph_input(&g, 0)}, &root, 1, &copy);
    ASSERT_NEAR(run(&g, copy, (double[]){2}), M_E - 2, 1e-15);
    CU_ASSERT(count_of(&g, RH_OP_ERF) == 0 && count_of(&g, RH_OP_EXP) == 0);
    rh_graph_free(&source);
    rh_graph_free(&g);
}

/* x^2 d(x^3)/dx = 3 x^4, whose slope is 12 x^3. */
static void seeds_are_held_fixed_and_slopes_have_slopes(void)
{
    rh_graph g;
    rh_graph_init(&g);
    const rh_node_id x = rh_graph_input(&g, 0), square = rh_graph_binary(&g, RH_OP_MUL, x, x), one = RH_ONE;
    const rh_node_id cube = rh_graph_binary(&g, RH_OP_MUL, square, x);
    rh_node_id first, second;
    rh_graph_gradient(&g, &(rh_gradient_request){&cube, &square, 1, &x, 1}, &first);
    rh_graph_gradient(&g, &(rh_gradient_request){&first, &one, 1, &x, 1}, &second);
    ASSERT_NEAR(run(&g, first, (double[]){2}), 48, 0);
    ASSERT_NEAR(run(&g, second, (double[]){2}), 96, 0);
    rh_graph_free(&g);
}

/* A product of all the inputs: forward mode would need their number squared. */
static void the_gradient_grows_in_proportion(void)
{
    enum { INPUTS = 10000 };
    static rh_node_id inputs[INPUTS], slopes[INPUTS];
    static double point[INPUTS];
    rh_graph g;
    rh_graph_init(&g);
    rh_node_id product = RH_ONE;
    for (size_t j = 0; j < INPUTS; j++) {
        inputs[j] = rh_graph_input(&g, j);
        product = rh_graph_binary(&g, RH_OP_MUL, product, inputs[j]);
        point[j] = j % 2 ? 2 : 0.5;
    }
    const size_t before = g.count;
    rh_graph_gradient(&g, &(rh_gradient_request){&product, (rh_node_id[]){RH_ONE}, 1, inputs, INPUTS}, slopes);
    CU_ASSERT(g.count <= 2 * before);
    ASSERT_NEAR(run(&g, slopes[4321], point), 0.5, 0);
    rh_graph_free(&g);
}

const CU_TestInfo unit_tests[] = {TEST(formulas_compile_to_few_cheap_operations),
                                  TEST(odd_operands_give_what_the_header_says),
                                  TEST(import_substitutes_the_inputs),
                                  TEST(seeds_are_held_fixed_and_slopes_have_slopes),
                                  TEST(the_gradient_grows_in_proportion),
                                  CU_TEST_INFO_NULL};
