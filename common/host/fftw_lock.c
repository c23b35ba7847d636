/* fftw_make_planner_thread_safe is meant for this, but does nothing in a host that links fftw3_omp, whose version of it
 * is empty. FFTW keeps pointers into this file, so libringhop is linked with -z nodelete and outlasts dlclose. */
#include "common/host/fftw_lock.h"

#include <pthread.h>

/* libfftw3 has exported this since 3.3.5, for its own libraries of threads. fftw3.h leaves it out. */
void fftw_set_planner_hooks(void (*before)(void), void (*after)(void));

/* It checks its owner, so a plan of the host's that was begun before the hooks were set cannot release it. */
static pthread_mutex_t planner = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;

static void lock(void)
{
    pthread_mutex_lock(&planner);
}

static void unlock(void)
{
    pthread_mutex_unlock(&planner);
}

/* The child's thread does not count as the owner. */
static void renew_in_child(void)
{
    pthread_mutexattr_t checking;
    pthread_mutexattr_init(&checking);
    pthread_mutexattr_settype(&checking, PTHREAD_MUTEX_ERRORCHECK);
    pthread_mutex_init(&planner, &checking);
    pthread_mutexattr_destroy(&checking);
}

static void set_hooks(void)
{
    fftw_set_planner_hooks(lock, unlock);
    pthread_atfork(lock, unlock, renew_in_child);
}

/* Also run as the library is loaded, which for most hosts is before they have threads that plan. */
__attribute__((constructor)) void rh_fftw_lock_planner(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, set_hooks);
}
