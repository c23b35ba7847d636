/* Reads a case from a file or from text, in any of the formats. */
#ifndef RH_COMMON_IMPORT_READ_H
#define RH_COMMON_IMPORT_READ_H

#include "common/case/case.h"
#include "common/import/overrides.h"

/* Warnings go to `context`, which may be NULL, as may `overrides`. RH_BAD_INPUT with the cause and the place, or
 * RH_FAILED if memory runs out. The case keeps nothing of the arguments; free it even after a failure. */
rh_status rh_case_read(rh_case *c, const char *path, const rh_case_overrides *overrides, const rh_context *context,
                       rh_error *error);
/* The same from `text`; `path` names it in messages and anchors the paths of its curves. */
rh_status rh_case_parse(rh_case *c, const char *path, const char *text, const rh_case_overrides *overrides,
                        const rh_context *context, rh_error *error);
void rh_case_free(rh_case *c);

#endif
