/* A formula graph as a straight list of instructions, which the kernels run over blocks of beads. */
#ifndef RH_PIMD_LINKS_TAPE_H
#define RH_PIMD_LINKS_TAPE_H

#include "common/base/pool.h"
#include "common/formula/curve.h"
#include "common/formula/graph.h"

/* Where an operand lives. Every bank but the registers holds a row of beads for each index. */
typedef enum { RH_BANK_REGISTER, RH_BANK_INPUT, RH_BANK_VALUE, RH_BANK_ADJOINT, RH_BANK_SLOPE, RH_BANKS } rh_bank;

typedef struct {
    rh_bank bank;
    uint32_t index;
} rh_operand;

/* Instructions beyond rh_op; k is the instruction's constant. */
enum {
    RH_TAPE_COPY = RH_OP_MAX + 1,
    RH_TAPE_SHIFT,     /* a + k */
    RH_TAPE_SCALE,     /* k a */
    RH_TAPE_SCALE_ADD, /* k a + b */
    RH_TAPE_MUL_ADD    /* a b + c */
};

typedef struct {
    unsigned op;
    uint32_t curve;
    /* So many RH_TAPE_SCALE_ADD follow, each of which adds to the result before it and is the last to read that. */
    uint32_t run;
    rh_operand to, a, b, c;
    double constant;
} rh_instruction;

typedef struct {
    const rh_instruction *code;
    size_t length, registers;
    const rh_curve *const *curves; /* that the instructions name; it is for the tape's owner to set them */
    double cost;                   /* of one pass, in units of one vector addition */
} rh_tape;

typedef struct {
    rh_node_id node;
    rh_operand place;
} rh_binding;

typedef struct {
    const rh_binding *given; /* nodes that are already at hand; input i is in the input bank unless it is listed */
    size_t given_count;
    const rh_binding *wanted;
    size_t wanted_count;
} rh_tape_request;

/* The code lives in `pool`. Sets pool->failed if memory runs out. */
rh_tape rh_tape_compile(const rh_graph *graph, const rh_tape_request *request, rh_pool *pool);

/* How many of a and b an operation reads. */
unsigned rh_operand_count(rh_op op);

#endif
