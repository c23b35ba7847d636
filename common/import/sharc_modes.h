/* The V0 file of a SHARC model: the reference geometry and its normal modes. A thermal average needs only their
 * frequencies. */
#ifndef RH_COMMON_IMPORT_SHARC_MODES_H
#define RH_COMMON_IMPORT_SHARC_MODES_H

#include "common/import/model_terms.h"

typedef struct {
    const rh_node_id *q; /* [mode of the file]; RH_ZERO for a translation or a rotation */
    size_t count;
} rh_sharc_modes;

/* Reads the file that `named`, the template's first line, points to. Gives the case a coordinate for each vibration,
 * and adds its oscillator to the terms. */
rh_status rh_read_sharc_modes(rh_model_terms *terms, const rh_excerpt *named, rh_sharc_modes *modes);

#endif
