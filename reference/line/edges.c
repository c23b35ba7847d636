#include "reference/line/edges.h"

#include <math.h>

static double weight_near(const rh_ref_ensemble *ensemble, double place, double distance)
{
    double weight = 0;
    for (size_t point = 0; point < ensemble->point_count; point++)
        if (fabs(ensemble->positions[point] - place) <= distance) weight += fabs(rh_ref_density_at(ensemble, point));
    return weight;
}

void rh_ref_line_box_weight(const rh_ref_elements *elements, const rh_ref_ensemble *ensemble, rh_ref_box_weight *at_box)
{
    const rh_coordinate *coordinate = &elements->problem->coordinates[0];
    const double lower = elements->items[0].lower, upper = elements->items[elements->count - 1].upper;
    if (coordinate->boundary != RH_BOXED) return;
    if (lower == coordinate->lower)
        at_box->thermal[0][0] = weight_near(ensemble, lower, RH_REF_EDGE_SHARE * (upper - lower));
    if (upper == coordinate->upper)
        at_box->thermal[0][1] = weight_near(ensemble, upper, RH_REF_EDGE_SHARE * (upper - lower));
    at_box->thermal_sum = at_box->of_reported = at_box->thermal[0][0] + at_box->thermal[0][1];
}

void rh_ref_line_undefined(const rh_ref_elements *elements, const rh_ref_ensemble *ensemble,
                           rh_ref_undefined *undefined)
{
    double heaviest = 0;
    for (size_t i = 0; i < elements->open_end_count; i++) {
        const rh_ref_open_end *end = &elements->open_ends[i];
        const double on_apron = weight_near(ensemble, end->last_finite, 0);
        const double weight =
            fmax(on_apron, end->beyond_share * (weight_near(ensemble, end->place, end->edge) - on_apron));
        undefined->weight += weight;
        if (weight > heaviest) undefined->point[0] = end->outside;
        heaviest = fmax(heaviest, weight);
    }
}
