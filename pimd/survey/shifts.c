#include "pimd/survey/shifts.h"

#include "pimd/survey/surface.h"

#include <math.h>
#include <string.h>

static const double least_shift = 2; /* in thermal widths; steps alone go that far */

void rh_note_shifts(rh_survey *survey, const rh_case *c, const double *position)
{
    for (size_t j = 0; j < c->dimension; j++) {
        rh_extent *extent = &survey->extents[j];
        const double shift = fabs(rh_separation(&c->coordinates[j], position[j], survey->wells[0].position[j]));
        bool is_new = shift > least_shift * extent->width && extent->shift_count < RH_MAX_SHIFTS;
        for (size_t i = 0; i < extent->shift_count; i++)
            is_new = is_new && fabs(shift - extent->shifts[i]) > extent->width;
        if (is_new) extent->shifts[extent->shift_count++] = shift;
    }
}

void rh_borrow_shifts(rh_survey *survey, size_t dimension)
{
    for (size_t i = 1; i < 2 * dimension; i++) {
        rh_extent *extent = &survey->extents[i % dimension];
        const rh_extent *neighbour = &survey->extents[(i - 1) % dimension];
        if (extent->shift_count > 0) continue;
        memmove(extent->shifts, neighbour->shifts, sizeof extent->shifts);
        extent->shift_count = neighbour->shift_count;
    }
}
