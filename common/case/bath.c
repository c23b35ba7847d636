#include "common/case/bath.h"

#include "common/base/hash.h"

/* A list is the same bath in any order. */
void rh_set_bath_modes(rh_spectral_density *density, const rh_bath_mode *modes, size_t count)
{
    *density = (rh_spectral_density){.shape = density->shape, .modes = modes, .mode_count = count};
    for (size_t j = 0; j < count; j++) {
        density->reorganisation += modes[j].reorganisation;
        density->fingerprint += rh_hash_real(rh_hash_real(0, modes[j].frequency), modes[j].reorganisation);
    }
}
