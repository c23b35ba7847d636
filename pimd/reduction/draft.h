/* A reduced case while it is carried over to new coordinates. The old one is untouched until the draft is adopted. */
#ifndef RH_PIMD_REDUCTION_DRAFT_H
#define RH_PIMD_REDUCTION_DRAFT_H

#include "pimd/reduction/reduced_case.h"
#include "pimd/reduction/rewrite.h"

typedef struct {
    rh_reduced_case *old;
    rh_reduced_case next; /* what it points to is in the old one's pool */
    rh_graph rough, pruned;
    rh_matrix *observables;        /* those of `next` */
    RH_LIST(rh_matrix *) matrices; /* all that are in the rough graph */
    bool is_finished;
} rh_draft;

/* Runs `task` as an effort, with the draft's first member set. If it finishes the draft, that replaces *reduced, and
 * *changed says so. RH_FAILED if memory runs out. *outcome may be NULL. */
typedef void rh_draft_task(rh_effort *effort, rh_draft *draft, const void *data);
rh_status rh_redraft(rh_reduced_case *reduced, rh_draft_task *task, const void *data, rh_outcome *outcome,
                     bool *changed, rh_error *error);

/* Sets the coordinates, and rewrites every matrix. The rewriter's graph is the rough one. An observable whose flag in
 * `is_wanted` is off gets no elements; NULL wants all. */
void rh_carry_over(rh_draft *draft, rh_rewriter *rewriter, const bool *is_wanted);

/* Drops the nodes that none of the draft's matrices use. */
void rh_finish_draft(rh_effort *effort, rh_draft *draft);

#endif
