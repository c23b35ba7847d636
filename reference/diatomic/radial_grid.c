/* On [-1, 1], Lobatto's points x of degree n are the ends and the roots of P_n'. Their weights are 2 / (n (n + 1)
 * P_n^2), and the polynomial that is 1 at x_j has the slope P_n(x_i) / (P_n(x_j) (x_i - x_j)) at x_i. */
#include "reference/diatomic/radial_grid.h"

#include "reference/linalg/dense.h"
#include "reference/linalg/legendre.h"

#include <math.h>

enum { NEWTON_STEPS = 6 };
/* A rough grid holds the momentum of this energy above the bottom, in zero-point energies and in kT. */
static const double zero_points = 4, thermal_energies = 10;
static const double least_degree = 8, shared_degree = 10; /* for each element, and for all by their lengths */
static const double highest_degree = 1e6;                 /* far past any limit of cost */
/* A free path strays by d from its two beads with the chance exp(-2 d^2 m / b). */
static const double margin_widths = 4.5, least_margin = 0.02; /* in sqrt(b / m), and of the range */
static const double nudge = 1e-13;                            /* relative; above the error in the place of a kink */

/* At r the points are pi sqrt((r - lower) (upper - r)) / degree apart, which must be half a wavelength. */
static double degree_for_momentum(const rh_ref_problem *problem, const rh_ref_bond_profile *profile, double lower,
                                  double upper)
{
    const double bottom = profile->surface[profile->lowest];
    const double top = bottom + zero_points * (profile->ground - bottom) + thermal_energies / problem->beta;
    double most = 0;
    for (size_t i = 0; i < profile->count; i++) {
        const double r = profile->lengths[i];
        if (r > lower && r < upper) most = fmax(most, (top - profile->surface[i]) * (r - lower) * (upper - r));
    }
    return sqrt(2 * problem->coordinates[0].mass * most);
}

static void add_element(rh_ref_radial_grid *grid, rh_ref_radial_element element, double degree)
{
    element.degree = (size_t)ceil(fmin(degree, highest_degree));
    grid->function_count += element.degree - (grid->element_count == 0);
    grid->elements[grid->element_count++] = element;
}

bool rh_ref_plan_radial_grid(const rh_ref_problem *problem, const rh_ref_bond_profile *profile, const double *ends,
                             double fineness, rh_ref_radial_grid *grid)
{
    double cuts[RH_REF_MOST_KINKS + 2] = {ends[0]};
    size_t kinks;
    *grid = (rh_ref_radial_grid){.lower = ends[0], .upper = ends[1]};
    if (!rh_ref_find_kinks(problem->input, ends[0], ends[1], cuts + 1, &kinks)) return false;
    cuts[kinks + 1] = ends[1];
    const double range = ends[1] - ends[0], path_width = sqrt(problem->link.bead_beta / problem->coordinates[0].mass);
    const double margin = fmax(margin_widths * path_width, least_margin * range);
    const rh_ref_radial_element inside = {.lower = fmax(ends[0] - margin, 0), .upper = ends[0], .is_margin = true};
    const rh_ref_radial_element outside = {.lower = ends[1], .upper = ends[1] + margin, .is_margin = true};
    if (rh_ref_is_ring(problem) && ends[0] > 0) add_element(grid, inside, fineness * least_degree);
    for (size_t i = 0; i <= kinks; i++) {
        const double degree = least_degree + shared_degree * (cuts[i + 1] - cuts[i]) / range +
                              degree_for_momentum(problem, profile, cuts[i], cuts[i + 1]);
        add_element(grid, (rh_ref_radial_element){.lower = cuts[i], .upper = cuts[i + 1]}, fineness * degree);
    }
    if (rh_ref_is_ring(problem)) add_element(grid, outside, fineness * least_degree);
    return true;
}

typedef struct {
    double *nodes, *legendre, *weights; /* the weights are for the element's own length */
} lobatto_rule;

/* The points are the roots of x P_n - P_(n-1), whose slope is (n + 1) P_n. */
static bool make_rule(const rh_ref_radial_element *element, lobatto_rule *rule, rh_pool *pool)
{
    const size_t n = element->degree;
    double *values = RH_NEW(pool, double, n + 1);
    *rule = (lobatto_rule){.nodes = RH_NEW(pool, double, n + 1),
                           .legendre = RH_NEW(pool, double, n + 1),
                           .weights = RH_NEW(pool, double, n + 1)};
    if (pool->failed) return false;
    for (size_t i = 0; i <= n; i++) {
        double x = -cos(M_PI * (double)i / (double)n);
        for (int step = 0; step <= NEWTON_STEPS; step++) {
            rh_ref_legendre(n, x, values);
            x -= (x * values[n] - values[n - 1]) / ((double)(n + 1) * values[n]);
        }
        rule->nodes[i] = x;
        rule->legendre[i] = values[n];
        rule->weights[i] = (element->upper - element->lower) / ((double)(n * (n + 1)) * values[n] * values[n]);
    }
    return true;
}

/* [node][node]: the integral of the product of two polynomials' slopes. NULL if memory runs out. */
static const double *stiffness_of(const rh_ref_radial_element *element, const lobatto_rule *rule, rh_pool *pool)
{
    const size_t count = element->degree + 1;
    double *slopes = RH_NEW(pool, double, count *count), *stiffness = RH_NEW(pool, double, count *count);
    if (pool->failed) return NULL;
    for (size_t at = 0; at < count; at++) {
        const double scale = 2 / (element->upper - element->lower) * sqrt(rule->weights[at]);
        for (size_t which = 0; which < count; which++) {
            if (which == at) continue;
            const double slope =
                scale * rule->legendre[at] / (rule->legendre[which] * (rule->nodes[at] - rule->nodes[which]));
            slopes[which * count + at] = slope;
            slopes[at * count + at] -= slope;
        }
    }
    const rh_ref_matrix matrix = rh_ref_square_matrix(count, 1, slopes);
    rh_ref_dense_overlap(matrix, matrix, stiffness);
    return stiffness;
}

/* Its first node is number `first` of the grid's, of which the first and the last have no function. */
static bool lay_element(rh_ref_radial_grid *grid, rh_ref_radial_element *element, size_t first, double *weights,
                        rh_pool *scratch)
{
    lobatto_rule rule;
    const double *stiffness = make_rule(element, &rule, scratch) ? stiffness_of(element, &rule, scratch) : NULL;
    if (!stiffness) return false;
    const size_t count = element->degree + 1, functions = grid->function_count;
    element->first_point = grid->point_count;
    for (size_t i = 0; i < count; i++) {
        const bool has_function = first + i > 0 && first + i <= functions;
        const size_t function = has_function ? first + i - 1 : RH_REF_NO_FUNCTION;
        const double x = rule.nodes[i], length = (element->lower * (1 - x) + element->upper * (1 + x)) / 2;
        if (!element->is_margin) {
            grid->positions[grid->point_count] = length * (1 + nudge * ((i == 0) - (i + 1 == count)));
            grid->points[grid->point_count++] = (rh_ref_radial_point){
                .function = function, .weight = rule.weights[i], .barycentric = 1 / rule.legendre[i]};
        }
        if (!has_function) continue;
        grid->lengths[function] = length;
        weights[function] += rule.weights[i];
        for (size_t j = first == 0; j < count && first + j <= functions; j++)
            grid->kinetic[function * functions + first + j - 1] += stiffness[i * count + j];
    }
    return true;
}

bool rh_ref_lay_radial_grid(rh_ref_radial_grid *grid, double mass, rh_pool *pool)
{
    const size_t functions = grid->function_count, room = functions + grid->element_count + 1;
    double *weights = RH_NEW(pool, double, functions);
    grid->points = RH_NEW(pool, rh_ref_radial_point, room);
    grid->positions = RH_NEW(pool, double, room);
    grid->lengths = RH_NEW(pool, double, functions);
    grid->kinetic = RH_NEW(pool, double, functions *functions);
    bool fits = !pool->failed;
    for (size_t e = 0, first = 0; fits && e < grid->element_count; first += grid->elements[e++].degree) {
        rh_pool scratch = {0};
        fits = lay_element(grid, &grid->elements[e], first, weights, &scratch);
        rh_pool_free(&scratch);
    }
    if (!fits) return false;
    for (size_t i = 0; i < functions * functions; i++)
        grid->kinetic[i] /= 2 * mass * sqrt(weights[i / functions] * weights[i % functions]);
    for (rh_ref_radial_point *point = grid->points; point < grid->points + grid->point_count; point++)
        point->share = point->function == RH_REF_NO_FUNCTION ? 0 : point->weight / weights[point->function];
    return true;
}

void rh_ref_radial_density(const rh_ref_radial_grid *grid, const double complex *rho, size_t area, double length,
                           double complex *density)
{
    const rh_ref_radial_element *element = grid->elements + grid->elements[0].is_margin;
    while (length > element->upper && element->upper < grid->upper)
        element++;
    double total = 0;
    for (size_t i = 0; i < area; i++)
        density[i] = 0;
    for (size_t p = element->first_point; p <= element->first_point + element->degree; p++) {
        const double distance = length - grid->positions[p];
        const double factor = grid->points[p].barycentric / (distance != 0 ? distance : nudge * nudge);
        total += factor;
        for (size_t i = 0; i < area; i++)
            density[i] += factor / grid->points[p].weight * rho[p * area + i];
    }
    for (size_t i = 0; i < area; i++)
        density[i] /= total;
}
