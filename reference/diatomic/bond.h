/* A diatomic molecule as a case of one coordinate: the bond length r, with the reduced mass. */
#ifndef RH_REFERENCE_DIATOMIC_BOND_H
#define RH_REFERENCE_DIATOMIC_BOND_H

#include "reference/diatomic/bond_source.h"

enum { RH_REF_MOST_KINKS = 24 };

/* It points into itself, so it must not be moved. */
typedef struct {
    rh_case c; /* borrows all but its graph and its matrices from the molecule's */
    rh_coordinate length;
    rh_ref_bond_source source; /* if the molecule has one */
} rh_ref_bond;

/* False if memory runs out. Close it in any case. */
bool rh_ref_bond_open(rh_ref_bond *bond, const rh_case *molecule, rh_pool *pool);
void rh_ref_bond_close(rh_ref_bond *bond);

/* The lengths between `lower` and `upper` at which a step, abs, min or max of the bond's case switches, in ascending
 * order. Any past the first RH_REF_MOST_KINKS are left out. False if memory runs out. */
bool rh_ref_find_kinks(const rh_case *c, double lower, double upper, double *kinks, size_t *count);

#endif
