#include "pimd/survey/signposts.h"

#include "pimd/survey/downhill.h"
#include "pimd/survey/enclosure.h"

#include <math.h>

/* An operand f gives three surfaces to descend: f, -f and f^2. */
enum { SURFACES = 3 };
/* Operands are tried until their formulas add up to this many operations, which takes about a tenth of a second. */
static const double most_work = 1e5;
/* In thermal wavelengths: off the origin, where an operand's slope may vanish by symmetry. */
static const double nudge = 1e-3;

typedef struct {
    const rh_case *c;
    const double *origin;
    rh_node_id *inputs; /* room for one for each coordinate */
    double *places;
    size_t count;
} post_search;

/* Sums, products and waves make nothing narrow of a broad operand. */
static bool can_sharpen(rh_op op)
{
    return op > RH_OP_NEG && op != RH_OP_ADD && op != RH_OP_SUB && op != RH_OP_MUL && op != RH_OP_SIN &&
           op != RH_OP_COS;
}

static void descend_each(post_search *s, const rh_case *of_operand, rh_pool *scratch)
{
    rh_surfaces surfaces;
    const bool is_open = rh_surfaces_open(&surfaces, of_operand, scratch);
    rh_descender descender = rh_descender_open(&surfaces, scratch);
    scratch->failed |= !is_open;
    for (size_t surface = 0; surface < SURFACES && !scratch->failed; surface++) {
        double *place = s->places + s->count * s->c->dimension;
        for (size_t j = 0; j < s->c->dimension; j++)
            place[j] = s->origin[j] +
                       nudge * sqrt(s->c->beta / s->c->coordinates[j].mass) * (rh_surfaces_draw(&surfaces) - 0.5);
        s->count += isfinite(rh_descend(&descender, surface, place)) != 0;
    }
    rh_surfaces_close(&surfaces);
}

/* The operand becomes the potential of a case of its own, in which k_B T is 1. */
static void follow_operand(post_search *s, rh_node_id operand, rh_pool *scratch)
{
    rh_element elements[SURFACES];
    rh_case own = *s->c;
    own.beta = 1;
    own.levels = SURFACES;
    own.observable_count = 0;
    own.potential = (rh_matrix){.name = s->c->potential.name, .elements = elements, .count = SURFACES};
    rh_graph_init(&own.graph);
    for (size_t j = 0; j < own.dimension; j++)
        s->inputs[j] = rh_graph_input(&own.graph, j);
    rh_node_id f = RH_ZERO;
    rh_graph_import(&own.graph, &s->c->graph, s->inputs, &operand, 1, &f);
    const rh_node_id formulas[SURFACES] = {f, rh_graph_unary(&own.graph, RH_OP_NEG, f),
                                           rh_graph_binary(&own.graph, RH_OP_MUL, f, f)};
    for (size_t i = 0; i < SURFACES; i++)
        elements[i] = (rh_element){.row = i, .column = i, .value.re = formulas[i], .where = own.path};
    scratch->failed |= own.graph.failed;
    if (!scratch->failed) descend_each(s, &own, scratch);
    rh_graph_free(&own.graph);
}

rh_signposts rh_find_signposts(const rh_case *c, const double *origin, rh_pool *pool)
{
    const size_t most =
        SURFACES * (size_t)fmin(most_work / (double)c->graph.count, RH_MOST_SIGNPOSTS / (double)SURFACES);
    rh_pool scratch = {0};
    rh_enclosure formulas;
    post_search s = {.c = c,
                     .origin = origin,
                     .inputs = RH_NEW(&scratch, rh_node_id, c->dimension),
                     .places = RH_NEW(pool, double, most * c->dimension)};
    bool *is_tried = RH_NEW(&scratch, bool, c->graph.count);
    const bool has_room = rh_enclosure_open(&formulas, c, &scratch) && s.places;
    for (size_t i = 0, tries = 0; has_room && i < 2 * formulas.count && tries < most; i++) {
        const rh_node *node = &c->graph.nodes[formulas.used[i / 2]];
        const rh_node_id operand = i % 2 ? node->b : node->a;
        if (!can_sharpen(node->op) || c->graph.nodes[operand].op == RH_OP_CONSTANT || is_tried[operand]) continue;
        is_tried[operand] = true;
        tries += SURFACES;
        follow_operand(&s, operand, &scratch);
    }
    pool->failed |= scratch.failed;
    rh_pool_free(&scratch);
    return (rh_signposts){.places = s.places, .count = s.count};
}
