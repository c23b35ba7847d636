/* The sampler's settings, from names and values and back to them. */
#ifndef RH_COMPARE_SOLVERS_SAMPLER_SETTINGS_H
#define RH_COMPARE_SOLVERS_SAMPLER_SETTINGS_H

#include "pimd/pimd.h"

/* It borrows its items and their texts. */
typedef struct {
    rh_setting *items;
    size_t count;
} rh_setting_list;

/* The sampler's option of this name, in any spelling that it takes; or NULL. */
const rh_option *rh_sampler_option(const char *name);

/* The defaults, then the case's [pimd] section unless `c` is NULL, then `flags`. RH_BAD_INPUT for a bad value. */
rh_status rh_sampler_settings_of(const rh_case *c, rh_setting_list flags, rh_pimd_settings *settings, rh_error *error);
/* Applies those of `list` that name an option of the sampler. RH_BAD_INPUT for a bad value. */
rh_status rh_sampler_settings_override(rh_pimd_settings *settings, rh_setting_list list, rh_error *error);

/* The settings that repeat a run, under the names of their flags. The caller owns it. NULL if memory runs out. */
json_t *rh_run_settings_json(const rh_pimd_result *run);

#endif
