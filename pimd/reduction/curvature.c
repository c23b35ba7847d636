/* For formulas, each term v = f(a, b) adds its weight in E times
 *
 *     f_aa a' a' / 2 + f_ab a' b' + f_bb b' b' / 2
 *
 * to the quadratic form, where a' and b' are the sparse gradients of its operands. */
#include "pimd/reduction/curvature.h"

#include "common/formula/gradient.h"
#include "common/potential/interpreter.h"
#include "pimd/reduction/blocks.h"

enum { MOST_DIFFERENCED = 300 /* coordinates of a source, each of which costs two calls for each Hessian */ };

static const double difference_step = 1e-4;  /* of sqrt(beta), the size of a free ring */
static const double difference_noise = 1e-6; /* of the diagonal */

enum { BY_A, BY_B, BY_AA, BY_AB, BY_BB, DERIVATIVE_COUNT };

typedef struct {
    bool is_term, is_operand;
    double weight; /* of a term in E; of an operand, what it has through the terms that use it */
    double operand_weight;
    rh_sparse gradient;
} node_state;

typedef struct {
    rh_effort *effort;
    const rh_case *c;
    rh_sums sums;
    const rh_interpreter *program; /* has every node's value */
    node_state *nodes;
    rh_interpreter **rules; /* for each operation, and then for each curve */
    rh_adder adder;
} sweep;

/* The derivatives of an operation, as a program of its two operands. NULL if memory runs out. */
static rh_interpreter *new_rule(const rh_node *node, const rh_curve *const *curves, rh_pool *pool)
{
    rh_graph graph;
    rh_graph_init(&graph);
    const rh_node_id inputs[] = {rh_graph_input(&graph, 0), rh_graph_input(&graph, 1)}, seed = RH_ONE;
    const rh_node_id value = node->op == RH_OP_CURVE     ? rh_graph_curve(&graph, node->op, node->index, inputs[0])
                             : rh_op_is_binary(node->op) ? rh_graph_binary(&graph, node->op, inputs[0], inputs[1])
                                                         : rh_graph_unary(&graph, node->op, inputs[0]);
    rh_node_id outputs[DERIVATIVE_COUNT];
    const struct {
        const rh_node_id *of, *by;
    } steps[] = {{&value, inputs},
                 {&value, inputs + 1},
                 {outputs + BY_A, inputs},
                 {outputs + BY_A, inputs + 1},
                 {outputs + BY_B, inputs + 1}};
    for (size_t i = 0; i < DERIVATIVE_COUNT; i++)
        rh_graph_gradient(
            &graph,
            &(rh_gradient_request){
                .outputs = steps[i].of, .seeds = &seed, .output_count = 1, .inputs = steps[i].by, .input_count = 1},
            &outputs[i]);
    rh_interpreter *rule = rh_interpreter_new(&graph, curves, outputs, DERIVATIVE_COUNT, pool);
    rh_graph_free(&graph);
    return rule;
}

static void differentiate(sweep *in, const rh_node *node, double *derivatives)
{
    rh_interpreter **rule = &in->rules[node->op == RH_OP_CURVE ? RH_OP_MAX + 1 + node->index : node->op];
    if (!*rule) *rule = new_rule(node, in->c->curves, &in->effort->scratch);
    if (!*rule) rh_leave(in->effort, RH_NO_MEMORY);
    const rh_interpreter *program = in->program;
    rh_interpreter_run(
        *rule, (const double[]){rh_interpreter_output(program, node->a), rh_interpreter_output(program, node->b)});
    for (size_t i = 0; i < DERIVATIVE_COUNT; i++)
        derivatives[i] = rh_interpreter_output(*rule, i);
}

static void find_weights(sweep *in, rh_node_id root)
{
    in->nodes[root] = (node_state){.is_operand = true, .operand_weight = 1};
    for (rh_node_id id = root; id > RH_ONE; id--) {
        node_state *state = &in->nodes[id];
        const rh_sparse terms = state->is_operand ? rh_expand(in->effort, &in->sums, id)->others : (rh_sparse){0};
        RH_EACH (term, terms) {
            in->nodes[term->index].is_term = true;
            in->nodes[term->index].weight += state->operand_weight * term->value;
        }
        if (!state->is_term) continue;
        const rh_node *node = &in->c->graph.nodes[id];
        double derivatives[DERIVATIVE_COUNT];
        differentiate(in, node, derivatives);
        in->nodes[node->a].is_operand = in->nodes[node->b].is_operand = true;
        in->nodes[node->a].operand_weight += state->weight * derivatives[BY_A];
        in->nodes[node->b].operand_weight += state->weight * derivatives[BY_B];
    }
}

static void add_product(sweep *in, rh_product_list *products, double weight, rh_sparse a, rh_sparse b)
{
    if (weight == 0 || a.count == 0 || b.count == 0) return;
    if (a.count > RH_LARGEST_TURN || b.count > RH_LARGEST_TURN) rh_leave(in->effort, RH_GIVEN_UP);
    RH_PUSH(in->effort, products, (rh_product){.weight = rh_exact_entry(0, weight), .a = a, .b = b});
}

static rh_product_list find_products(sweep *in, rh_node_id root, const bool *is_free)
{
    rh_product_list products = {0};
    for (rh_node_id id = RH_ONE + 1; id <= root; id++) {
        node_state *state = &in->nodes[id];
        if (state->is_term) {
            const rh_node *node = &in->c->graph.nodes[id];
            const rh_sparse a = in->nodes[node->a].gradient, b = in->nodes[node->b].gradient;
            double derivatives[DERIVATIVE_COUNT];
            differentiate(in, node, derivatives);
            add_product(in, &products, state->weight * derivatives[BY_AA] / 2, a, a);
            add_product(in, &products, state->weight * derivatives[BY_AB], a, b);
            add_product(in, &products, state->weight * derivatives[BY_BB] / 2, b, b);
            rh_add_scaled(&in->adder, a, derivatives[BY_A]);
            rh_add_scaled(&in->adder, b, derivatives[BY_B]);
        } else if (state->is_operand) {
            const rh_sum *sum = rh_expand(in->effort, &in->sums, id);
            RH_EACH (entry, sum->linear)
                if (is_free[entry->index])
                    rh_add_entry(
                        &in->adder,
                        rh_entry_times(*entry, rh_exact_entry(0, 1 / sqrt(in->c->coordinates[entry->index].mass))));
            RH_EACH (term, sum->others)
                rh_add_multiple(&in->adder, in->nodes[term->index].gradient, *term);
        }
        state->gradient = rh_take_sum(&in->adder);
    }
    return products;
}

static const rh_sparse *of_formula(rh_effort *effort, const rh_mean_surface *surface, const bool *is_free,
                                   const double *point)
{
    const rh_case *c = &surface->energy;
    const rh_node_id root = surface->element.value.re;
    rh_node_id *all = RH_SCRATCH(effort, rh_node_id, root + 1);
    double *wrapped = RH_SCRATCH(effort, double, c->dimension);
    for (rh_node_id id = 0; id <= root; id++)
        all[id] = id;
    for (size_t j = 0; j < c->dimension; j++)
        wrapped[j] = rh_coordinate_wrap(&c->coordinates[j], point[j]);
    rh_interpreter *program = rh_interpreter_new(&c->graph, c->curves, all, root + 1, &effort->scratch);
    if (!program) rh_leave(effort, RH_NO_MEMORY);
    rh_interpreter_run(program, wrapped);
    if (!isfinite(rh_interpreter_output(program, root))) return NULL;
    sweep in = {.effort = effort,
                .c = c,
                .sums = {.graph = &c->graph, .pool = &effort->scratch},
                .program = program,
                .nodes = RH_SCRATCH(effort, node_state, root + 1),
                .rules = RH_SCRATCH(effort, rh_interpreter *, RH_OP_MAX + 1 + surface->reduced->c.curve_count),
                .adder = rh_adder_new(effort, c->dimension)};
    find_weights(&in, root);
    const rh_product_list products = find_products(&in, root, is_free);
    return rh_all_rows(effort, rh_hessian_of(&in.adder, &products), c->dimension);
}

static const rh_sparse *of_source(rh_effort *effort, rh_mean_surface *surface, const bool *is_free, const double *point)
{
    const rh_case *c = &surface->reduced->c;
    const size_t n = c->dimension;
    if (n > MOST_DIFFERENCED) rh_leave(effort, RH_GIVEN_UP);
    double *matrix = RH_SCRATCH(effort, double, n *n), *below = RH_SCRATCH(effort, double, n);
    double *moved = memcpy(RH_SCRATCH(effort, double, n), point, n * sizeof *point);
    const double step = difference_step * sqrt(c->beta);
    for (size_t i = 0; i < n; i++) {
        if (!is_free[i]) continue;
        for (size_t side = 0; side < 2; side++) {
            moved[i] = point[i] + (side ? step : -step) / sqrt(c->coordinates[i].mass);
            if (!isfinite(rh_mean_energy(surface, moved, side ? matrix + i * n : below))) return NULL;
        }
        moved[i] = point[i];
        for (size_t j = 0; j < n; j++)
            matrix[i * n + j] = (matrix[i * n + j] - below[j]) / (2 * step * sqrt(c->coordinates[j].mass));
    }
    rh_sparse *rows = RH_SCRATCH(effort, rh_sparse, n);
    rh_adder adder = rh_adder_new(effort, n);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; is_free[i] && j < n; j++) {
            const double mean = (matrix[i * n + j] + matrix[j * n + i]) / 2;
            if (is_free[j] && fabs(mean) > difference_noise * sqrt(fabs(matrix[i * n + i] * matrix[j * n + j])))
                rh_add_entry(&adder, rh_exact_entry(j, mean));
        }
        rows[i] = rh_take_sum(&adder);
    }
    return rows;
}

const rh_sparse *rh_curvature_at(rh_effort *effort, rh_mean_surface *surface, const bool *is_free, const double *point)
{
    return surface->of_energy ? of_formula(effort, surface, is_free, point)
                              : of_source(effort, surface, is_free, point);
}
