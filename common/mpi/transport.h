/* All that the programs need of MPI. It is built as a module of its own, which only a rank of an MPI job loads. */
#ifndef RH_COMMON_MPI_TRANSPORT_H
#define RH_COMMON_MPI_TRANSPORT_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t rank, size;
    size_t sharers;      /* the ranks that may run on this one's cores, itself included */
    bool allows_threads; /* beside the main one, which alone calls MPI */
} rh_rank_place;

/* Every rank makes the same calls, from its main thread. MPI itself ends the job if one fails. */
typedef struct {
    bool (*start)(rh_rank_place *place);
    void (*share)(void *data, const size_t *bytes); /* as in rh_team */
    void (*least)(int *values, int count);          /* each becomes its minimum over the ranks */
    void (*broadcast)(void *data, size_t bytes, size_t from);
    void (*finish)(void);
} rh_transport;

extern const rh_transport rh_mpi_transport;

#endif
