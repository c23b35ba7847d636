#include "reference/problem/settings.h"

#define FIELD(name) offsetof(rh_reference_settings, name)

const char *const rh_reference_link_names[] = {"split", "exact", "truncated", NULL};
const char *const rh_reference_solver_names[] = {"auto", "dense", "subspace", "elements", "tree", NULL};

const rh_option rh_reference_options[] = {
    {.name = "tolerance",
     .argument = "X",
     .help = "Relative error to reach (default 1e-6, 1e-5 past three coordinates, 1e-4 on a tree; better where cheap)",
     .type = RH_OPTION_POSITIVE,
     .offset = FIELD(tolerance)},
    {.name = "points",
     .argument = "N",
     .help = "Use N grid points along each coordinate, and report the error of that grid",
     .type = RH_OPTION_COUNT,
     .offset = FIELD(points),
     .least = RH_REFERENCE_LEAST_POINTS,
     .most = 1000000},
    {.name = "beads",
     .argument = "N",
     .help = "Give the exact values for a ring of N beads, not the quantum ones",
     .type = RH_OPTION_COUNT,
     .offset = FIELD(beads),
     .least = 1,
     .most = RH_MAX_BEADS},
    {.name = "link",
     .argument = "KIND",
     .help = "The ring's link: split (default), exact or truncated",
     .type = RH_OPTION_CHOICE,
     .offset = FIELD(link),
     .words = rh_reference_link_names},
    {.name = "eigenvalues",
     .argument = "N",
     .help = "Converge and report the lowest N eigenvalues (default 4)",
     .type = RH_OPTION_COUNT,
     .offset = FIELD(eigenvalues),
     .least = 1,
     .most = 1000},
    {.name = "solver",
     .argument = "KIND",
     .help = "Method: auto (default), dense, subspace, elements (one coordinate) or tree (baths, many modes)",
     .type = RH_OPTION_CHOICE,
     .offset = FIELD(solver),
     .words = rh_reference_solver_names},
    {0}};
