#include "pimd/plan/probes.h"

#include <math.h>

enum { PROBES = 96, MOST_PERIODS = 128 };

void rh_survey_displace(const rh_survey *survey, rh_surfaces *s, const double *origin, double widths, double *point)
{
    for (size_t j = 0; j < s->c->dimension; j++)
        point[j] = origin[j] + widths * survey->extents[j].width * (2 * rh_surfaces_draw(s) - 1);
}

/* With more than two levels, the links are all positive only if every coupling is negative. */
static void note_couplings(rh_survey *survey, const rh_surfaces *s, bool is_central, bool seen_sign[2])
{
    const size_t m = s->c->levels;
    const double complex *v = s->potential;
    for (size_t i = 0; i < m; i++) {
        double row = 0;
        for (size_t j = 0; j < m; j++) {
            if (j == i) continue;
            const double size = cabs(v[i * m + j]), gap = fabs(creal(v[i * m + i] - v[j * m + j]));
            row += size;
            survey->gap = fmax(survey->gap, gap);
            if (is_central) survey->mixing = fmax(survey->mixing, size > 0 ? fmax(sqrt(size * gap), gap / 2) : 0);
            if (size > 0) seen_sign[creal(v[i * m + j]) > 0] = true;
        }
        survey->coupling = fmax(survey->coupling, row);
    }
}

static void probe_couplings(rh_survey *survey, rh_surfaces *s, double *point)
{
    bool seen_sign[2] = {false, false};
    for (size_t i = 0; i < PROBES + survey->well_count; i++) {
        const rh_well *well = &survey->wells[i % survey->well_count];
        const bool is_central = i < survey->well_count;
        rh_survey_displace(survey, s, well->position, is_central ? 1 : 5, point);
        if (rh_evaluate_potential(s->evaluator, point, s->potential))
            note_couplings(survey, s, is_central && well->action < 10, seen_sign);
    }
    survey->is_sign_free = !s->c->potential.is_complex && !(seen_sign[1] && (seen_sign[0] || s->c->levels > 2));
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
        found = used[n] && (op == RH_OP_STEP || op == RH_OP_ABS || op == RH_OP_MIN || op == RH_OP_MAX ||
                            op == RH_OP_ATAN || op == RH_OP_ATAN2 || op == RH_OP_DIV_OR_ZERO);
    }
    rh_pool_free(&scratch);
    return found;
}

static bool joins_at_period_ends(rh_survey *survey, rh_surfaces *s, double *point)
{
    const size_t m = s->c->levels;
    for (size_t j = 0; j < s->c->dimension; j++) {
        const rh_coordinate *x = &s->c->coordinates[j];
        if (x->boundary != RH_PERIODIC) continue;
        const double inside = 1e-12 * (x->upper - x->lower);
        rh_survey_displace(survey, s, survey->wells[0].position, 1, point);
        point[j] = x->lower + inside;
        rh_evaluate_potential(s->evaluator, point, s->work);
        point[j] = x->upper - inside;
        rh_evaluate_potential(s->evaluator, point, s->potential);
        for (size_t e = 0; e < m * m; e++)
            if (!(s->c->beta * cabs(s->work[e] - s->potential[e]) < 1e-6)) return false;
    }
    return true;
}

void rh_survey_probe(rh_survey *survey, rh_surfaces *s, double *point)
{
    const rh_case *c = s->c;
    probe_couplings(survey, s, point);
    survey->is_piecewise = rh_matrix_is_piecewise(c, &c->potential);
    survey->is_smooth =
        !c->source && !survey->is_piecewise && c->dimension <= MOST_PERIODS && joins_at_period_ends(survey, s, point);
}
