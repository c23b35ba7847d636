/* The part of a graph that some outputs need, in a form that runs at one point after another. */
#ifndef RH_COMMON_POTENTIAL_INTERPRETER_H
#define RH_COMMON_POTENTIAL_INTERPRETER_H

#include "common/case/case.h"
#include "common/formula/curve.h"

typedef struct {
    rh_graph graph; /* only its nodes and their count, which live in the pool: neither build on it nor free it */
    const rh_curve *const *curves;
    rh_node_id *outputs;
    size_t output_count;
    double *values; /* of each node, after a run */
} rh_interpreter;

/* A program lives in `pool`, and keeps `curves` but nothing of `graph`. These three give NULL if memory runs out. */
rh_interpreter *rh_interpreter_new(const rh_graph *graph, const rh_curve *const *curves, const rh_node_id *outputs,
                                   size_t count, rh_pool *pool);

/* The outputs are the real and the imaginary part of each element in turn. */
rh_interpreter *rh_interpreter_of_matrix(const rh_case *c, const rh_matrix *matrix, rh_pool *pool);
/* The outputs are the gradient of a sum of those parts, whose weights are the inputs that follow the coordinates. */
rh_interpreter *rh_interpreter_of_gradient(const rh_case *c, const rh_element *elements, size_t count, rh_pool *pool);

/* False if an output is not finite. */
bool rh_interpreter_run(rh_interpreter *program, const double *inputs);

/* What an operation of the program would give for other operands. */
double rh_interpreter_apply(const rh_interpreter *program, const rh_node *node, double a, double b);

static inline double rh_interpreter_output(const rh_interpreter *program, size_t output)
{
    return program->values[program->outputs[output]];
}

#endif
