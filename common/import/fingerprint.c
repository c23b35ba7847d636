/* A node is hashed by its operation and its operands' hashes, not by its number, so the order of keys and defines, and
 * the names of defines and coordinates, do not count. */
#include "common/import/fingerprint.h"

#include "common/base/hash.h"
#include "common/formula/curve.h"
#include "common/potential/source.h"

/* An element's place is hashed as row * stride + column. Checkpoints hold this stride for cases of up to 64 levels. */
enum { LEAST_ROW_STRIDE = 64 };

static uint64_t hash_node(const rh_curve *const *curves, const rh_node *node, const uint64_t *hashes)
{
    if (node->op == RH_OP_CONSTANT) return rh_hash_real(node->op, node->value);
    if (node->op == RH_OP_INPUT) return rh_hash_word(node->op, node->index);
    uint64_t a = hashes[node->a], b = hashes[node->b];
    if (node->op == RH_OP_CURVE) b = rh_curve_describe(curves[node->index]).fingerprint;
    const bool swap = (node->op == RH_OP_ADD || node->op == RH_OP_MUL) && a > b;
    return rh_hash_word(rh_hash_word(node->op, swap ? b : a), swap ? a : b);
}

const uint64_t *rh_hash_nodes(const rh_graph *graph, const rh_curve *const *curves, rh_pool *pool)
{
    uint64_t *hashes = RH_NEW(pool, uint64_t, graph->count);
    for (size_t i = 0; hashes && i < graph->count; i++)
        hashes[i] = hash_node(curves, &graph->nodes[i], hashes);
    return hashes;
}

static uint64_t hash_matrix(uint64_t hash, const rh_matrix *matrix, size_t levels, const uint64_t *hashes)
{
    const size_t stride = levels > LEAST_ROW_STRIDE ? levels : LEAST_ROW_STRIDE;
    hash = rh_hash_text(hash, matrix->name, strlen(matrix->name));
    hash = rh_hash_word(hash, matrix->count);
    for (size_t i = 0; i < matrix->count; i++) {
        const rh_element *element = &matrix->elements[i];
        hash = rh_hash_word(hash, element->row * stride + element->column);
        hash = rh_hash_word(hash, hashes[element->value.re]);
        hash = rh_hash_word(hash, hashes[element->value.im]);
    }
    return hash;
}

uint64_t rh_hash_potential(const rh_case *c, rh_pool *pool)
{
    const uint64_t *hashes = rh_hash_nodes(&c->graph, c->curves, pool);
    return hashes ? hash_matrix(0, &c->potential, c->levels, hashes) : 0;
}

/* The geometry picks the isomer that a run stays in, and a source is told the cell. */
static uint64_t hash_atoms(uint64_t hash, const rh_atoms *atoms)
{
    for (size_t atom = 0; atom < atoms->count; atom++)
        hash = rh_hash_text(hash, atoms->symbols[atom], strlen(atoms->symbols[atom]));
    for (size_t j = 0; j < RH_AXES * atoms->count; j++)
        hash = rh_hash_real(hash, atoms->geometry[j]);
    for (size_t a = 0; a < RH_AXES; a++) {
        hash = rh_hash_word(rh_hash_word(hash, atoms->periodic[a]), atoms->moves_freely[a]);
        for (size_t axis = 0; axis < RH_AXES; axis++)
            hash = rh_hash_real(hash, atoms->lattice[a][axis]);
    }
    return rh_hash_word(hash, atoms->turns_freely);
}

rh_status rh_take_fingerprint(rh_reader *reader)
{
    rh_case *c = reader->c;
    const uint64_t *hashes = rh_hash_nodes(&c->graph, c->curves, &reader->scratch);
    if (!hashes) return RH_OUT_OF_MEMORY(reader->error);
    uint64_t hash = rh_hash_word(c->levels, c->dimension);
    for (size_t j = 0; j < c->dimension; j++) {
        const rh_coordinate *x = &c->coordinates[j];
        hash = rh_hash_word(hash, x->boundary);
        hash = rh_hash_real(hash, x->mass);
        hash = rh_hash_real(hash, x->lower);
        hash = rh_hash_real(hash, x->upper);
    }
    hash = hash_matrix(hash, &c->potential, c->levels, hashes);
    for (size_t i = 0; i < c->observable_count; i++)
        hash = hash_matrix(hash, &c->observables[i], c->levels, hashes);
    for (size_t i = 0; i < c->bath_count; i++) {
        const rh_bath *bath = &c->baths[i];
        hash = rh_hash_word(rh_hash_word(hash, bath->density->fingerprint), bath->has_counterterm);
        hash = hash_matrix(hash, &bath->coupling, c->levels, hashes);
    }
    if (c->atoms) hash = hash_atoms(hash, c->atoms);
    c->fingerprint = c->source ? rh_hash_word(hash, c->source->fingerprint) : hash;
    return RH_OK;
}
