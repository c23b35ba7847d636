#include "pimd/reduction/reduced_case.h"

rh_reduced_case rh_unreduced_case(const rh_case *c)
{
    rh_reduced_case reduced = {.c = *c, .original = c};
    reduced.c.pool = (rh_pool){0};
    return reduced;
}

void rh_reduced_case_free(rh_reduced_case *reduced)
{
    if (reduced->originals) rh_graph_free(&reduced->c.graph);
    rh_pool_free(&reduced->c.pool);
    *reduced = (rh_reduced_case){0};
}

size_t rh_reduced_coordinate(const rh_reduced_case *reduced, size_t original)
{
    if (!reduced->originals) return original;
    const rh_sparse form = reduced->originals[original].form;
    if (form.count != 1) return SIZE_MAX;
    const size_t index = form.entries[0].index;
    return reduced->c.coordinates[index].name == reduced->original->coordinates[original].name ? index : SIZE_MAX;
}
