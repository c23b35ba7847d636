#include "common/potential/plugin.h"

#include "include/ringhop.h"

#include <dlfcn.h>
#include <errno.h>
#include <fenv.h>
#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    rh_source source; /* first, so that a pointer to it is one to the plug-in */
    bool is_thread_safe;
    void *library;
    int (*potential)(int count, const double *points, double *values, double *gradients);
    rh_pool pool;
} loaded_plugin;

/* Held round each call that is not thread-safe. There is one for all plug-ins, and so for the process: two cases may
 * have opened the same file, and then share its variables. */
static pthread_mutex_t one_at_a_time = PTHREAD_MUTEX_INITIALIZER;

/* A child does not have the thread that held it. */
static void free_turn_in_child(void)
{
    pthread_mutex_init(&one_at_a_time, NULL);
}

__attribute__((constructor)) static void watch_forks(void)
{
    pthread_atfork(NULL, NULL, free_turn_in_child);
}

/* The 64-bit FNV-1a hash of the file's bytes. Checkpoints hold it. */
static rh_status fingerprint_file(const char *path, uint64_t *fingerprint, rh_error *error)
{
    struct stat kind;
    if (stat(path, &kind) == 0 && !S_ISREG(kind.st_mode))
        return RH_FAIL(error, RH_BAD_INPUT, "%s: cannot load the plug-in: it is not a file", path);
    FILE *file = fopen(path, "rbe");
    if (!file) return RH_FAIL(error, RH_BAD_INPUT, "%s: cannot load the plug-in: %s", path, strerror(errno));
    const uint64_t offset_basis = 0xcbf29ce484222325U, prime = 0x100000001b3U;
    *fingerprint = offset_basis;
    for (int byte; (byte = getc_unlocked(file)) != EOF;)
        *fingerprint = (*fingerprint ^ (uint64_t)byte) * prime;
    fclose(file);
    return RH_OK;
}

/* `function` points at a pointer to a function. */
static rh_status find_function(const loaded_plugin *plugin, const char *name, void *function, rh_error *error)
{
    const void *address = dlsym(plugin->library, name);
    if (!address)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: the plug-in does not define %s; see ringhop.h (Fortran needs bind(c))",
                       plugin->source.name, name);
    memcpy(function, &address, sizeof address);
    return RH_OK;
}

static rh_status load(loaded_plugin *plugin, rh_error *error)
{
    const char *path = plugin->source.name;
    RH_TRY(fingerprint_file(path, &plugin->source.fingerprint, error));
    /* Given a bare name, dlopen would search the system's folders. */
    char full_path[PATH_MAX];
    if (!realpath(path, full_path))
        return RH_FAIL(error, RH_BAD_INPUT, "%s: cannot load the plug-in: %s", path, strerror(errno));
    plugin->library = dlopen(full_path, RTLD_NOW | RTLD_LOCAL);
    if (!plugin->library)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: cannot load the plug-in (build it with -shared -fPIC): %s", path,
                       dlerror());

    int (*version)(void);
    RH_TRY(find_function(plugin, "rh_user_version", &version, error));
    const int found = version();
    if (found != RH_PLUGIN_VERSION)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: the plug-in is for version %d of the interface, and this is version %d", path, found,
                       RH_PLUGIN_VERSION);
    return find_function(plugin, "rh_user_potential", &plugin->potential, error);
}

static rh_status start(loaded_plugin *plugin, rh_error *error)
{
    rh_source *source = &plugin->source;
    int (*user_start)(rh_user_shape *);
    RH_TRY(find_function(plugin, "rh_user_start", &user_start, error));
    rh_user_shape shape = {.dimension = (int)source->dimension};
    pthread_mutex_lock(&one_at_a_time);
    const int refusal = user_start(&shape);
    pthread_mutex_unlock(&one_at_a_time);

    if (refusal) return RH_FAIL(error, RH_BAD_INPUT, "%s: the plug-in's rh_user_start gave %d", source->name, refusal);
    source->dimension = (size_t)shape.dimension;
    source->levels = (size_t)shape.levels;
    source->is_complex = shape.is_complex != 0;
    plugin->is_thread_safe = shape.is_thread_safe != 0;
    return RH_OK;
}

static rh_status copy_names(loaded_plugin *plugin, const char *path, const rh_source_space *space, rh_error *error)
{
    plugin->source.coordinates = rh_copy_coordinates(space, &plugin->pool);
    plugin->source.name = rh_pool_printf(&plugin->pool, "%s", path);
    return plugin->pool.failed ? RH_OUT_OF_MEMORY(error) : RH_OK;
}

static rh_point_batch part_of(const rh_source *source, rh_point_batch whole, size_t first, size_t count)
{
    const size_t size = rh_source_matrix_size(source);
    return (rh_point_batch){.count = count,
                            .points = whole.points + first * source->dimension,
                            .values = whole.values + first * size,
                            .gradients = whole.gradients ? whole.gradients + first * source->dimension * size : NULL};
}

static bool call(const loaded_plugin *plugin, rh_point_batch batch)
{
    rh_source_fill(&plugin->source, &batch, 0);
    if (!plugin->is_thread_safe) pthread_mutex_lock(&one_at_a_time);
    const int failure = plugin->potential((int)batch.count, batch.points, batch.values, batch.gradients);
    if (!plugin->is_thread_safe) pthread_mutex_unlock(&one_at_a_time);
    return failure == 0;
}

/* A plug-in that fails does not say at which point. */
static void call_one_by_one(const loaded_plugin *plugin, rh_point_batch batch)
{
    for (size_t k = 0; k < batch.count; k++) {
        const rh_point_batch one = part_of(&plugin->source, batch, k, 1);
        if (!call(plugin, one)) rh_source_fill(&plugin->source, &one, (double)NAN);
    }
}

static void evaluate(const rh_source *source, const rh_point_batch *batch)
{
    const loaded_plugin *plugin = (const loaded_plugin *)source;
    /* The plug-in may index its arrays with an int. */
    const size_t most = INT_MAX / (rh_source_matrix_size(source) * (source->dimension + 1));
    for (size_t first = 0; first < batch->count; first += most) {
        const size_t left = batch->count - first;
        const rh_point_batch part = part_of(source, *batch, first, left < most ? left : most);
        if (call(plugin, part)) continue;
        call_one_by_one(plugin, part);
        batch->outcome->extra_evaluations += part.count;
    }
}

static void close_plugin(const rh_source *source)
{
    const loaded_plugin *plugin = (const loaded_plugin *)source;
    if (plugin->library) dlclose(plugin->library);
    rh_pool pool = plugin->pool; /* the plug-in lies in its own pool */
    rh_pool_free(&pool);
}

static rh_status open_plugin(const void *path, const rh_source_space *space, const rh_source **source, rh_error *error)
{
    *source = NULL;
    rh_pool pool = {0};
    loaded_plugin *opened = RH_NEW(&pool, loaded_plugin, 1);
    if (!opened) return RH_OUT_OF_MEMORY(error);
    opened->pool = pool;
    opened->source =
        (rh_source){.noun = "plug-in", .dimension = space->dimension, .evaluate = evaluate, .close = close_plugin};
    rh_status status = copy_names(opened, path, space, error);
    fenv_t arithmetic; /* a plug-in that was linked with -ffast-math turns on flush-to-zero as it is loaded */
    fegetenv(&arithmetic);
    if (status == RH_OK) status = load(opened, error);
    if (status == RH_OK) status = start(opened, error);
    fesetenv(&arithmetic);
    if (status == RH_OK)
        *source = &opened->source;
    else
        close_plugin(&opened->source);
    return status;
}

rh_source_opener rh_plugin_opener(const char *path)
{
    return (rh_source_opener){.open = open_plugin, .argument = path, .flag = "--plugin"};
}
