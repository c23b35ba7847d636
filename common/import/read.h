/* Reads a case from a file or from text, in any of the formats. */
#ifndef RH_COMMON_IMPORT_READ_H
#define RH_COMMON_IMPORT_READ_H

#include "common/case/case.h"
#include "common/potential/source.h"

/* What the command line may change in a case. Zeroed, it changes nothing. */
typedef struct {
    double beta, temperature; /* the temperature as an energy, k_B T */
    rh_text_list defines;     /* NAME=VALUE */
    rh_source_opener source;  /* gives the potential in place of formulas, unless its `open` is NULL */
    const char *plugin;       /* short for a source that loads this file */
} rh_case_overrides;

/* Read a case file or a vibronic model in JSON. Warnings go to `context`. Free the case even if they fail. */
rh_status rh_case_read(rh_case *c, const char *path, const rh_case_overrides *overrides, const rh_context *context,
                       rh_error *error);
/* The same from `text`; `path` names it in messages and anchors the paths of its curves. */
rh_status rh_case_parse(rh_case *c, const char *path, const char *text, const rh_case_overrides *overrides,
                        const rh_context *context, rh_error *error);
void rh_case_free(rh_case *c);

#endif
