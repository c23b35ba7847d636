/* What a study is to do: sample one case at several values of a setting. `study` makes a plan from its flags and
 * `paper` reads plans from a file; from there on they are the same. A plan lives in the pool of whoever made it. */
#ifndef RH_COMPARE_STUDY_STUDY_PLAN_H
#define RH_COMPARE_STUDY_STUDY_PLAN_H

#include "compare/solvers/sampler_settings.h"

/* More would make no table that anyone can read, and is more likely a slip. */
enum { RH_MAX_STUDY_ROWS = 100 };

/* What the paper gives for a run. The error is a size, and has no sign. */
typedef struct {
    double error, ci95, mse;
} rh_printed_result;

/* One run. See varied_setting.h for what its settings may name. */
typedef struct {
    rh_setting_list settings; /* the same names in every row; the first is the one that the study varies */
    bool is_printed;          /* the paper has this row */
    rh_printed_result printed;
    bool is_coarse; /* its single hops are known to be biased */
    bool wants_density;
} rh_row_plan;

/* What a pass needs, beside rows that agree with their exact values. A number that is 0 asks for nothing. */
typedef struct {
    bool expects_step_bias; /* a scheme that has step bias may show it in any row */
    double widest_ci95;
    double bead_order;        /* of the exact bead bias in the first quantity, in 1 / N */
    double printed_reference; /* the paper's exact value of the first quantity */
} rh_study_criteria;

typedef enum {
    RH_SHOW_SURFACES = 1 << 0,
    RH_SHOW_RUNNING = 1 << 1,
    RH_SHOW_MSE = 1 << 2,
    RH_SHOW_VALUES = 1 << 3,
    RH_SHOW_ERRORS = 1 << 4,
    RH_SHOW_INTERVALS = 1 << 5
} rh_study_figure;

/* What only its report needs. */
typedef struct {
    const char *title, *about; /* either may be NULL */
    size_t table;              /* its number in the paper, or 0 */
    unsigned figures;          /* a set of rh_study_figure */
    bool is_shortened;         /* by --quick or --brief */
} rh_study_presentation;

typedef struct rh_study_plan {
    const char *name;                 /* starts the names of its files */
    const char *path;                 /* of the case */
    const char *observe, *coordinate; /* NULL for the defaults */
    rh_correlation_flags correlation; /* of a study of dynamics */
    rh_setting_list settings;         /* for all rows */
    rh_row_plan *rows;                /* at least one */
    size_t row_count;
    size_t *ring_beads; /* at which to find the exact bead bias; with none, the rows' own if they vary */
    size_t ring_count;
    const struct rh_study_plan *beside; /* an earlier plan that this one repeats with a change, or NULL */
    rh_study_criteria criteria;
    rh_study_presentation presentation;
} rh_study_plan;

/* The studies of one command; at least one. */
typedef struct {
    rh_study_plan *items;
    size_t count;
    const rh_study_plan *dynamics; /* one more, whose rows are checks of a Kubo function; or NULL */
    rh_setting_list settings;      /* of the sampler; they win over those of any study */
    const char *title;             /* NULL unless they come from a file, as do... */
    rh_setting_list notes;         /* ...these headings and texts for the report */
} rh_study_plan_list;

#endif
