#include "pimd/survey/couplings.h"

#include <math.h>

enum {
    PROBES = 96,       /* enough to meet both signs of a coupling that has them */
    MOST_PERIODS = 128 /* past this many coordinates, periods are not checked and V does not count as smooth */
};
static const double probe_reach = 5;       /* in thermal widths: as far as rings go */
static const double populated = 10;        /* in k_B T: the mixing in a higher well does not set the number of beads */
static const double period_margin = 1e-12; /* of a period: how far inside its ends V is compared */
static const double least_jump = 1e-6;     /* in k_B T: a smaller step at the end of a period is rounding */

void rh_survey_displace(const rh_survey *survey, rh_surfaces *surfaces, const double *origin, double widths,
                        double *point)
{
    for (size_t j = 0; j < surfaces->c->dimension; j++)
        point[j] = origin[j] + widths * survey->extents[j].width * (2 * rh_surfaces_draw(surfaces) - 1);
}

/* With more than two levels, the links are all positive only if every coupling is negative. */
static void note_couplings(rh_couplings *couplings, const rh_surfaces *surfaces, bool is_central, bool seen_sign[2])
{
    const size_t levels = surfaces->c->levels;
    const double complex *v = surfaces->potential;
    for (size_t i = 0; i < levels; i++) {
        double row = 0;
        for (size_t j = 0; j < levels; j++) {
            if (j == i) continue;
            const double size = cabs(v[i * levels + j]), gap = fabs(creal(v[i * levels + i] - v[j * levels + j]));
            row += size;
            couplings->gap = fmax(couplings->gap, gap);
            if (is_central) couplings->mixing = fmax(couplings->mixing, size > 0 ? fmax(sqrt(size * gap), gap / 2) : 0);
            if (size > 0) seen_sign[creal(v[i * levels + j]) > 0] = true;
        }
        couplings->norm = fmax(couplings->norm, row);
    }
}

static void probe_couplings(rh_survey *survey, rh_surfaces *surfaces, double *point)
{
    bool seen_sign[2] = {false, false};
    for (size_t i = 0; i < PROBES + survey->well_count; i++) {
        const rh_well *well = &survey->wells[i % survey->well_count];
        const bool is_central = i < survey->well_count;
        rh_survey_displace(survey, surfaces, well->position, is_central ? 1 : probe_reach, point);
        if (rh_evaluate_potential(surfaces->evaluator, point, surfaces->potential))
            note_couplings(&survey->couplings, surfaces, is_central && well->free_energy < populated, seen_sign);
    }
    const bool has_negative_links = seen_sign[1] && (seen_sign[0] || surfaces->c->levels > 2);
    survey->couplings.is_sign_free = !surfaces->c->potential.is_complex && !has_negative_links;
}

bool rh_matrix_is_scalar(const rh_matrix *matrix, size_t levels)
{
    for (const rh_element *e = matrix->elements; e < matrix->elements + matrix->count; e++)
        if (e->row != e->column || e->value.re != matrix->elements[0].value.re) return false;
    return matrix->count == levels || matrix->count == 0;
}

bool rh_matrix_is_piecewise(const rh_case *c, const rh_matrix *matrix)
{
    rh_pool scratch = {0};
    bool *used = RH_NEW(&scratch, bool, c->graph.count), found = !used;
    for (size_t e = 0; e < matrix->count && used; e++)
        used[matrix->elements[e].value.re] = used[matrix->elements[e].value.im] = true;
    if (used) rh_graph_mark(&c->graph, used, c->graph.count);
    for (size_t n = 0; n < c->graph.count && !found; n++) {
        const rh_op op = c->graph.nodes[n].op;
        /* The angle between two bonds has a sine that is never negative, and so does not cross the cut. */
        const bool has_cut = op == RH_OP_ATAN2 && c->graph.nodes[c->graph.nodes[n].a].op != RH_OP_SQRT;
        found = used[n] && (op == RH_OP_STEP || op == RH_OP_ABS || op == RH_OP_MIN || op == RH_OP_MAX ||
                            op == RH_OP_ATAN || has_cut || op == RH_OP_DIV_OR_ZERO);
    }
    rh_pool_free(&scratch);
    return found;
}

static bool joins_at_period_ends(rh_survey *survey, rh_surfaces *surfaces, double *point)
{
    const size_t levels = surfaces->c->levels;
    for (size_t j = 0; j < surfaces->c->dimension; j++) {
        const rh_coordinate *x = &surfaces->c->coordinates[j];
        if (x->boundary != RH_PERIODIC) continue;
        const double inside = period_margin * (x->upper - x->lower);
        rh_survey_displace(survey, surfaces, survey->wells[0].position, 1, point);
        point[j] = x->lower + inside;
        rh_evaluate_potential(surfaces->evaluator, point, surfaces->work);
        point[j] = x->upper - inside;
        rh_evaluate_potential(surfaces->evaluator, point, surfaces->potential);
        for (size_t e = 0; e < levels * levels; e++)
            if (!(surfaces->c->beta * cabs(surfaces->work[e] - surfaces->potential[e]) < least_jump)) return false;
    }
    return true;
}

void rh_survey_probe(rh_survey *survey, rh_surfaces *surfaces, double *point)
{
    const rh_case *c = surfaces->c;
    probe_couplings(survey, surfaces, point);
    survey->is_piecewise = rh_matrix_is_piecewise(c, &c->potential);
    survey->is_smooth = !c->source && !survey->is_piecewise && c->dimension <= MOST_PERIODS &&
                        joins_at_period_ends(survey, surfaces, point);
}
