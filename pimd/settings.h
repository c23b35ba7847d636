/* What the sampler's own files need of its settings, beyond pimd.h. */
#ifndef RH_PIMD_SETTINGS_H
#define RH_PIMD_SETTINGS_H

#include "pimd/pimd.h"

/* By rh_kernel_choice. */
extern const char *const rh_kernel_names[];

/* The reverse of rh_pimd_settings_json, with the same checks as flags get. */
rh_status rh_pimd_settings_read(rh_pimd_settings *settings, json_t *object, rh_error *error);

#endif
