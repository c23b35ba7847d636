/* The test that a plug-in must pass before it is used. */
#ifndef RH_COMMON_PLUGIN_CHECK_H
#define RH_COMMON_PLUGIN_CHECK_H

#include "common/case/plugin.h"

/* RH_BAD_INPUT, with the element and the point, unless V is Hermitian and its gradient matches finite differences. */
rh_status rh_plugin_check(const rh_plugin *plugin, rh_error *error);

#endif
