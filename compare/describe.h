/* The parts that all reports share. */
#ifndef RH_COMPARE_DESCRIBE_H
#define RH_COMPARE_DESCRIBE_H

#include "compare/page/page.h"
#include "compare/solvers.h"

/* describe.c */
rh_entry rh_describe_verdict(rh_verdict verdict);
/* "Of 17 rows, 14 pass and 3 fail.", from the count of each verdict and a singular noun. */
const char *rh_describe_counts(rh_pool *pool, const size_t *counts, const char *noun);
/* The flags that repeat a run: of several runs, those that all of them share. */
const char *rh_describe_flags(rh_pool *pool, const rh_pimd_result *const *runs, size_t count);
/* Version, commit, seed and machine, and nothing that would tell whose machine it is. */
void rh_describe_origin(rh_page *page, const rh_solvers *solvers, uint64_t seed);

/* portrait.c: a case along one coordinate. */
typedef struct {
    const rh_question *question;
    const rh_reference_result *exact; /* either may be NULL */
    const rh_pimd_result *run;
    const char *remark; /* follows the name of the case in a caption */
} rh_portrait;

void rh_portrait_surfaces(rh_page *page, const rh_portrait *portrait, const char *name);
void rh_portrait_density(rh_page *page, const rh_portrait *portrait, const char *name);

#endif
