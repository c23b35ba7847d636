/* The quantities that a case has, and their names. For a ring of N beads with Z_N = Tr[(L K)^N]:
 *
 *     an observable or population   Tr[A (L K)^N] / Z_N
 *     energy                        -d ln Z_N / d beta
 *     potential                     -(1 / beta) d ln Z_N / d s, with s V in place of V, at s = 1
 *     kinetic                       energy - potential
 *     heat_capacity                 beta^2 d^2 ln Z_N / d beta^2
 *     free_energy                   -ln Z_N / beta
 *     log_z_ratio                   ln Z_N of the case that --ratio has changed, less ln Z_N
 *     density_matrix                <i| Tr_nuclei[(L K)^N] |j> / Z_N
 */
#ifndef RH_COMMON_CASE_QUANTITY_H
#define RH_COMMON_CASE_QUANTITY_H

#include "common/case/case.h"

/* How many numbers a built-in quantity has. A series is several that are asked for and reported together. Each of its
 * elements is an rh_quantity, so errors, tolerances and verdicts treat it like any other number. */
typedef enum {
    RH_ONE_NUMBER,
    RH_ONE_PER_LEVEL, /* NAME0, NAME1, ...: with two or more levels */
    RH_LEVEL_MATRIX   /* a series: a Hermitian matrix over the levels */
} rh_quantity_shape;

/* A share may be given in percent. */
typedef enum { RH_PURE_NUMBER, RH_SHARE, RH_IN_HARTREE, RH_IN_BOLTZMANNS } rh_quantity_unit;

/* Every built-in quantity: its kind, the bit of that kind, its name, its shape and its unit. Checkpoints hold the bits,
 * so they never change. A USUAL one is given unless --observe names others. The others are given only on request, and
 * a FLAGGED one has a flag and its help; a case's own observable may take their names, and then theirs end in _. */
#define RH_QUANTITY_TABLE(USUAL, NAMED, FLAGGED)                                                                       \
    USUAL(RH_POPULATION, 1, "population_", RH_ONE_PER_LEVEL, RH_SHARE)                                                 \
    USUAL(RH_ADIABATIC_POPULATION, 2, "adiabatic_population_", RH_ONE_PER_LEVEL, RH_SHARE)                             \
    USUAL(RH_ENERGY, 3, "energy", RH_ONE_NUMBER, RH_IN_HARTREE)                                                        \
    USUAL(RH_POTENTIAL, 4, "potential", RH_ONE_NUMBER, RH_IN_HARTREE)                                                  \
    USUAL(RH_KINETIC, 5, "kinetic", RH_ONE_NUMBER, RH_IN_HARTREE)                                                      \
    USUAL(RH_HEAT_CAPACITY, 6, "heat_capacity", RH_ONE_NUMBER, RH_IN_BOLTZMANNS)                                       \
    USUAL(RH_LOG_Z, 7, "log_z", RH_ONE_NUMBER, RH_PURE_NUMBER)                                                         \
    NAMED(RH_FREE_ENERGY, 9, "free_energy", RH_ONE_NUMBER, RH_IN_HARTREE)                                              \
    NAMED(RH_LOG_Z_RATIO, 10, "log_z_ratio", RH_ONE_NUMBER, RH_PURE_NUMBER)                                            \
    FLAGGED(RH_DENSITY_MATRIX, 8, "density_matrix", RH_LEVEL_MATRIX, RH_SHARE, "density-matrix",                       \
            "Also give the electronic density matrix, with the nuclei traced out")

#define RH_KIND_OF_ROW(kind, bit, ...) kind = 1 << (bit),
#define RH_BIT_OF_ROW(kind, ...) | (kind)
#define RH_SKIP_ROW(...)

typedef enum {
    RH_OBSERVABLE = 1 << 0,
    /* The sampler measures each point of a correlation function as a quantity. No name selects these. */
    RH_IMAGINARY_TIME_POINT = 1 << 30,
    RH_REAL_TIME_POINT = 1 << 29,
    RH_QUANTITY_TABLE(RH_KIND_OF_ROW, RH_KIND_OF_ROW, RH_KIND_OF_ROW)
} rh_quantity_kind;

/* Sets of kinds. */
enum {
    RH_USUAL_QUANTITIES = RH_OBSERVABLE RH_QUANTITY_TABLE(RH_BIT_OF_ROW, RH_SKIP_ROW, RH_SKIP_ROW),
    RH_ALL_QUANTITIES = RH_USUAL_QUANTITIES RH_QUANTITY_TABLE(RH_SKIP_ROW, RH_BIT_OF_ROW, RH_BIT_OF_ROW)
};
enum { RH_MAX_KINDS = 31 /* the bits of an enum's int */ };

typedef struct {
    rh_quantity_kind kind;
    size_t index; /* of the observable, the level, or the element of a series */
    const char *name;
} rh_quantity;

typedef struct {
    const rh_quantity *items;
    size_t count;
} rh_quantity_list;

/* As a set. */
static inline unsigned rh_kinds_in(rh_quantity_list list)
{
    unsigned kinds = 0;
    for (size_t i = 0; i < list.count; i++)
        kinds |= list.items[i].kind;
    return kinds;
}

/* The numbers of an RH_LEVEL_MATRIX are the real parts of its upper triangle, NAME_0_1, and with a complex H
 * the imaginary parts above the diagonal, NAME_0_1_imag. Where an observable has such a name, the element's ends in _.
 */
typedef struct {
    size_t row, column; /* row <= column */
    bool is_imaginary;
} rh_matrix_entry;

static inline size_t rh_index_of_entry(rh_matrix_entry entry, size_t levels)
{
    return 2 * (entry.row * levels + entry.column) + entry.is_imaginary;
}

static inline rh_matrix_entry rh_entry_of_index(size_t index, size_t levels)
{
    return (rh_matrix_entry){.row = index / 2 / levels, .column = index / 2 % levels, .is_imaginary = index % 2};
}

/* A row of the table. */
typedef struct {
    rh_quantity_kind kind;
    const char *name;
    rh_quantity_shape shape;
    rh_quantity_unit unit;
} rh_built_in;

/* NULL for RH_OBSERVABLE. */
const rh_built_in *rh_built_in_of(rh_quantity_kind kind);

/* The flags of the table that were given, by their bits. */
typedef struct {
    bool is_given[RH_MAX_KINDS];
} rh_quantity_flags;

/* The same as a set of kinds. */
unsigned rh_flagged_kinds(const rh_quantity_flags *flags);

/* Sets of rh_quantity_kind. */
typedef struct {
    unsigned offered; /* the program can give these */
    unsigned usual;   /* it gives these unless it is asked for others by name */
    unsigned flagged; /* and these in any case, after the others */
} rh_quantity_kinds;

/* The quantities in `names` (comma-separated; repeats count once), or the usual ones if it is NULL. The name of a
 * series stands for all its elements, in their order. A case that has a changed one always gets their ratio. The list
 * lives in `pool`, and its names as long as that and the case do. RH_BAD_INPUT for a quantity that is unknown or not
 * offered. No two quantities have one name. */
rh_status rh_quantities_select(const rh_case *c, const char *names, rh_quantity_kinds kinds, rh_pool *pool,
                               rh_quantity_list *list, rh_error *error);

/* Whether some case has a usual quantity of this name, so that no observable may take it. */
bool rh_quantity_is_built_in(const char *name);

#endif
