/* `check`: the sampler's results for a case, or another code's, each with its error budget and a verdict. */
#ifndef RH_COMPARE_CHECK_H
#define RH_COMPARE_CHECK_H

#include "common/text/columns.h"
#include "compare/page/page.h"
#include "compare/solvers.h"

typedef struct {
    double tolerance;          /* absolute; NAN to use... */
    double relative_tolerance; /* ...this fraction of each quantity's thermal standard deviation */
    double false_alarm;        /* for this case */
} rh_check_goal;

enum { RH_MAX_PROBES = 6 };

typedef struct {
    rh_question question;
    rh_pimd_settings settings; /* as the user gave them */
    rh_check_goal goal;
    /* The outcome. */
    rh_answer exact;
    const rh_pimd_result *run;                   /* NULL for another code's results */
    const rh_pimd_result *probes[RH_MAX_PROBES]; /* the runs at other steps and ring sizes */
    size_t probe_count;
    bool is_repeated; /* an earlier run failed, and `run` is the one that settles it */
    rh_budget *budgets;
    size_t count;
    rh_verdict verdict;
    const char *failure; /* why the case could not be checked at all, or NULL */
} rh_check;

/* check.c */
rh_status rh_check_sampler(rh_check *check, rh_solvers *solvers, rh_error *error);
/* Gives each budget its tolerance and its verdict, and the check the worst of them. */
void rh_check_judge(rh_check *check);

/* foreign.c: reads the case's rows of `table` into the budgets, and judges them. */
rh_status rh_check_read_foreign(rh_check *check, const rh_columns *table, rh_solvers *solvers, rh_error *error);
rh_status rh_check_foreign(rh_check *check, rh_solvers *solvers, rh_error *error);

/* advice.c: what a budget means and what to change, or NULL if there is nothing to say. */
const char *rh_check_advice(const rh_check *check, const rh_budget *budget, rh_pool *pool);

/* The checks of one command. */
typedef struct {
    rh_check *items;
    size_t count;
    rh_verdict verdict;
} rh_check_list;

/* check_page.c */
void rh_checks_describe(const rh_check_list *checks, const rh_solvers *solvers, rh_page *page);

/* check_export.c: the last two are rh_file_writers of an rh_check_list. */
json_t *rh_checks_json(const rh_check_list *checks);
void rh_checks_write_csv(FILE *stream, const void *data);
void rh_checks_write_junit(FILE *stream, const void *data);

#endif
