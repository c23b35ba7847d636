/* --temperature and --beta as lists, for a program that works at several temperatures in one call. */
#ifndef RH_COMMON_CLI_TEMPERATURE_FLAGS_H
#define RH_COMMON_CLI_TEMPERATURE_FLAGS_H

#include "common/case/case.h"
#include "common/import/overrides.h"
#include "common/options/number_list.h"

enum { RH_MAX_TEMPERATURES = 1000 };

typedef struct {
    const char *beta, *temperature; /* NULL unless given */
} rh_temperature_flags;

/* The table over rh_temperature_flags. As a group of a command, it hides the two common flags, which take one value. */
extern const rh_option rh_temperature_options[];

typedef struct {
    const double *betas;       /* in the order given */
    const rh_list_item *given; /* each as it was written */
    size_t count;              /* 0 if neither flag was given: the case's own temperature holds */
} rh_beta_list;

/* The list lives in `pool`. Its highest temperature goes into `overrides`, with which the case is then read once.
 * RH_BAD_INPUT for both flags at once, a list against the rule, or a value that is not positive. */
rh_status rh_temperature_flags_read(const rh_temperature_flags *flags, rh_pool *pool, rh_beta_list *list,
                                    rh_case_overrides *overrides, rh_error *error);

/* The case at another temperature. It borrows all from `c`, and must not be freed. */
static inline rh_case rh_case_at(const rh_case *c, double beta)
{
    rh_case view = *c;
    view.beta = beta;
    return view;
}

#endif
