/* A potential that the user compiled. include/ringhop.h defines what it must supply. */
#ifndef RH_COMMON_POTENTIAL_PLUGIN_H
#define RH_COMMON_POTENTIAL_PLUGIN_H

#include "common/potential/source.h"

/* Opens the shared object at `path`, which must outlast the opener. A bare name means the working directory.
 * Opening runs the plug-in's code, and gives RH_BAD_INPUT if the file is no plug-in for this interface or refuses. */
rh_source_opener rh_plugin_opener(const char *path);

#endif
