/* A setting of a study names a flag of the sampler, beta, temperature, or else a [define] of the case.
 * "define.NAME" is always a [define]. */
#ifndef RH_COMPARE_STUDY_VARIED_SETTING_H
#define RH_COMPARE_STUDY_VARIED_SETTING_H

#include "common/import/read.h"
#include "compare/study/study_plan.h"

/* Whether it is the temperature or a [define], so that the exact value depends on it. */
bool rh_setting_changes_case(const rh_setting *setting);

/* Whether they set the same thing, as beta and temperature do, or "g" and "define.g". */
bool rh_settings_clash(const rh_setting *first, const rh_setting *second);

/* Applies those of `list` that change the case. New texts live in `pool`. RH_BAD_INPUT for a bad temperature. */
rh_status rh_override_case(rh_case_overrides *overrides, rh_setting_list list, rh_pool *pool, rh_error *error);

/* Whether the rows set this option of the sampler. */
bool rh_plan_varies(const rh_study_plan *plan, const char *option);
/* Whether all rows have the same case, and so the same exact values. */
bool rh_plan_has_one_case(const rh_study_plan *plan);
/* Whether two rows of a plan do, by the text of their settings. */
bool rh_rows_have_one_case(const rh_row_plan *first, const rh_row_plan *second);

/* As the paper writes them: "Δt" and "1/400", which are static or the setting's own; and "Δt = 1/400", in `pool`. */
const char *rh_setting_symbol(const rh_setting *setting);
const char *rh_setting_value_shown(const rh_setting *setting);
const char *rh_row_label(const rh_row_plan *row, rh_pool *pool);
/* For an axis: "time step Δt", in `pool`. */
const char *rh_setting_in_words(const rh_setting *setting, rh_pool *pool);

#endif
