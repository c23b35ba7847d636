/* Schedules a graph depth first, so that few values are alive at once and the registers stay in the cache. */
#include "pimd/links/tape.h"

typedef struct {
    rh_operand place;
    uint32_t readers; /* that have yet to run */
    bool ready, has_place;
} node_state;

typedef struct {
    const rh_node *nodes;
    node_state *state;
    uint32_t *height; /* the longest chain of operations below each node */
    rh_node_id *stack;
    uint32_t *spare; /* registers that are free again */
    size_t spare_count;
    rh_instruction *code;
    rh_tape tape;
    rh_node_id last; /* of the last instruction, if a run can go on from it; else RH_ZERO */
    size_t run_start;
} compiler;

/* An instruction, with nodes for operands. */
typedef struct {
    unsigned op, count;
    rh_node_id operands[3];
    double constant;
} form;

unsigned rh_operand_count(rh_op op)
{
    if (op <= RH_OP_INPUT) return 0;
    return rh_op_is_binary(op) ? 2 : 1;
}

/* Rough costs, in vector additions. A curve is evaluated lane by lane. */
static const double division_cost = 6, function_cost = 25, slow_function_cost = 200;

static double cost_of(unsigned op)
{
    if (op == RH_OP_SQRT || op == RH_OP_DIV || op == RH_OP_DIV_OR_ZERO) return division_cost;
    if (op == RH_OP_CURVE || op == RH_OP_CURVE_SLOPE || op == RH_OP_POW || op == RH_OP_ERF) return slow_function_cost;
    return (op >= RH_OP_EXP && op <= RH_OP_TANH) || op == RH_OP_ATAN2 ? function_cost : 1;
}

static bool is_constant(const compiler *c, rh_node_id node)
{
    return c->nodes[node].op == RH_OP_CONSTANT;
}

/* A product that only one sum reads is done inside that sum. */
static bool is_private_product(const compiler *c, rh_node_id node)
{
    return c->nodes[node].op == RH_OP_MUL && c->state[node].readers == 1 && !c->state[node].has_place;
}

static form with_constant(unsigned op, rh_node_id operand, double constant)
{
    return (form){.op = op, .count = 1, .operands = {operand}, .constant = constant};
}

static form product_form(const compiler *c, const rh_node *product)
{
    if (is_constant(c, product->a)) return with_constant(RH_TAPE_SCALE, product->b, c->nodes[product->a].value);
    if (is_constant(c, product->b)) return with_constant(RH_TAPE_SCALE, product->a, c->nodes[product->b].value);
    return (form){.op = RH_OP_MUL, .count = 2, .operands = {product->a, product->b}};
}

static form sum_form(const compiler *c, rh_node_id a, rh_node_id b)
{
    if (is_constant(c, a)) return with_constant(RH_TAPE_SHIFT, b, c->nodes[a].value);
    if (is_constant(c, b)) return with_constant(RH_TAPE_SHIFT, a, c->nodes[b].value);
    const bool second = is_private_product(c, b);
    if (!second && !is_private_product(c, a)) return (form){.op = RH_OP_ADD, .count = 2, .operands = {a, b}};
    form fused = product_form(c, &c->nodes[second ? b : a]);
    fused.op = fused.op == RH_OP_MUL ? RH_TAPE_MUL_ADD : RH_TAPE_SCALE_ADD;
    fused.operands[fused.count++] = second ? a : b;
    return fused;
}

static form form_of(const compiler *c, rh_node_id id)
{
    const rh_node *node = &c->nodes[id];
    if (node->op == RH_OP_MUL) return product_form(c, node);
    if (node->op == RH_OP_ADD) return sum_form(c, node->a, node->b);
    if (node->op == RH_OP_SUB && is_constant(c, node->b))
        return with_constant(RH_TAPE_SHIFT, node->a, -c->nodes[node->b].value);
    return (form){
        .op = node->op, .count = rh_operand_count(node->op), .operands = {node->a, node->b}, .constant = node->value};
}

static void append(compiler *c, rh_instruction instruction)
{
    c->code[c->tape.length++] = instruction;
    c->tape.cost += cost_of(instruction.op);
}

static void emit(compiler *c, rh_node_id id, const form *f)
{
    rh_operand places[3] = {{RH_BANK_REGISTER, 0}};
    for (unsigned i = 0; i < f->count; i++) {
        node_state *operand = &c->state[f->operands[i]];
        places[i] = operand->place;
        if (--operand->readers == 0 && operand->place.bank == RH_BANK_REGISTER)
            c->spare[c->spare_count++] = operand->place.index;
    }
    const bool adds_to_last = f->op == RH_TAPE_SCALE_ADD && c->last != RH_ZERO && f->operands[1] == c->last &&
                              f->operands[0] != c->last && c->state[c->last].readers == 0 &&
                              places[1].bank == RH_BANK_REGISTER;
    if (adds_to_last)
        c->code[c->run_start].run++;
    else
        c->run_start = c->tape.length;
    c->last = f->op == RH_TAPE_SCALE || f->op == RH_TAPE_SCALE_ADD ? id : RH_ZERO;
    node_state *result = &c->state[id];
    if (!result->has_place)
        result->place.index = c->spare_count ? c->spare[--c->spare_count] : (uint32_t)c->tape.registers++;
    result->ready = result->has_place = true;
    append(c, (rh_instruction){.op = f->op,
                               .curve = c->nodes[id].index,
                               .to = result->place,
                               .a = places[0],
                               .b = places[1],
                               .c = places[2],
                               .constant = f->constant});
}

/* The tallest operand goes first: in a long sum it is the rest of the chain, so no term waits in a register. */
static void schedule(compiler *c, rh_node_id root)
{
    size_t depth = 0;
    if (!c->state[root].ready) c->stack[depth++] = root;
    while (depth > 0) {
        const rh_node_id id = c->stack[depth - 1];
        const form f = form_of(c, id);
        rh_node_id missing = id;
        for (unsigned i = 0; i < f.count; i++)
            if (!c->state[f.operands[i]].ready && (missing == id || c->height[f.operands[i]] > c->height[missing]))
                missing = f.operands[i];
        if (missing != id) {
            c->stack[depth++] = missing;
        } else {
            emit(c, id, &f);
            depth--;
        }
    }
}

static node_state at_hand(rh_operand place)
{
    return (node_state){.place = place, .ready = true, .has_place = true};
}

static void prepare(compiler *c, size_t count, const rh_tape_request *request)
{
    for (size_t n = 0; n < count; n++) {
        const rh_node *node = &c->nodes[n];
        const uint32_t a = c->height[node->a], b = c->height[node->b];
        if (rh_operand_count(node->op)) c->height[n] = 1 + (a > b ? a : b);
        if (node->op == RH_OP_INPUT) c->state[n] = at_hand((rh_operand){.bank = RH_BANK_INPUT, .index = node->index});
    }
    for (size_t i = 0; i < request->given_count; i++)
        c->state[request->given[i].node] = at_hand(request->given[i].place);
    for (size_t i = 0; i < request->wanted_count; i++) {
        node_state *state = &c->state[request->wanted[i].node];
        if (!state->has_place)
            *state = (node_state){.place = request->wanted[i].place, .readers = 1, .has_place = true};
    }
    for (size_t n = count; n-- > 0;) {
        if (c->state[n].readers == 0 || c->state[n].ready) continue;
        const unsigned operands = rh_operand_count(c->nodes[n].op);
        if (operands > 0) c->state[c->nodes[n].a].readers++;
        if (operands > 1) c->state[c->nodes[n].b].readers++;
    }
}

rh_tape rh_tape_compile(const rh_graph *graph, const rh_tape_request *request, rh_pool *pool)
{
    rh_pool scratch = {0};
    compiler c = {.nodes = graph->nodes,
                  .state = RH_NEW(&scratch, node_state, graph->count),
                  .height = RH_NEW(&scratch, uint32_t, graph->count),
                  .stack = RH_NEW(&scratch, rh_node_id, graph->count),
                  .spare = RH_NEW(&scratch, uint32_t, graph->count),
                  .code = RH_NEW(pool, rh_instruction, graph->count + request->wanted_count),
                  .tape.registers = 1};
    if (scratch.failed || !c.code) {
        pool->failed = true;
    } else {
        prepare(&c, graph->count, request);
        for (size_t i = 0; i < request->wanted_count; i++) {
            const rh_binding wanted = request->wanted[i];
            schedule(&c, wanted.node);
            const rh_operand place = c.state[wanted.node].place;
            if (place.bank != wanted.place.bank || place.index != wanted.place.index)
                append(&c, (rh_instruction){.op = RH_TAPE_COPY, .to = wanted.place, .a = place});
            c.last = RH_ZERO;
        }
        c.tape.code = c.code;
    }
    rh_pool_free(&scratch);
    return c.tape;
}
