/* Passes the progress and the warnings of a solver on to the caller, with the label of its task in front. */
#ifndef RH_COMPARE_SOLVERS_RELAY_H
#define RH_COMPARE_SOLVERS_RELAY_H

#include "compare/solvers/solvers.h"
#include "compare/solvers/task.h"

typedef struct {
    const rh_solvers *solvers;
    const rh_solver_task *task;
} rh_relay;

/* The context to give a solver. It points at `relay`, which must outlive the solver's call. */
rh_context rh_relay_context(rh_relay *relay);

#endif
