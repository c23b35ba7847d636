/* Notes on a page that say how its numbers were made. They fail as the builders in page.h do. */
#ifndef RH_COMPARE_REPORT_PROVENANCE_H
#define RH_COMPARE_REPORT_PROVENANCE_H

#include "compare/page/page.h"
#include "compare/solvers/solvers.h"

/* The flags that repeat a run: of several runs, those that all of them share. */
void rh_note_sampler_flags(rh_page *page, const rh_pimd_result *const *runs, size_t count);

/* Version, commit, seed and machine, and nothing that would tell whose machine it is. */
void rh_note_origin(rh_page *page, const rh_solvers *solvers, uint64_t seed);

#endif
