/* How precise a result must be for a pass. */
#ifndef RH_COMPARE_VERDICT_TOLERANCE_RULE_H
#define RH_COMPARE_VERDICT_TOLERANCE_RULE_H

#include <math.h>

#define RH_USUAL_RELATIVE_TOLERANCE 0.01 /* the help and the manual state it */

typedef struct {
    double absolute; /* in the quantity's units; or NAN to use... */
    double relative; /* ...this fraction of its thermal standard deviation */
} rh_tolerance_rule;

/* See least_spread.h. NAN if the rule needs the spread, and that is NAN. */
static inline double rh_tolerance_by(rh_tolerance_rule rule, double spread, double least_spread)
{
    if (!isnan(rule.absolute)) return rule.absolute;
    return rule.relative * (spread < least_spread ? least_spread : spread);
}

#endif
