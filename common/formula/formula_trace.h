/* Formulas as they were written. The graph folds 300 cm-1 into one constant; the trace keeps the number, the unit and
 * the place of each, so that dimensions can be worked out afterwards. The parser writes it, and no call fails: when
 * memory runs out the pool says so. */
#ifndef RH_COMMON_FORMULA_FORMULA_TRACE_H
#define RH_COMMON_FORMULA_FORMULA_TRACE_H

#include "common/base/list.h"
#include "common/formula/graph.h"
#include "common/text/excerpt.h"
#include "common/text/units.h"

typedef enum {
    RH_STEP_UNKNOWN,
    RH_STEP_NUMBER,
    RH_STEP_CONSTANT, /* such as pi */
    RH_STEP_UNIT,
    RH_STEP_COORDINATE,
    RH_STEP_MEASURE, /* a length or an angle of atoms */
    RH_STEP_OPERATION
} rh_step_kind;

/* Its operands come before it. The use of a define is no step of its own, but the last step of that define. */
typedef struct {
    rh_step_kind kind;
    rh_op op;          /* for a function that is composed of several, the one that it is most like */
    rh_unit_kind unit; /* of a unit or a measure */
    uint32_t a, b;
    rh_complex_node value; /* in the graph as it is before pruning */
    const char *text;      /* where a number starts */
} rh_step;

typedef struct {
    rh_excerpt source;
    uint32_t first, end; /* its own steps */
    uint32_t root;       /* the step that gives its value */
} rh_traced_formula;

/* Zeroed, it records nothing. Past its limit of steps it stops, and is then of no use. */
typedef struct {
    rh_pool *pool;
    RH_LIST(rh_step) steps; /* the first is RH_STEP_UNKNOWN */
    RH_LIST(uint32_t) operands;
    RH_LIST(rh_traced_formula) formulas;
    bool is_on;
} rh_trace;

void rh_trace_start(rh_trace *trace, rh_pool *pool);

/* Takes the step's operands from those that were given last, and gives the step as the next. */
void rh_trace_add(rh_trace *trace, rh_step step);
/* Gives an earlier step as the next operand. */
void rh_trace_reuse(rh_trace *trace, uint32_t step);

void rh_trace_end_formula(rh_trace *trace, const rh_excerpt *source);
void rh_trace_forget_formula(rh_trace *trace);
/* The root of the last formula but `back`. */
uint32_t rh_trace_root(const rh_trace *trace, size_t back);

/* The text of a number, with its place. */
rh_excerpt rh_trace_number(const rh_trace *trace, uint32_t step);

#endif
