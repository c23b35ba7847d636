#include "reference/modes/polynomials.h"

#include "reference/modes/formula_matrix.h"
#include "reference/problem/messages.h"

typedef struct {
    rh_ref_model *model;
    rh_ref_polynomials *found;
    rh_matrix *matrices; /* in the model's graph, and in the order of the sums */
    size_t node_count;   /* of the graph before any shapes were added */
    rh_pool *pool;
} finder;

static rh_matrix import_matrix(const rh_matrix *matrix, const rh_node_id *copies, rh_pool *pool)
{
    rh_element *elements = RH_NEW(pool, rh_element, matrix->count);
    for (size_t i = 0; elements && i < matrix->count; i++) {
        elements[i] = matrix->elements[i];
        elements[i].value = (rh_complex_node){copies[elements[i].value.re], copies[elements[i].value.im]};
    }
    return (rh_matrix){.elements = elements, .count = elements ? matrix->count : 0, .is_complex = matrix->is_complex};
}

static void import_matrices(finder *in, rh_quantity_list quantities)
{
    const rh_case *input = in->model->input;
    rh_graph *graph = &in->model->graph;
    rh_node_id *inputs = RH_NEW(in->pool, rh_node_id, input->dimension);
    rh_node_id *nodes = RH_NEW(in->pool, rh_node_id, input->graph.count);
    rh_node_id *copies = RH_NEW(in->pool, rh_node_id, input->graph.count);
    if (in->pool->failed) return;
    for (size_t axis = 0; axis < input->dimension; axis++)
        inputs[axis] = rh_graph_input(graph, axis);
    for (size_t node = 0; node < input->graph.count; node++) {
        const rh_node *own = &input->graph.nodes[node];
        nodes[node] = own->op == RH_OP_INPUT && own->index >= input->dimension ? RH_ZERO : (rh_node_id)node;
    }
    rh_graph_import(graph, &input->graph, inputs, nodes, input->graph.count, copies);
    in->matrices[RH_REF_OF_POTENTIAL] = import_matrix(&input->potential, copies, in->pool);
    const rh_ref_formula_matrix sum = rh_ref_formula_matrix_new(graph, input->levels, in->pool);
    const rh_ref_formula_matrix coupling = rh_ref_formula_matrix_new(graph, input->levels, in->pool);
    for (size_t i = 0; i < input->bath_count; i++) {
        const rh_bath *bath = &input->baths[i];
        in->matrices[RH_REF_OF_FIRST_BATH + i] = import_matrix(&bath->coupling, copies, in->pool);
        if (!bath->has_counterterm) continue;
        rh_ref_formula_matrix_set(coupling, &in->matrices[RH_REF_OF_FIRST_BATH + i]);
        rh_ref_formula_matrix_add_product(sum, bath->density->reorganisation, coupling, coupling);
    }
    in->matrices[RH_REF_OF_COUNTERTERMS] = rh_ref_formula_matrix_pack(sum, input->path, in->pool);
    for (const rh_quantity *wanted = quantities.items; wanted < quantities.items + quantities.count; wanted++)
        if (wanted->kind == RH_OBSERVABLE)
            in->matrices[RH_REF_OF_FIRST_BATH + input->bath_count + wanted->index] =
                import_matrix(&input->observables[wanted->index], copies, in->pool);
    in->node_count = graph->count;
}

/* Puts on grids the coordinates of the first node in use that is no polynomial. False if there is none. */
static bool catch_formula(const finder *in, const uint8_t *degrees, bool *is_marked)
{
    const rh_graph *graph = &in->model->graph;
    memset(is_marked, 0, in->node_count * sizeof *is_marked);
    for (const rh_matrix *matrix = in->matrices; matrix < in->matrices + in->found->count; matrix++)
        for (size_t i = 0; i < matrix->count; i++)
            is_marked[matrix->elements[i].value.re] = is_marked[matrix->elements[i].value.im] = true;
    rh_graph_mark(graph, is_marked, in->node_count);
    size_t first = 0;
    while (first < in->node_count && !(is_marked[first] && degrees[first] > RH_REF_HIGHEST_POWER))
        first++;
    if (first == in->node_count) return false;
    const rh_node *node = &graph->nodes[first];
    const bool is_in_b = node->op == RH_OP_DIV || (node->op == RH_OP_MUL && degrees[node->b] > degrees[node->a]);
    memset(is_marked, 0, in->node_count * sizeof *is_marked);
    is_marked[is_in_b ? node->b : node->op == RH_OP_MUL ? node->a : first] = true;
    rh_graph_mark(graph, is_marked, in->node_count);
    for (size_t i = 0; i < in->node_count; i++)
        if (is_marked[i] && graph->nodes[i].op == RH_OP_INPUT) in->found->is_on_grid[graph->nodes[i].index] = true;
    return true;
}

/* Past these, whether the potential confines is no longer a question about one quadratic form. */
static uint32_t highest_degree(const finder *in, size_t sum, const rh_ref_piece *piece)
{
    const rh_case *input = in->model->input;
    if (sum == RH_REF_OF_POTENTIAL) return piece->shape == RH_ONE ? 2 : 1;
    return sum < RH_REF_OF_FIRST_BATH + input->bath_count ? 0 : RH_REF_HIGHEST_POWER;
}

/* Puts on a grid the variable with the highest power in any piece whose degree is too high. False if there is none. */
static bool catch_degree(const finder *in)
{
    uint32_t highest = 0, variable = 0;
    for (size_t sum = 0; sum < in->found->count; sum++)
        for (size_t i = 0; i < in->found->sums[sum].count; i++) {
            const rh_ref_piece *piece = &in->found->sums[sum].items[i];
            if (piece->degree <= highest_degree(in, sum, piece)) continue;
            for (uint32_t k = 0, power = 0; k < piece->degree; k++) {
                power = k > 0 && piece->variables[k] == piece->variables[k - 1] ? power + 1 : 1;
                if (power > highest) variable = piece->variables[k];
                if (power > highest) highest = power;
            }
        }
    if (highest > 0) in->found->is_on_grid[variable] = true;
    return highest > 0;
}

/* Puts on grids those that lack a rising parabola on some level. False if there are none. */
static bool catch_flat(const finder *in, size_t *parabolas)
{
    const rh_case *input = in->model->input;
    const rh_ref_pieces *potential = &in->found->sums[RH_REF_OF_POTENTIAL];
    memset(parabolas, 0, input->dimension * sizeof *parabolas);
    for (const rh_ref_piece *piece = potential->items; piece < potential->items + potential->count; piece++) {
        const rh_matrix_entry entry = rh_entry_of_index(piece->place, input->levels);
        parabolas[piece->variables[0]] += piece->degree == 2 && piece->variables[0] == piece->variables[1] &&
                                          entry.row == entry.column && piece->coefficient > 0;
    }
    bool has_caught = false;
    for (size_t axis = 0; axis < input->dimension; axis++)
        if (!in->found->is_on_grid[axis] && parabolas[axis] < input->levels)
            has_caught = in->found->is_on_grid[axis] = true;
    return has_caught;
}

static rh_status list_grids(const finder *in, bool *too_large, rh_error *error)
{
    rh_ref_model *model = in->model;
    const rh_coordinate *coordinates = model->input->coordinates;
    model->grid_count = 0;
    for (size_t axis = 0; axis < model->input->dimension; axis++) {
        if (!in->found->is_on_grid[axis]) continue;
        if (model->grid_count == RH_REF_MOST_GRIDS_IN_TREE)
            return rh_ref_refuse_tree(model->input, too_large, error,
                                      "beside baths or harmonic modes it takes two coordinates "
                                      "on grids, but %s, %s and %s each need one",
                                      coordinates[model->grid_axes[0]].name, coordinates[model->grid_axes[1]].name,
                                      coordinates[axis].name);
        model->grid_axes[model->grid_count++] = axis;
    }
    return RH_OK;
}

static rh_status expand_all(const finder *in, const uint8_t *degrees, bool *too_large, rh_error *error)
{
    const rh_case *input = in->model->input;
    for (size_t sum = 0; sum < in->found->count; sum++) {
        if (rh_ref_expand(&in->model->graph, degrees, &in->matrices[sum], input->levels, &in->found->sums[sum],
                          in->pool))
            continue;
        if (in->pool->failed || in->model->graph.failed) return RH_OUT_OF_MEMORY(error);
        return rh_ref_refuse_tree(input, too_large, error, "a matrix has over %d terms", RH_REF_MOST_PIECES);
    }
    return RH_OK;
}

rh_status rh_ref_find_polynomials(rh_ref_model *model, rh_quantity_list quantities, rh_ref_polynomials *polynomials,
                                  rh_pool *pool, bool *too_large, rh_error *error)
{
    const rh_case *input = model->input;
    const size_t count = RH_REF_OF_FIRST_BATH + input->bath_count + input->observable_count;
    *polynomials = (rh_ref_polynomials){
        .sums = RH_NEW(pool, rh_ref_pieces, count), .count = count, .is_on_grid = RH_NEW(pool, bool, input->dimension)};
    finder in = {.model = model, .found = polynomials, .matrices = RH_NEW(pool, rh_matrix, count), .pool = pool};
    if (!pool->failed) import_matrices(&in, quantities);
    bool *is_marked = RH_NEW(pool, bool, in.node_count);
    size_t *parabolas = RH_NEW(pool, size_t, input->dimension + 1);
    if (pool->failed || model->graph.failed) return RH_OUT_OF_MEMORY(error);
    for (size_t sum = 0; sum < count; sum++)
        polynomials->is_complex = polynomials->is_complex || in.matrices[sum].is_complex;
    for (size_t axis = 0; axis < input->dimension; axis++)
        polynomials->is_on_grid[axis] = input->coordinates[axis].boundary != RH_OPEN;
    for (;;) { /* each round adds a grid */
        RH_TRY(list_grids(&in, too_large, error));
        uint8_t *degrees = RH_NEW(pool, uint8_t, model->graph.count);
        if (!degrees) return RH_OUT_OF_MEMORY(error);
        rh_ref_find_degrees(&model->graph, polynomials->is_on_grid, degrees);
        if (catch_formula(&in, degrees, is_marked)) continue;
        RH_TRY(expand_all(&in, degrees, too_large, error));
        if (!catch_degree(&in) && !catch_flat(&in, parabolas)) return RH_OK;
    }
}
