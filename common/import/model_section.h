/* A model file as a case: by itself, or named by a [model] section, to which the case adds the rest. */
#ifndef RH_COMMON_IMPORT_MODEL_SECTION_H
#define RH_COMMON_IMPORT_MODEL_SECTION_H

#include "common/import/ini.h"
#include "common/import/input_formats.h"

/* Gives the case its coordinates, levels and potential. Each mode gets a name that formulas can spell. */
rh_status rh_read_model(rh_reader *reader, const rh_input_format *format, const char *path, char *text);

/* The same for the file that the section names, and declares the modes' names. `potential` must be absent. */
rh_status rh_read_model_section(rh_reader *reader, const rh_section *section, const rh_section *potential);

/* Reads the [coordinate] sections of such a case, each of which gives one mode a period or a box. */
rh_status rh_bound_model_modes(rh_reader *reader, const rh_section_list *sections);

#endif
