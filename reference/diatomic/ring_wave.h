/* One angular momentum of a ring of N beads in three dimensions. */
#ifndef RH_REFERENCE_DIATOMIC_RING_WAVE_H
#define RH_REFERENCE_DIATOMIC_RING_WAVE_H

#include "reference/diatomic/partial_wave.h"

/* Fails as rh_ref_dense_eigen does. */
rh_status rh_ref_ring_wave(const rh_ref_radial_terms *terms, size_t angular_momentum, rh_ref_partial_wave *wave,
                           rh_pool *scratch, rh_error *error);

#endif
