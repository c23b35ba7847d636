#include "compare/solvers/sampler_settings.h"

const rh_option *rh_sampler_option(const char *name)
{
    return rh_options_find(rh_pimd_options, name);
}

rh_status rh_sampler_settings_override(rh_pimd_settings *settings, rh_setting_list list, rh_error *error)
{
    for (size_t k = 0; k < list.count; k++)
        if (rh_sampler_option(list.items[k].name))
            RH_TRY(rh_options_apply(rh_pimd_options, settings, &list.items[k], error));
    return RH_OK;
}

rh_status rh_sampler_settings_of(const rh_case *c, rh_setting_list flags, rh_pimd_settings *settings, rh_error *error)
{
    RH_TRY(rh_pimd_settings_init(settings, c, error));
    return rh_sampler_settings_override(settings, flags, error);
}

json_t *rh_run_settings_json(const rh_pimd_result *run)
{
    return rh_pimd_settings_json(&run->settings);
}
