#include "common/host/threads.h"

#include "common/base/cgroup.h"

#include <ctype.h>
#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* libgomp ends threads when a team shrinks and starts others when it grows, so for a moment each may count twice. */
enum { PLACES_PER_THREAD = 2 };
/* More than one machine has cores. A slip in OMP_NUM_THREADS must not use up all the system's threads. */
enum { MOST_DEFAULT_THREADS = 1024 };
/* More than any address space has room for, and small enough to multiply by a count of threads. */
static const double most_stack_bytes = 0x1p48;

static size_t within_quota(int threads)
{
    return (size_t)fmin(threads, ceil(rh_cgroup_read("").cores));
}

size_t rh_threads_cores(void)
{
    return within_quota(omp_get_num_procs());
}

size_t rh_threads_default(void)
{
    const int threads = omp_get_max_threads();
    if (!getenv("OMP_NUM_THREADS")) return within_quota(threads);
    return threads > 0 && threads < MOST_DEFAULT_THREADS ? (size_t)threads : MOST_DEFAULT_THREADS;
}

size_t rh_threads_allowed(size_t wanted)
{
    if (omp_get_active_level() >= omp_get_max_active_levels()) return 1;
    const size_t limit = (size_t)omp_get_thread_limit();
    return wanted < limit ? wanted : limit;
}

/* A number and one of B, K, M and G, where none means K. 0 if it is not set. */
static double size_in_environment(const char *name)
{
    const char *text = getenv(name);
    if (!text) return 0;
    char *unit;
    const double number = (double)strtoull(text, &unit, 10);
    unit += strspn(unit, " \t");
    static const char units[] = "BKMG";
    const char *found = strchr(units, *unit ? toupper((unsigned char)*unit) : 'K');
    return found ? ldexp(number, 10 * (int)(found - units)) : 0;
}

size_t rh_threads_stack_bytes(void)
{
    pthread_attr_t attributes;
    size_t usual = 0;
    pthread_attr_init(&attributes);
    pthread_attr_getstacksize(&attributes, &usual);
    pthread_attr_destroy(&attributes);
    const double asked = fmax(size_in_environment("OMP_STACKSIZE"), size_in_environment("GOMP_STACKSIZE"));
    return (size_t)fmin(fmax(asked, (double)usual), most_stack_bytes);
}

static void *pass_gate(void *gate)
{
    pthread_mutex_lock(gate);
    pthread_mutex_unlock(gate);
    return NULL;
}

/* How many of `count` threads can run side by side. */
static size_t try_threads(size_t count)
{
    pthread_t *threads = calloc(count, sizeof *threads);
    pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, rh_threads_stack_bytes());
    pthread_mutex_lock(&gate);
    size_t started = 0;
    while (threads && started < count && pthread_create(&threads[started], &attributes, pass_gate, &gate) == 0)
        started++;
    pthread_mutex_unlock(&gate);
    for (size_t i = 0; i < started; i++)
        pthread_join(threads[i], NULL);
    pthread_attr_destroy(&attributes);
    free(threads);
    return started;
}

size_t rh_threads_startable(size_t wanted)
{
    const size_t threads = wanted > 1 ? try_threads(PLACES_PER_THREAD * wanted) / PLACES_PER_THREAD : 1;
    return threads > 1 ? threads : 1;
}
