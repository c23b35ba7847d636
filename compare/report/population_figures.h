/* The figures of the levels' populations, from the exact solver and from whatever is judged against it. */
#ifndef RH_COMPARE_REPORT_POPULATION_FIGURES_H
#define RH_COMPARE_REPORT_POPULATION_FIGURES_H

#include "compare/page/page.h"
#include "compare/report/case_view.h"
#include "compare/verdict/error_budget.h"

/* One of the populations among `budgets`, and one of their differences, in which the errors can be seen. Adds nothing
 * if there are none. A view without a run shows another code's. The names stand between `prefix` and `suffix`. */
void rh_add_population_figures(rh_page *page, const rh_case_view *view, rh_budget_list budgets, const char *prefix,
                               const char *suffix);

#endif
