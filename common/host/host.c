#include "common/host/host.h"

#include "common/host/blas.h"
#include "common/host/threads.h"

#include <locale.h>
#include <omp.h>
#include <pthread.h>

/* What the first thread of a process usually has. A new thread gets a quarter of it under `ulimit -s unlimited`. */
static const size_t least_stack_bytes = (size_t)8 << 20;

typedef struct {
    const rh_host_task *task;
    locale_t locale;
    rh_status status;
    rh_error *error;
} running_task;

fenv_t rh_host_use_default_arithmetic(void)
{
    fenv_t callers;
    fegetenv(&callers);
    fesetenv(FE_DFL_ENV);
    return callers;
}

/* OpenMP's settings belong to the calling thread alone, and OpenBLAS follows them. */
static rh_status run_here(const rh_host_task *task, rh_error *error)
{
    const int callers_threads = omp_get_max_threads(), callers_dynamic = omp_get_dynamic();
    omp_set_dynamic(false);
    omp_set_num_threads((int)task->context->threads);
    /* Starts the workers before the task can use up the room for their stacks. An empty region would be left out. */
#pragma omp parallel
    {
#pragma omp barrier
    }
    const rh_status status = task->run(task->data, error);
    omp_set_num_threads(callers_threads);
    omp_set_dynamic(callers_dynamic);
    return status;
}

/* A new thread has its parent's floating-point environment, but the process's locale and first OpenMP settings. */
static void *run_on_thread(void *data)
{
    running_task *running = data;
    uselocale(running->locale);
    if (omp_get_max_active_levels() < 1) omp_set_max_active_levels(1);
    running->status = run_here(running->task, running->error);
    return NULL;
}

static rh_status run_apart(const rh_host_task *task, rh_error *error)
{
    running_task running = {.task = task, .locale = uselocale((locale_t)0), .error = error};
    const size_t stack_bytes = rh_threads_stack_bytes();
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack_bytes > least_stack_bytes ? stack_bytes : least_stack_bytes);
    pthread_t thread;
    const bool has_started = pthread_create(&thread, &attributes, run_on_thread, &running) == 0;
    pthread_attr_destroy(&attributes);
    if (!has_started) {
        task->context->threads = 1;
        return run_here(task, error);
    }
    pthread_join(thread, NULL);
    return running.status;
}

static const char *cause_of_fewer(size_t allowed, size_t affordable, size_t startable)
{
    if (startable < affordable) return "the system's limit on threads (ulimit -u) or on their stacks";
    if (affordable < allowed) return "the limit on memory (ulimit -v or -d)";
    return "OMP_THREAD_LIMIT or OMP_MAX_ACTIVE_LEVELS";
}

static rh_status run_with_threads(const rh_host_task *task, rh_error *error)
{
    rh_context *context = task->context;
    const size_t asked = context->threads, allowed = rh_threads_allowed(asked ? asked : rh_threads_default());
    const rh_blas_wish wish = {
        .threads = allowed, .stack_bytes = rh_threads_stack_bytes(), .owns_process = task->owns_process};
    size_t affordable;
    RH_TRY(rh_blas_acquire(wish, &affordable, error));
    const size_t threads = rh_threads_startable(affordable);
    if (threads < asked)
        rh_context_note(context, "using %zu of %zu threads, because of %s", threads, asked,
                        cause_of_fewer(allowed, affordable, threads));
    context->threads = threads;
    const rh_status status = task->owns_process || threads == 1 ? run_here(task, error) : run_apart(task, error);
    rh_blas_release(affordable);
    return status;
}

rh_status rh_host_run(const rh_host_task *task, rh_error *error)
{
    int cancellation; /* a cancelled caller would leave the task running on its stack */
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancellation);
    const fenv_t callers = rh_host_use_default_arithmetic();
    const rh_status status = run_with_threads(task, error);
    fesetenv(&callers);
    pthread_setcancelstate(cancellation, NULL);
    return status;
}
