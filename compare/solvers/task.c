#include "compare/solvers/task.h"

#include "common/text/spelling.h"
#include "pimd/pimd.h"
#include "reference/reference.h"

#include <string.h>

unsigned rh_exact_kinds(void)
{
    return rh_reference_offered_kinds();
}

unsigned rh_comparable_kinds(void)
{
    return rh_reference_offered_kinds() & rh_pimd_offered_kinds();
}

rh_status rh_task_set_coordinate(rh_solver_task *task, const char *name, rh_error *error)
{
    if (!name) return RH_OK;
    const rh_case *c = task->c;
    if (!c->dimension) return RH_FAIL(error, RH_BAD_INPUT, "--coordinate: %s has no coordinates", c->path);
    rh_spelling spelling = {.word = name};
    for (size_t j = 0; j < c->dimension; j++) {
        if (strcmp(c->coordinates[j].name, name) == 0) {
            task->coordinate = j;
            task->wants_grid = true;
            return RH_OK;
        }
        rh_spelling_offer(&spelling, c->coordinates[j].name);
    }
    return RH_FAIL(error, RH_BAD_INPUT, "--coordinate: %s has no coordinate '%s'; the nearest is '%s'", c->path, name,
                   spelling.nearest);
}

bool rh_same_quantity(rh_quantity first, rh_quantity second)
{
    return first.kind == second.kind && first.index == second.index;
}

size_t rh_place_of_quantity(rh_quantity_list list, rh_quantity quantity)
{
    for (size_t i = 0; i < list.count; i++)
        if (rh_same_quantity(list.items[i], quantity)) return i;
    return list.count;
}
