/* Rings whose Gaussian has a linear map or added springs. */
#include "tests/support/rig.h"

#include <stdio.h>

enum { BEADS = 6, SAMPLES = 2000 };

#define PLANE "[system]\nbeta = 1.5\n[coordinate x]\nmass = 3\n[coordinate y]\nmass = 0.7\n"
#define SQUARES "[observable xx]\nA = x^2\n[observable xy]\nA = x*y\n[observable yy]\nA = y^2\n"
#define SETTINGS "[pimd]\nbeads = 6\ndt = 0.15\n"

static const double masses[2] = {3, 0.7}, beta_n = 1.5 / BEADS;
static const size_t first[] = {0, 2, 4}, directions[] = {0, 1, 0, 1};

/* A rotation of the mass-weighted axes. */
static rh_linear_map rotation(double angle, double elements[4])
{
    const double ratio = sqrt(masses[1] / masses[0]);
    elements[0] = elements[3] = cos(angle);
    elements[1] = -sin(angle) * ratio;
    elements[2] = sin(angle) / ratio;
    return (rh_linear_map){.first = first, .direction = directions, .element = elements};
}

static bool sample(const char *text, rig_options options, rh_assessment *found)
{
    rig r;
    if (!rig_open_with(&r, text, options)) return false;
    rig_sample(&r, SAMPLES, found);
    rig_close(&r);
    return true;
}

/* Two unlike wells that lie across both axes, so that the rings must jump, and with the control variates on. */
static void a_rotation_changes_no_average(void)
{
    const char *text = PLANE "[potential]\nV00 = 4*(x^2 - 1)^2 + 0.3*x + (2 + x)^2*(y - 0.8*x)^2/2\n" SQUARES SETTINGS;
    const unsigned kinds = RH_ENERGY | RH_POTENTIAL | RH_HEAT_CAPACITY;
    double elements[4];
    rh_assessment plain[6], rotated[6];
    if (!sample(text, (rig_options){.kinds = kinds}, plain) ||
        !sample(text, (rig_options){.kinds = kinds, .shape.map = rotation(0.6, elements)}, rotated))
        return;
    for (size_t i = 0; i < 6; i++) {
        const double interval = hypot(plain[i].value.ci95, rotated[i].value.ci95);
        CU_ASSERT(rh_is_reliable(&plain[i]) && rh_is_reliable(&rotated[i]));
        CU_ASSERT(interval < 0.05 * fabs(plain[i].value.value));
        ASSERT_NEAR(rotated[i].value.value, plain[i].value.value, INTERVALS * interval);
    }
}

/* In a round well of frequency 1, each mode of each direction is a Gaussian of its own. */
static void added_springs_give_their_own_variances(void)
{
    double elements[4], added[2 * BEADS], variance[2] = {0};
    for (size_t i = 0; i < (size_t)2 * BEADS; i++) {
        const double omega = 2 * sin(M_PI * (double)(i % BEADS) / BEADS) / beta_n;
        added[i] = i < BEADS ? 2 + 5 * omega : 0.5;
        variance[i / BEADS] += 1 / (BEADS * masses[i / BEADS] * beta_n * (omega * omega + added[i] + 1));
    }
    for (size_t i = 0; i < 6; i++) {
        const rh_linear_map map = rotation(i % 2 ? 0.6 : 0, elements);
        const rig_options options = {.kernel = (rh_kernel_choice)(RH_KERNEL_AVX512 + i / 2),
                                     .shape = {.map = i % 2 ? map : (rh_linear_map){0}, .added = added}};
        rh_assessment found[3];
        if (!sample(PLANE "[potential]\nV00 = (3*x^2 + 0.7*y^2)/2\n" SQUARES SETTINGS, options, found)) continue;
        for (size_t square = 0; square < 3; square++) {
            const double *a = elements + 2 * (square / 2), *b = elements + 2 * ((square + 1) / 2);
            const double exact = a[0] * b[0] * variance[0] + a[1] * b[1] * variance[1];
            CU_ASSERT(rh_is_reliable(&found[square]) && found[square].value.ci95 < 0.01);
            ASSERT_NEAR(found[square].value.value, exact, INTERVALS * found[square].value.ci95);
        }
    }
}

static void refused(const char *text, rig_options options, const char *saying)
{
    rig r;
    rh_error error;
    CU_ASSERT_EQUAL(rig_plan(&r, text, options, &error), RH_BAD_INPUT);
    ASSERT_CONTAINS(error.message, saying);
    rig_close(&r);
}

static void a_shape_that_cannot_be_served_is_refused(void)
{
#define WELL PLANE "[potential]\nV00 = x^2 + y^2\n" SQUARES
    double elements[4], added[2 * 8] = {1};
    const rh_gaussian_shape rotated = {.map = rotation(0.6, elements)}, held = {.added = added};
    refused(WELL SETTINGS "integrator = baoab\n", (rig_options){.shape = rotated}, "bcocb");
    refused(WELL SETTINGS, (rig_options){.shape = held, .kinds = RH_ENERGY}, "energies");
    refused(WELL "[pimd]\nbeads = 8\nextrapolate = on\n", (rig_options){.shape = held}, "--extrapolate");
    refused(PLANE "period = -pi, pi\n[potential]\nV00 = x^2 - cos(y)\n" SETTINGS, (rig_options){.shape = rotated},
            "periodic");
    elements[1] *= 1.001;
    refused(WELL SETTINGS, (rig_options){.shape = rotated}, "kinetic energy");
}

const CU_TestInfo unit_tests[] = {TEST(a_rotation_changes_no_average), TEST(added_springs_give_their_own_variances),
                                  TEST(a_shape_that_cannot_be_served_is_refused), CU_TEST_INFO_NULL};
