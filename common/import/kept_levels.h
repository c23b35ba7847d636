/* Keeps some of a case's levels, and counts them from 0 again: the key `levels` of [model], and the flag --levels.
 * H is projected on them, so their couplings to the others are lost. */
#ifndef RH_COMMON_IMPORT_KEPT_LEVELS_H
#define RH_COMMON_IMPORT_KEPT_LEVELS_H

#include "common/import/reader.h"

/* For the key, before the case has any matrix but its potential. The case's sections then count the kept levels. */
rh_status rh_keep_listed_levels(rh_reader *reader, const rh_excerpt *list);

/* For the flag, once the case is read. Like the key, whose place it takes, it counts the levels of the model's file.
 * Afterwards the graph holds nothing of the levels that are left out. */
rh_status rh_keep_flagged_levels(rh_reader *reader);

#endif
