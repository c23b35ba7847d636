/* The scheme, where the user left it to the sampler. Every rule is in the case's own scales, so units do not matter. */
#ifndef RH_PIMD_DRIVER_CHOOSE_H
#define RH_PIMD_DRIVER_CHOOSE_H

#include "pimd/driver/subject.h"

/* A wall whose frequency is this many times the well's is as good as a jump. */
static const double rh_hard_wall = 100;

/* Chooses all that a plan depends on, and the friction. RH_BAD_INPUT for settings that do not go together. */
rh_status rh_choose_scheme(rh_pimd_settings *settings, const rh_subject *subject, rh_error *error);

/* Whether it is for the sampler to turn `rough` on. That turns the controls off, since they are forces. */
bool rh_may_turn_rough(const rh_pimd_settings *asked);
void rh_turn_rough(rh_pimd_settings *settings);

/* How many beads make the bead bias small. The sampler chooses no more than 1,024 by itself. */
double rh_beads_wanted(const rh_pimd_settings *settings, const rh_subject *subject);

/* To two digits, so that a printed setting is the one that was used. */
double rh_round_setting(double x);

#endif
