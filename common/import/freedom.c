/* Formulas show it by their form. A source can only be tried: at one geometry, and at that one moved in each way. */
#include "common/import/freedom.h"

#include "common/case/invariance.h"
#include "common/import/trial_points.h"
#include "common/potential/source_record.h"

#include <math.h>

/* In hartree. An outside code's is far above the noise of a converged electronic-structure calculation, and a trap that
 * changes V by less lets the atoms stray by 100 bohr at room temperature. */
static const double unnoticed_in_plugin = 1e-10, unnoticed_in_code = 1e-6;
static const double doubtful_change = 1e-3; /* up to here, a code's grid may be the cause */
static const double relative_rounding = 1e-12;
/* In bohr. It takes the atoms off any symmetric place, where a motion could do nothing to V by chance. */
static const double distortion = 0.04;

static const char *const motion_names[RH_MOTION_COUNT] = {"moved along x", "moved along y", "moved along z", "turned"};

static bool *flag_of(rh_atoms *atoms, rh_rigid_motion motion)
{
    return motion == RH_TURN ? &atoms->turns_freely : &atoms->moves_freely[motion];
}

static rh_status try_source(rh_reader *reader)
{
    const rh_case *c = reader->c;
    const rh_source *source = c->source;
    const size_t size = rh_source_matrix_size(source), dimension = c->dimension;
    rh_source_marks marks;
    RH_TRY(rh_source_find_marks(source, &marks, reader->error));
    const double unnoticed_change = marks.count > 0 ? unnoticed_in_code : unnoticed_in_plugin;
    const size_t motions = rh_atoms_are_periodic(c->atoms) ? RH_TURN : RH_MOTION_COUNT;
    double *points = RH_NEW(&reader->scratch, double, (1 + motions) * dimension);
    double *values = RH_NEW(&reader->scratch, double, (1 + motions) * size);
    if (!points || !values) return RH_OUT_OF_MEMORY(reader->error);
    for (size_t j = 0; j < dimension; j++)
        points[j] = c->atoms->geometry[j] + distortion * (rh_trial_uniform(0, j) - 0.5);
    for (rh_rigid_motion motion = 0; motion < motions; motion++) {
        double *moved = points + (1 + motion) * dimension;
        rh_displace_atoms(c->atoms, motion, points, moved);
        for (size_t j = 0; j < dimension; j++)
            moved[j] += points[j];
    }
    rh_source_evaluate(source, 1 + motions, points, values, NULL);
    for (size_t i = 0; i < size; i++)
        if (!isfinite(values[i]))
            return RH_FAIL(reader->error, RH_BAD_INPUT, "%s: the %s gives no finite potential at the geometry of %s",
                           source->name, source->noun, c->path);
    for (rh_rigid_motion motion = 0; motion < motions; motion++) {
        double largest = 0;
        for (size_t i = 0; i < size; i++) {
            const double change =
                fabs(values[(1 + motion) * size + i] - values[i]) - relative_rounding * fabs(values[i]);
            largest = isnan(change) ? HUGE_VAL : fmax(largest, change);
        }
        *flag_of(reader->atoms, motion) = largest <= unnoticed_change;
        if (largest > unnoticed_change && largest < doubtful_change)
            rh_context_warn(reader->context,
                            "%s: V changes by %.2g hartree when the atoms are %s, so they are not free in that way; if "
                            "that is only the %s's noise, say what is free under [atoms], as in free = translation%s",
                            c->path, largest, motion_names[motion], source->noun,
                            motions > RH_TURN ? ", rotation" : "");
    }
    return RH_OK;
}

static rh_status refuse_observable(const rh_reader *reader, size_t index, const rh_element *element,
                                   rh_rigid_motion motion)
{
    const char axis = "xyz"[motion];
    return RH_FAIL(reader->error, RH_BAD_INPUT,
                   "%s: the observable '%.80s' changes when the atoms are %s, but the potential does not, so it has no "
                   "average; use differences such as %c2 - %c1, or distances",
                   element->where, reader->c->observables[index].name, motion_names[motion], axis, axis);
}

static rh_status examine_formulas(rh_reader *reader, rh_rigid_motion motion)
{
    const rh_case *c = reader->c;
    bool *is_free = flag_of(reader->atoms, motion);
    const bool *is_changed = rh_find_changed_nodes(c, motion, &reader->scratch);
    if (!is_changed) return RH_OUT_OF_MEMORY(reader->error);
    if (!c->source) *is_free = motion != RH_TURN || !rh_atoms_are_periodic(c->atoms);
    if (rh_changed_element(&c->potential, is_changed)) *is_free = false;
    for (size_t i = 0; i < c->bath_count; i++)
        if (rh_changed_element(&c->baths[i].coupling, is_changed)) *is_free = false;
    for (size_t i = 0; i < c->observable_count && *is_free && motion != RH_TURN; i++) {
        const rh_element *element = rh_changed_element(&c->observables[i], is_changed);
        if (element) return refuse_observable(reader, i, element, motion);
    }
    return RH_OK;
}

rh_status rh_settle_freedom(rh_reader *reader)
{
    if (reader->c->source && !reader->is_freedom_given) RH_TRY(try_source(reader));
    for (rh_rigid_motion motion = 0; motion < RH_MOTION_COUNT; motion++)
        RH_TRY(examine_formulas(reader, motion));
    return RH_OK;
}
