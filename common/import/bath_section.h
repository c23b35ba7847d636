/* The [bath] sections. They are read in two steps, since their operators may add levels and use curves, and a spectral
 * density can be integrated only once its curves are there. */
#ifndef RH_COMMON_IMPORT_BATH_SECTION_H
#define RH_COMMON_IMPORT_BATH_SECTION_H

#include "common/import/density_keys.h"

typedef RH_LIST(rh_given_density) rh_given_densities;

/* The number of levels that the sections' operators name, or 0. It passes over keys that will be refused. */
size_t rh_levels_of_baths(const rh_section_list *sections);

/* Call it once the number of levels is known. Gives the case its baths, with densities that are still empty. */
rh_status rh_read_baths(rh_reader *reader, const rh_section_list *sections, rh_given_densities *densities);

/* Call it once the curves are read, and before the graph is pruned. */
rh_status rh_finish_baths(rh_reader *reader, const rh_given_densities *densities);

#endif
