#include "common/mpi/transport.h"

#include "common/base/status.h"

#include <limits.h>
#include <mpi.h>
#include <sched.h>
#include <stdlib.h>

static size_t count_sharers(void)
{
    MPI_Comm node;
    int neighbours;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &neighbours);
    cpu_set_t own;
    CPU_ZERO(&own);
    sched_getaffinity(0, sizeof own, &own);
    size_t sharers = 0;
    for (int neighbour = 0; neighbour < neighbours; neighbour++) {
        cpu_set_t cores = own;
        MPI_Bcast(&cores, sizeof cores, MPI_BYTE, neighbour, node);
        CPU_AND(&cores, &cores, &own);
        if (CPU_COUNT(&cores) > 0) sharers++;
    }
    MPI_Comm_free(&node);
    return sharers ? sharers : (size_t)neighbours;
}

static bool start(rh_rank_place *place)
{
    int threading, rank, size;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading) != MPI_SUCCESS) return false;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    *place = (rh_rank_place){.rank = (size_t)rank,
                             .size = (size_t)size,
                             .sharers = count_sharers(),
                             .allows_threads = threading >= MPI_THREAD_FUNNELED};
    return true;
}

/* MPI counts in int. */
static void broadcast(void *data, size_t bytes, size_t from)
{
    for (size_t done = 0; done < bytes; done += INT_MAX) {
        const int piece = bytes - done < INT_MAX ? (int)(bytes - done) : INT_MAX;
        MPI_Bcast((char *)data + done, piece, MPI_BYTE, (int)from, MPI_COMM_WORLD);
    }
}

static void gather(void *data, const size_t *bytes, size_t size)
{
    int *counts = calloc(2 * size, sizeof *counts);
    if (!counts) {
        MPI_Abort(MPI_COMM_WORLD, RH_FAILED);
        return;
    }
    int *starts = counts + size;
    for (size_t rank = 0; rank < size; rank++) {
        counts[rank] = (int)bytes[rank];
        starts[rank] = rank ? starts[rank - 1] + counts[rank - 1] : 0;
    }
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_BYTE, data, counts, starts, MPI_BYTE, MPI_COMM_WORLD);
    free(counts);
}

static void share(void *data, const size_t *bytes)
{
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const size_t size = (size_t)ranks;
    size_t total = 0;
    for (size_t rank = 0; rank < size; rank++)
        total += bytes[rank];
    if (total == 0) return;
    if (total <= INT_MAX) {
        gather(data, bytes, size);
        return;
    }
    char *slice = data;
    for (size_t rank = 0; rank < size; slice += bytes[rank++])
        broadcast(slice, bytes[rank], rank);
}

static void least(int *values, int count)
{
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
}

/* A launcher kills the job when one rank exits with an error, so none may leave before the first has said why. */
static void finish(void)
{
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Finalize();
}

const rh_transport rh_mpi_transport = {
    .start = start, .share = share, .least = least, .broadcast = broadcast, .finish = finish};
