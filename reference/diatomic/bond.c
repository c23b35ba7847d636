#include "reference/diatomic/bond.h"

#include "common/base/hash.h"
#include "common/base/list.h"
#include "common/potential/interpreter.h"

enum { KINK_SCAN = 1024, HALVINGS = 52 };
static const double least_gap = 1e-3; /* of the range: a shorter element would cost more digits than it gains */

static bool copy_matrix(rh_graph *graph, const rh_graph *from, const rh_node_id *inputs, rh_matrix *matrix,
                        rh_pool *pool)
{
    const size_t count = matrix->count;
    rh_element *elements = RH_NEW(pool, rh_element, count);
    rh_node_id *roots = RH_NEW(pool, rh_node_id, 2 * count), *copies = RH_NEW(pool, rh_node_id, 2 * count);
    if (pool->failed) return false;
    for (size_t i = 0; i < count; i++) {
        roots[2 * i] = matrix->elements[i].value.re;
        roots[2 * i + 1] = matrix->elements[i].value.im;
    }
    rh_graph_import(graph, from, inputs, roots, 2 * count, copies);
    for (size_t i = 0; i < count; i++) {
        elements[i] = matrix->elements[i];
        elements[i].value = (rh_complex_node){.re = copies[2 * i], .im = copies[2 * i + 1]};
    }
    matrix->elements = elements;
    return !graph->failed;
}

/* The first atom is put at the origin, and the second on the z axis. */
bool rh_ref_bond_open(rh_ref_bond *bond, const rh_case *molecule, rh_pool *pool)
{
    const double *masses = molecule->atoms->masses;
    *bond = (rh_ref_bond){.c = *molecule, .length = {.name = "r", .mass = 1 / (1 / masses[0] + 1 / masses[1])}};
    rh_case *c = &bond->c;
    c->atoms = NULL;
    c->dimension = 1;
    c->coordinates = &bond->length;
    if (molecule->source) {
        bond->source = rh_ref_bond_source_of(molecule, &bond->length);
        c->source = &bond->source.source;
    }
    rh_graph_init(&c->graph);
    const rh_node_id inputs[2 * RH_AXES] = {[2 * RH_AXES - 1] = rh_graph_input(&c->graph, 0)};
    rh_matrix *observables = RH_NEW(pool, rh_matrix, c->observable_count);
    bool fits = observables && copy_matrix(&c->graph, &molecule->graph, inputs, &c->potential, pool);
    for (size_t i = 0; fits && i < c->observable_count; i++) {
        observables[i] = molecule->observables[i];
        fits = copy_matrix(&c->graph, &molecule->graph, inputs, &observables[i], pool);
    }
    c->observables = observables;
    return fits;
}

void rh_ref_bond_close(rh_ref_bond *bond)
{
    rh_graph_free(&bond->c.graph);
}

/* Its outputs are pairs, whose order decides a switch. NULL if memory runs out. */
static rh_interpreter *program_of_switches(const rh_case *c, rh_pool *pool)
{
    RH_LIST(rh_node_id) operands = {0};
    for (const rh_node *node = c->graph.nodes; node < c->graph.nodes + c->graph.count; node++) {
        const bool is_switch =
            node->op == RH_OP_STEP || node->op == RH_OP_ABS || node->op == RH_OP_MIN || node->op == RH_OP_MAX;
        if (is_switch && !(RH_APPEND(pool, &operands, node->a) && RH_APPEND(pool, &operands, node->b))) return NULL;
    }
    return rh_interpreter_new(&c->graph, c->curves, operands.items, operands.count, pool);
}

static uint64_t switches_at(rh_interpreter *program, double length)
{
    uint64_t hash = 0;
    rh_interpreter_run(program, &length);
    for (size_t i = 0; i < program->output_count; i += 2)
        hash = rh_hash_word(hash, rh_interpreter_output(program, i) > rh_interpreter_output(program, i + 1));
    return hash;
}

bool rh_ref_find_kinks(const rh_case *c, double lower, double upper, double *kinks, size_t *count)
{
    rh_pool pool = {0};
    rh_interpreter *program = program_of_switches(c, &pool);
    const bool fits = program != NULL;
    const double gap = least_gap * (upper - lower), step = (upper - lower) / KINK_SCAN;
    *count = 0;
    for (double near = lower + gap; fits && near + step < upper - gap && *count < RH_REF_MOST_KINKS;) {
        const uint64_t before = switches_at(program, near);
        double far = near + step;
        if (switches_at(program, far) != before) {
            for (int halving = 0; halving < HALVINGS; halving++) {
                const double middle = (near + far) / 2;
                *(switches_at(program, middle) == before ? &near : &far) = middle;
            }
            kinks[(*count)++] = far;
            far += gap;
        }
        near = far;
    }
    rh_pool_free(&pool);
    return fits;
}
