/* XYZ and extended XYZ files. */
#ifndef RH_COMMON_IMPORT_XYZ_H
#define RH_COMMON_IMPORT_XYZ_H

#include "common/import/reader.h"

#define RH_LAST_FRAME SIZE_MAX
enum { RH_MAX_ATOMS = RH_MAX_COORDINATES / RH_AXES };

typedef struct {
    const char *path;
    size_t frame;       /* from 1, or RH_LAST_FRAME; with 0 the file must have just one */
    double length_unit; /* with 0 it is the angstrom, and the file must speak of no other */
} rh_xyz_request;

/* Fills in all of `atoms` but how they may move. */
rh_status rh_read_xyz(rh_reader *reader, const rh_xyz_request *request, rh_atoms *atoms);

#endif
