#include "pimd/reduction/mean_surface.h"

#include "pimd/reduction/rewrite.h"

#include <lapacke.h>

static void forget_energy(rh_mean_surface *surface)
{
    rh_evaluator_free(surface->of_energy);
    surface->of_energy = NULL;
    rh_graph_free(&surface->energy.graph);
}

void rh_mean_surface_free(rh_mean_surface *surface)
{
    forget_energy(surface);
    rh_evaluator_free(surface->of_matrix);
}

/* `copies` has the energy's node for each of the case's. */
static rh_node_id mean_of(rh_mean_surface *surface, const rh_matrix *matrix, const rh_node_id *copies)
{
    rh_node_id sum = RH_ZERO;
    for (size_t i = 0; i < matrix->count; i++) {
        const rh_element *element = &matrix->elements[i];
        const double complex weight = (element->row == element->column ? 1 : 2) *
                                      surface->weights[element->row * surface->reduced->c.levels + element->column];
        sum = rh_add_term(&surface->energy.graph, sum, creal(weight), copies[element->value.re]);
        sum = rh_add_term(&surface->energy.graph, sum, cimag(weight), copies[element->value.im]);
    }
    return sum;
}

static rh_node_id add_group(rh_effort *effort, rh_mean_surface *surface, const rh_mode_group *group,
                            const rh_node_id *copies, rh_node_id sum)
{
    rh_graph *graph = &surface->energy.graph;
    const size_t count = group->operator_count;
    rh_node_id *means = RH_SCRATCH(effort, rh_node_id, count);
    bool varies = false;
    for (size_t a = 0; a < count; a++) {
        double constant;
        means[a] = mean_of(surface, &group->operators[a], copies);
        varies |= !rh_graph_is_constant(graph, means[a], &constant);
    }
    if (!varies) return sum;
    rh_spend(effort, (double)(count * count * group->mode_count));
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b <= a; b++) {
            double response = 0;
            for (size_t j = 0; j < group->mode_count; j++)
                response += group->couplings[j * count + a] * group->couplings[j * count + b] /
                            (group->frequencies[j] * group->frequencies[j]);
            sum = rh_add_term(graph, sum, a == b ? -response / 2 : -response,
                              rh_graph_binary(graph, RH_OP_MUL, means[a], means[b]));
        }
    return sum;
}

static void write_energy(rh_effort *effort, rh_mean_surface *surface)
{
    const rh_case *c = &surface->reduced->c;
    forget_energy(surface);
    surface->energy = (rh_case){.levels = 1,
                                .dimension = c->dimension,
                                .coordinates = c->coordinates,
                                .potential = {.elements = &surface->element, .count = 1},
                                .curves = c->curves};
    rh_graph *graph = &surface->energy.graph;
    rh_graph_init(graph);
    rh_node_id *inputs = RH_SCRATCH(effort, rh_node_id, c->dimension);
    rh_node_id *nodes = RH_SCRATCH(effort, rh_node_id, c->graph.count);
    rh_node_id *copies = RH_SCRATCH(effort, rh_node_id, c->graph.count);
    for (size_t j = 0; j < c->dimension; j++)
        inputs[j] = rh_graph_input(graph, j);
    for (rh_node_id i = 0; i < c->graph.count; i++)
        nodes[i] = i;
    rh_graph_import(graph, &c->graph, inputs, nodes, c->graph.count, copies);
    rh_node_id sum = mean_of(surface, &c->potential, copies);
    for (size_t g = 0; g < surface->reduced->group_count; g++)
        sum = add_group(effort, surface, &surface->reduced->groups[g], copies, sum);
    for (size_t i = 0; i < c->bath_count; i++) {
        if (c->baths[i].has_counterterm) continue;
        const rh_node_id mean = mean_of(surface, &c->baths[i].coupling, copies);
        sum = rh_add_term(graph, sum, -c->baths[i].density->reorganisation,
                          rh_graph_binary(graph, RH_OP_MUL, mean, mean));
    }
    surface->element = (rh_element){.value.re = sum};
    surface->of_energy = rh_evaluator_new(&surface->energy);
    if (!surface->of_energy) rh_leave(effort, RH_NO_MEMORY);
}

bool rh_choose_state(rh_effort *effort, rh_mean_surface *surface, const double *point)
{
    const rh_case *c = &surface->reduced->c;
    const size_t levels = c->levels;
    if (!surface->of_matrix) {
        surface->matrix = RH_SCRATCH(effort, double complex, levels *levels);
        surface->weights = RH_SCRATCH(effort, double complex, levels *levels);
        surface->of_matrix = rh_evaluator_new(c);
        if (!surface->of_matrix) rh_leave(effort, RH_NO_MEMORY);
    }
    if (!rh_evaluate_potential(surface->of_matrix, point, surface->matrix)) return false;
    const lapack_int order = (lapack_int)levels;
    /* With the upper triangle, OpenBLAS 0.3.21 reads past the end of a large matrix. */
    if (LAPACKE_zheevd(LAPACK_COL_MAJOR, 'V', 'L', order, surface->matrix, order, RH_SCRATCH(effort, double, levels)))
        return false;
    /* By columns the matrix is the conjugate of V, so its first vector is that of psi. */
    for (size_t i = 0; i < levels; i++)
        for (size_t j = 0; j < levels; j++)
            surface->weights[i * levels + j] = conj(surface->matrix[i]) * surface->matrix[j];
    if (!c->source) write_energy(effort, surface);
    return true;
}

double rh_mean_energy(rh_mean_surface *surface, const double *point, double *gradient)
{
    static const double complex one = 1;
    rh_evaluator *evaluator = surface->of_energy ? surface->of_energy : surface->of_matrix;
    const double complex *weights = surface->of_energy ? &one : surface->weights;
    const size_t levels = surface->of_energy ? 1 : surface->reduced->c.levels;
    rh_evaluator_expect_gradient(evaluator);
    if (!rh_evaluate_potential(evaluator, point, surface->matrix) ||
        !rh_evaluate_gradient(evaluator, point, weights, gradient))
        return INFINITY;
    double energy = 0;
    for (size_t i = 0; i < levels * levels; i++)
        energy += creal(conj(weights[i]) * surface->matrix[i]);
    return energy;
}
