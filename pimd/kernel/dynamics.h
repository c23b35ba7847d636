/* A row of the table in interface/dynamics_choice.h: how rings move in real time. They have a plan of their own, with
 * the true masses, free springs in normal modes, and the levels summed out. */
#ifndef RH_PIMD_KERNEL_DYNAMICS_H
#define RH_PIMD_KERNEL_DYNAMICS_H

#include "pimd/interface/dynamics_choice.h"
#include "pimd/kernel/workspace.h"

typedef struct {
    /* The vectors that it needs for itself, and the evaluations of the force in one step. */
    size_t (*room)(const rh_plan *plan);
    unsigned evaluations;
    /* Before the first step, for rings that have been placed and have thermal velocities. */
    void (*begin)(workspace *w, vec *room);
    /* Leaves the rings up to date, and takes those that it cannot follow out of *followed; they stay where they were.
     * Each lane's path must not depend on the others. */
    void (*advance)(workspace *w, double dt, size_t steps, mask *followed, vec *room);
} rh_dynamics;

#define DECLARE_DYNAMICS(word, ...) extern const rh_dynamics word##_dynamics PER_KERNEL(word##_dynamics);
RH_DYNAMICS_TABLE(DECLARE_DYNAMICS)

#endif
