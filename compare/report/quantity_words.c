#include "compare/report/quantity_words.h"

#include "compare/words/words.h"

const char *rh_with_unit(const char *text, rh_quantity quantity, rh_pool *pool)
{
    const rh_built_in *built_in = rh_built_in_of(quantity.kind);
    const rh_quantity_unit unit = built_in ? built_in->unit : RH_PURE_NUMBER;
    return rh_words(pool, "%s%s", text, unit == RH_IN_HARTREE ? " (hartree)" : unit == RH_IN_BOLTZMANNS ? " (kB)" : "");
}

static const char *in_words(rh_quantity quantity, rh_pool *pool)
{
    switch (quantity.kind) {
    case RH_OBSERVABLE: return rh_words(pool, "average of %s (a.u.)", quantity.name);
    case RH_POPULATION: return rh_words(pool, "population of level %zu, P%zu", quantity.index, quantity.index);
    case RH_ADIABATIC_POPULATION: return rh_words(pool, "population of adiabatic surface %zu", quantity.index);
    case RH_ENERGY: return "energy E";
    case RH_POTENTIAL: return "potential energy V";
    case RH_KINETIC: return "kinetic energy K";
    case RH_HEAT_CAPACITY: return "heat capacity C";
    default: return quantity.name;
    }
}

const char *rh_quantity_axis(rh_quantity quantity, rh_pool *pool)
{
    return rh_with_unit(in_words(quantity, pool), quantity, pool);
}
