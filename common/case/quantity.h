/* The quantities that a case has, and their names. For a ring of N beads with Z_N = Tr[(L K)^N]:
 *
 *     an observable or population   Tr[A (L K)^N] / Z_N
 *     energy                        -d ln Z_N / d beta
 *     potential                     -(1 / beta) d ln Z_N / d s, with s V in place of V, at s = 1
 *     kinetic                       energy - potential
 *     heat_capacity                 beta^2 d^2 ln Z_N / d beta^2
 */
#ifndef RH_COMMON_QUANTITY_H
#define RH_COMMON_QUANTITY_H

#include "common/case/case.h"

typedef enum {
    RH_OBSERVABLE = 1 << 0,
    RH_POPULATION = 1 << 1,           /* population_0, ...: with two or more levels */
    RH_ADIABATIC_POPULATION = 1 << 2, /* adiabatic_population_0, ...: likewise, from the lowest surface up */
    RH_ENERGY = 1 << 3,
    RH_POTENTIAL = 1 << 4,
    RH_KINETIC = 1 << 5,
    RH_HEAT_CAPACITY = 1 << 6,
    RH_LOG_Z = 1 << 7
} rh_quantity_kind;

enum { RH_ALL_QUANTITIES = (1 << 8) - 1 };

typedef struct {
    rh_quantity_kind kind;
    size_t index; /* of the observable or the level */
    const char *name;
} rh_quantity;

typedef struct {
    const rh_quantity *items;
    size_t count;
} rh_quantity_list;

/* Sets of rh_quantity_kind: those that a program can give, and those that it gives unless asked for others. */
typedef struct {
    unsigned offered, usual;
} rh_quantity_kinds;

/* The quantities in `names` (comma-separated; repeats count once), or the usual ones if it is NULL. */
rh_status rh_quantities_select(const rh_case *c, const char *names, rh_quantity_kinds kinds, rh_pool *pool,
                               rh_quantity_list *list, rh_error *error);

/* Whether some case has a built-in quantity of this name, so that no observable may take it. */
bool rh_quantity_is_built_in(const char *name);

#endif
