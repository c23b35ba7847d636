#include "common/host/blas.h"

#include "common/base/pool.h"
#include "common/host/address_space.h"

#include <dlfcn.h>
#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define OPENBLAS "libopenblas.so.0"
#define LAPACKE "liblapacke.so.3"

static const size_t mebibyte = (size_t)1 << 20;
static const size_t buffer_bytes = 129 * mebibyte;   /* OpenBLAS's BUFFER_SIZE on x86-64, and its padding */
static const size_t code_bytes = 56 * mebibyte;      /* the libraries themselves: 50 MiB in Debian 12 */
static const size_t least_work_bytes = 8 * mebibyte; /* for a small calculation */
/* Under a limit, threads beyond the first are taken only if the calculation is left as much again as they cost. */
enum { ROOM_PER_COST = 2 };
/* OpenBLAS has places for at least 50 buffers, and a thread takes two. */
enum { MOST_THREADS_UNDER_LIMIT = 24 };

/* The libraries belong to the whole process, and so does this. They are never unloaded. */
static struct {
    pthread_mutex_t lock;
    void *openblas, *lapacke;
    size_t callers;     /* the threads of the calculations that are running */
    size_t widest_team; /* OpenBLAS keeps a buffer for each thread of its own last team */
    size_t mapped;      /* buffers that are known to be there */
    bool is_torn;       /* by a fork during a calculation: OpenBLAS may wait for a team that the child does not have */
} process = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void lock(void)
{
    pthread_mutex_lock(&process.lock);
}

static void unlock(void)
{
    pthread_mutex_unlock(&process.lock);
}

static void unlock_in_child(void)
{
    if (process.callers > 0) process.is_torn = true;
    unlock();
}

__attribute__((constructor)) static void watch_forks(void)
{
    pthread_atfork(lock, unlock, unlock_in_child);
}

static rh_status load(rh_error *error)
{
    const int mode = RTLD_NOW | RTLD_LOCAL;
    if (!process.openblas) process.openblas = dlopen(OPENBLAS, mode);
    if (!process.openblas) return RH_FAIL(error, RH_FAILED, "cannot load OpenBLAS: %s", dlerror());
    if (!process.lapacke && dlsym(process.openblas, "LAPACKE_dsyevd")) process.lapacke = process.openblas;
    if (process.lapacke) return RH_OK;
    /* LAPACKE needs these two. Opened from here, they are those beside our OpenBLAS and not the system's choice. */
    dlopen("libblas.so.3", mode);
    dlopen("liblapack.so.3", mode);
    process.lapacke = dlopen(LAPACKE, mode);
    return process.lapacke ? RH_OK : RH_FAIL(error, RH_FAILED, "cannot load LAPACKE: %s", dlerror());
}

/* The buffers that OpenBLAS maps as it is loaded. It counts all cores, even those that the process may not use. */
static size_t buffers_at_loading(void)
{
    const char *text = getenv("OMP_NUM_THREADS");
    const long asked = text ? strtol(text, NULL, 10) : 0, places = omp_get_num_places();
    const long configured = sysconf(_SC_NPROCESSORS_CONF), cores = places > configured ? places : configured;
    return (size_t)(asked > 0 && asked < cores ? asked : cores);
}

static rh_status load_for_one_thread(rh_error *error)
{
    rh_pool pool = {0};
    const char *given = getenv("OMP_NUM_THREADS");
    if (given) given = rh_pool_printf(&pool, "%s", given);
    rh_status status;
    if (!pool.failed && setenv("OMP_NUM_THREADS", "1", true) == 0) {
        status = load(error);
        if (given)
            setenv("OMP_NUM_THREADS", given, true);
        else
            unsetenv("OMP_NUM_THREADS");
    } else {
        status = RH_OUT_OF_MEMORY(error);
    }
    rh_pool_free(&pool);
    return status;
}

/* Frees the buffers of OpenBLAS's team for any use. It takes them again when it next has a team. */
static void disband_team(void)
{
    int (*shut_down)(void) = (int (*)(void))dlsym(process.openblas, "blas_thread_shutdown_");
    if (!shut_down) return;
    shut_down();
    process.mapped = 1;
}

static rh_status load_under_limit(bool owns_process, rh_error *error)
{
    if (!process.openblas) process.openblas = dlopen(OPENBLAS, RTLD_NOW | RTLD_NOLOAD);
    if (process.openblas) return load(error);
    const size_t buffers = owns_process ? 1 : buffers_at_loading();
    const size_t least = code_bytes + least_work_bytes + buffer_bytes, bytes = least + (buffers - 1) * buffer_bytes;
    if (!rh_address_space_has_room(bytes)) {
        const rh_status status = rh_address_space_refuse(bytes, error);
        if (!rh_address_space_has_room(least)) return status;
        return RH_FAIL(error, status, "%s, or set OMP_NUM_THREADS=1", error->message);
    }
    RH_TRY(owns_process ? load_for_one_thread(error) : load(error));
    disband_team();
    return RH_OK;
}

static size_t buffers_with(size_t threads)
{
    const size_t team = threads > 1 && threads > process.widest_team ? threads : process.widest_team;
    return team + process.callers + threads;
}

static size_t bytes_lacking(size_t threads)
{
    const size_t buffers = buffers_with(threads);
    return buffers > process.mapped ? (buffers - process.mapped) * buffer_bytes : 0;
}

static size_t affordable_threads(rh_blas_wish wish)
{
    size_t threads = wish.threads < MOST_THREADS_UNDER_LIMIT ? wish.threads : MOST_THREADS_UNDER_LIMIT;
    while (threads > 1 &&
           !rh_address_space_has_room(ROOM_PER_COST * (bytes_lacking(threads) + (threads - 1) * wish.stack_bytes)))
        threads--;
    return threads;
}

/* A buffer that is given back stays mapped, and serves the next call. */
static rh_status map_buffers(size_t threads, rh_error *error)
{
    void *(*take)(int) = (void *(*)(int))dlsym(process.openblas, "blas_memory_alloc");
    void (*give_back)(void *) = (void (*)(void *))dlsym(process.openblas, "blas_memory_free");
    const size_t wanted = buffers_with(threads), lacking = bytes_lacking(threads);
    if (lacking == 0 || !take || !give_back) return RH_OK;
    /* While all are taken here, a calculation that is running has to map new ones. */
    const size_t spare = least_work_bytes + (process.callers ? buffers_with(0) * buffer_bytes : 0);
    void **buffers = calloc(wanted, sizeof *buffers);
    size_t taken = 0;
    while (buffers && taken < wanted && rh_address_space_has_room(buffer_bytes + spare))
        buffers[taken++] = take(0);
    for (size_t i = 0; i < taken; i++)
        give_back(buffers[i]);
    free(buffers);
    if (taken > process.mapped) process.mapped = taken;
    return taken == wanted ? RH_OK : rh_address_space_refuse(bytes_lacking(threads) + spare, error);
}

static rh_status prepare(rh_blas_wish wish, size_t *threads, rh_error *error)
{
    if (process.is_torn) wish.threads = 1;
    *threads = wish.threads;
    if (!rh_address_space_is_limited()) return load(error);
    RH_TRY(load_under_limit(wish.owns_process, error));
    *threads = affordable_threads(wish);
    return map_buffers(*threads, error);
}

rh_status rh_blas_acquire(rh_blas_wish wish, size_t *threads, rh_error *error)
{
    lock();
    const rh_status status = prepare(wish, threads, error);
    if (status == RH_OK) {
        process.callers += *threads;
        if (*threads > 1 && *threads > process.widest_team) process.widest_team = *threads;
    }
    unlock();
    return status;
}

void rh_blas_release(size_t threads)
{
    lock();
    process.callers -= threads;
    unlock();
}

void *rh_blas_function(const char *name)
{
    rh_error error;
    lock();
    const bool is_loaded = load(&error) == RH_OK;
    unlock();
    const bool is_cblas = strncmp(name, "cblas_", strlen("cblas_")) == 0;
    return is_loaded ? dlsym(is_cblas ? process.openblas : process.lapacke, name) : NULL;
}
