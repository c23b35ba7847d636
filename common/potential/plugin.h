/* A potential that the user compiled. include/ringhop.h defines what it must supply. */
#ifndef RH_COMMON_POTENTIAL_PLUGIN_H
#define RH_COMMON_POTENTIAL_PLUGIN_H

#include "common/potential/source.h"

/* Opens the shared object at `path`, which must outlast the opener. A bare name means the working directory. */
rh_source_opener rh_plugin_opener(const char *path);

#endif
