/* A study: one case, sampled at several values of a setting, each run beside the exact values. The `study` command
 * makes a plan from its flags, and `paper` reads plans from a file; from there on they are the same. */
#ifndef RH_COMPARE_STUDY_H
#define RH_COMPARE_STUDY_H

#include "compare/page/page.h"
#include "compare/solvers.h"

/* A name is a flag of the sampler, beta, temperature, or else a [define]. "define.NAME" is always a [define]. */
typedef struct {
    rh_setting *items;
    size_t count;
} rh_setting_list;

typedef struct {
    double error, ci95, mse;
} rh_printed;

typedef struct {
    rh_setting_list settings; /* the same names in every row; the first is the one that the study varies */
    bool is_printed;          /* the paper has this row */
    rh_printed printed;
    bool is_coarse; /* its single hops are known to be biased */
    bool histogram;
    /* The outcome. */
    rh_question question;
    rh_pimd_settings sampler;
    rh_answer exact, ring;
    const rh_pimd_result *run;
    rh_budget *budgets; /* one for each quantity */
} rh_study_row;

typedef enum {
    RH_SHOW_SURFACES = 1 << 0,
    RH_SHOW_RUNNING = 1 << 1,
    RH_SHOW_MSE = 1 << 2,
    RH_SHOW_VALUES = 1 << 3,
    RH_SHOW_ERRORS = 1 << 4,
    RH_SHOW_INTERVALS = 1 << 5
} rh_study_figure;

/* The exact value for one size of ring. */
typedef struct {
    size_t beads;
    rh_answer answer;
} rh_ring_size;

typedef struct rh_study {
    const char *name;  /* starts the names of its files */
    const char *title; /* these two may be NULL */
    const char *about;
    size_t table; /* its number in the paper, or 0 */
    const char *path, *observe, *coordinate;
    rh_setting_list settings; /* for all rows */
    rh_study_row *rows;
    size_t row_count;
    rh_ring_size *rings; /* at which to find the exact bead bias */
    size_t ring_count;
    unsigned figures;              /* a set of rh_study_figure */
    const struct rh_study *beside; /* the study that this one repeats with a change, or NULL */
    bool expects_step_bias;        /* a scheme that has step bias may show it in any row */
    /* What else must hold; 0 where nothing is asked. */
    double widest_ci95, order, printed_reference;
    bool is_shortened;
} rh_study;

typedef struct {
    rh_study *items;
    size_t count;
    const char *title; /* NULL unless they come from a file, as do the notes */
    rh_setting_list notes;
    rh_setting_list settings; /* of the sampler, for all studies */
    uint64_t seed;
} rh_study_list;

/* plan.c. Plans live in `pool`. */
rh_status rh_study_from_flags(rh_study *study, const rh_text_list *varied, rh_pool *pool, rh_error *error);
rh_status rh_studies_read(rh_study_list *studies, const char *path, bool quick, rh_pool *pool, rh_error *error);

/* study.c. The first reads the cases and the settings, so that a slip in the last value does not cost the runs before
 * it. */
rh_status rh_studies_prepare(rh_study_list *studies, rh_solvers *solvers, rh_error *error);
/* `false_alarm` is for all of the studies together. */
rh_status rh_studies_run(rh_study_list *studies, rh_solvers *solvers, double false_alarm, rh_error *error);
rh_verdict rh_study_verdict(const rh_study *study);
rh_verdict rh_studies_verdict(const rh_study_list *studies);
/* NAN where it is not known, or is lost in the exact solver's error. */
double rh_study_bead_bias(const rh_study *study, size_t ring, size_t quantity);
rh_power_fit rh_study_bead_fit(const rh_study *study, size_t quantity);
bool rh_study_has_order(const rh_study *study);
bool rh_study_has_reference(const rh_study *study);
/* Whether all rows have the same exact value. */
bool rh_study_has_one_case(const rh_study *study);

/* study_page.c */
void rh_studies_describe(const rh_study_list *studies, const rh_solvers *solvers, rh_page *page);
/* A setting as the paper writes it: "Δt", "1/400", "Δt = 1/400". */
const char *rh_setting_symbol(const rh_setting *setting);
const char *rh_setting_shown(const rh_setting *setting);
const char *rh_study_row_label(const rh_study_row *row, rh_pool *pool);

/* study_figures.c */
void rh_study_add_figures(rh_page *page, const rh_study *study);

/* findings.c: where the runs differ from the paper's figures. Says only what these runs show. */
void rh_studies_add_findings(rh_page *page, const rh_study_list *studies);

/* study_export.c: all but the first are rh_file_writers of an rh_study_list. */
json_t *rh_studies_json(const rh_study_list *studies);
void rh_studies_write_printed_rows(FILE *stream, const void *data);
void rh_studies_write_all_rows(FILE *stream, const void *data);
void rh_studies_write_bead_bias(FILE *stream, const void *data);

#endif
