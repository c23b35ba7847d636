/* Other minima of free atoms, such as conformers, isomers and the wells of other levels. Replicas start in each that is
 * listed, so a run in which they do not mix is marked unreliable. */
#ifndef RH_PIMD_MOLECULE_CONFORMERS_H
#define RH_PIMD_MOLECULE_CONFORMERS_H

#include "pimd/molecule/body.h"
#include "pimd/survey/landscape.h"

/* Adds them to a survey that has its first well. `c` is in the atoms' own coordinates. With a source, only the levels'
 * own wells are sought. False if memory runs out. */
bool rh_list_conformers(rh_survey *survey, const rh_case *c, const rh_body *body);

#endif
