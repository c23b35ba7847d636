#include "common/socket/socket_source.h"

#include "common/base/hash.h"
#include "common/import/trial_points.h"

/* In bohr, for each atom along an edge of the cube in which atoms are put when nothing says where they are. */
static const double atom_spacing = 3;

typedef struct {
    rh_source source; /* first, so that a pointer to it is one to the whole */
    const rh_sockets *sockets;
    rh_source_mark *marks; /* of each socket in turn */
    rh_pool pool;
} socket_source;

/* One for each socket, filled. They live in `pool`. */
static rh_status order_points(const socket_source *own, const double *points, size_t count, rh_pool *pool,
                              rh_order **orders, rh_error *error)
{
    const size_t sockets = own->sockets->setup.count;
    *orders = RH_NEW(pool, rh_order, sockets);
    for (size_t i = 0; *orders && i < sockets; i++)
        (*orders)[i] = (rh_order){.points = points,
                                  .count = count,
                                  .missing = count,
                                  .answers = rh_pool_alloc(pool, count, (1 + own->source.dimension) * sizeof(double)),
                                  .states = RH_NEW(pool, rh_point_state, count)};
    if (!*orders || pool->failed) return RH_OUT_OF_MEMORY(error);
    return rh_server_fill(own->sockets->server, *orders, error);
}

static void set_element(const rh_source *source, double *matrix, rh_matrix_place place, double value)
{
    matrix[place.row * source->levels + place.column] = matrix[place.column * source->levels + place.row] = value;
}

static void deliver(const rh_source *source, const rh_order *order, rh_matrix_place place, const rh_point_batch *batch)
{
    const size_t dimension = source->dimension, size = rh_source_matrix_size(source);
    for (size_t k = 0; k < batch->count; k++) {
        const double *answer = order->answers + k * (1 + dimension);
        set_element(source, batch->values + k * size, place, answer[0]);
        for (size_t j = 0; batch->gradients && j < dimension; j++)
            set_element(source, batch->gradients + (k * dimension + j) * size, place, answer[1 + j]);
    }
}

static void evaluate(const rh_source *source, const rh_point_batch *batch)
{
    const socket_source *own = (const socket_source *)source;
    const rh_server_setup *setup = &own->sockets->setup;
    rh_source_outcome *outcome = batch->outcome;
    rh_pool pool = {0};
    rh_order *orders;
    if (batch->count == 0) return;
    outcome->status = order_points(own, batch->points, batch->count, &pool, &orders, &outcome->error);
    outcome->extra_evaluations = rh_server_take_extra(own->sockets->server);
    rh_source_fill(source, batch, 0);
    for (size_t i = 0; i < setup->count && outcome->status == RH_OK; i++)
        deliver(source, &orders[i], setup->addresses[i].place, batch);
    rh_pool_free(&pool);
}

static rh_status find_marks(const rh_source *source, rh_source_marks *marks, rh_error *error)
{
    const socket_source *own = (const socket_source *)source;
    const size_t sockets = own->sockets->setup.count, each = 1 + source->dimension;
    for (size_t i = 0; i < sockets; i++) {
        const rh_source_mark *found;
        RH_TRY(rh_server_wait_for_marks(own->sockets->server, i, &found, error));
        memcpy(own->marks + i * each, found, each * sizeof *found);
    }
    *marks = (rh_source_marks){.items = own->marks, .count = sockets * each};
    return RH_OK;
}

static void close_source(const rh_source *source)
{
    rh_pool pool = ((const socket_source *)source)->pool; /* the source lies in its own pool */
    rh_pool_free(&pool);
}

/* Takes each three coordinates as an atom's x, y and z, scattered over the middle third of their boxes or else
 * round the origin. */
static rh_status atoms_of_coordinates(const rh_source_space *space, rh_pool *pool, rh_atoms *atoms, rh_error *error)
{
    bool has_period = false;
    for (size_t j = 0; j < space->dimension; j++)
        has_period |= space->coordinates[j].boundary == RH_PERIODIC;
    if (has_period || space->dimension % RH_AXES)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: --socket sends positions of atoms, so the case needs an [atoms] section, or else three "
                       "coordinates for each atom and none with a period",
                       space->path);
    double *geometry = RH_NEW(pool, double, space->dimension);
    if (!geometry) return RH_OUT_OF_MEMORY(error);
    *atoms = (rh_atoms){.count = space->dimension / RH_AXES, .geometry = geometry};
    for (size_t j = 0; j < space->dimension; j++) {
        const rh_coordinate *x = &space->coordinates[j];
        const double scattered = atom_spacing * cbrt((double)atoms->count) * (rh_trial_uniform(1, j) - 0.5);
        geometry[j] =
            x->boundary == RH_BOXED ? x->lower + (x->upper - x->lower) * (1 + rh_trial_uniform(1, j)) / 3 : scattered;
    }
    return RH_OK;
}

static uint64_t hash_of_system(size_t atoms, const rh_ipi_cell *cell)
{
    uint64_t hash = atoms;
    for (size_t i = 0; i < RH_AXES; i++) {
        hash = rh_hash_word(hash, cell->periodic[i]);
        for (size_t k = 0; k < RH_AXES; k++)
            hash = rh_hash_real(rh_hash_real(hash, cell->h[i][k]), cell->turn[i][k]);
    }
    return hash;
}

static rh_status serve_atoms(rh_sockets *sockets, const rh_source_space *space, rh_error *error)
{
    rh_atoms atoms;
    if (space->atoms)
        atoms = *space->atoms;
    else
        RH_TRY(atoms_of_coordinates(space, &sockets->pool, &atoms, error));
    rh_client_system system = {.atoms = atoms.count};
    if (!rh_ipi_cell_make(&system.cell, &atoms))
        return RH_FAIL(error, RH_BAD_INPUT, "%s: --socket needs a Lattice whose vectors do not lie in one plane",
                       space->path);
    if (sockets->server) {
        const rh_client_system *served = &sockets->system;
        const bool is_same_cell = hash_of_system(0, &system.cell) == hash_of_system(0, &served->cell);
        if (system.atoms == served->atoms && (is_same_cell || !(atoms.has_cell || sockets->has_lattice))) return RH_OK;
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: all cases share the clients of --socket, so they need the same atom count and cell",
                       space->path);
    }
    double *centre = RH_NEW(&sockets->pool, double, space->dimension);
    if (!centre) return RH_OUT_OF_MEMORY(error);
    rh_trial_centre(atoms.geometry, space->dimension, centre);
    system.centre = centre;
    sockets->system = system;
    sockets->has_lattice = atoms.has_cell;
    return rh_server_start(&sockets->setup, &sockets->system, &sockets->server, error);
}

/* A checkpoint does not depend on the addresses, as a run may go on elsewhere. The marks tell the potential. */
static void describe_elements(socket_source *own, rh_pool *pool)
{
    const rh_server_setup *setup = &own->sockets->setup;
    rh_source *source = &own->source;
    rh_matrix_place *places = RH_NEW(pool, rh_matrix_place, setup->count);
    source->fingerprint = hash_of_system(own->sockets->system.atoms, &own->sockets->system.cell);
    source->name = setup->count == 1 ? setup->addresses[0].name : "--socket";
    for (size_t i = 0; places && i < setup->count; i++) {
        places[i] = setup->addresses[i].place;
        if (places[i].column >= source->levels) source->levels = places[i].column + 1;
        source->fingerprint = rh_hash_word(rh_hash_word(source->fingerprint, places[i].row), places[i].column);
    }
    if (!setup->addresses[0].has_place) return;
    source->places = places;
    source->place_count = setup->count;
}

static rh_status open_source(const void *argument, const rh_source_space *space, const rh_source **source,
                             rh_error *error)
{
    rh_sockets *sockets = ((const rh_sockets *)argument)->self;
    *source = NULL;
    RH_TRY(serve_atoms(sockets, space, error));
    rh_pool pool = {0};
    socket_source *own = RH_NEW(&pool, socket_source, 1);
    if (!own) return RH_OUT_OF_MEMORY(error);
    *own = (socket_source){.source = {.noun = "socket",
                                      .coordinates = rh_copy_coordinates(space, &pool),
                                      .dimension = space->dimension,
                                      .find_marks = find_marks,
                                      .evaluate = evaluate,
                                      .close = close_source},
                           .sockets = sockets,
                           .marks = RH_NEW(&pool, rh_source_mark, sockets->setup.count * (1 + space->dimension))};
    describe_elements(own, &pool);
    own->pool = pool;
    if (!pool.failed) {
        *source = &own->source;
        return RH_OK;
    }
    rh_pool_free(&pool);
    return RH_OUT_OF_MEMORY(error);
}

rh_source_opener rh_socket_opener(rh_sockets *sockets)
{
    sockets->self = sockets;
    return (rh_source_opener){.open = open_source, .argument = sockets, .flag = "--socket", .takes_formulas = true};
}

void rh_sockets_close(rh_sockets *sockets)
{
    rh_server_stop(sockets->server);
    rh_pool_free(&sockets->pool);
}
