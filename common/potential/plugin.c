/* Loads and calls a plug-in. include/ringhop.h defines what it must supply. */
#include "common/potential/plugin.h"

#include "include/ringhop.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    rh_source info; /* first, so that a pointer to it is one to the plug-in */
    bool is_thread_safe;
    void *library;
    int (*potential)(int count, const double *points, double *values, double *gradients);
    rh_pool pool;
} rh_plugin;

/* One for all plug-ins: two cases may have opened the same file, and then share its variables. */
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

/* FNV-1a. */
static rh_status fingerprint_file(const char *path, uint64_t *fingerprint, rh_error *error)
{
    struct stat kind;
    if (stat(path, &kind) == 0 && !S_ISREG(kind.st_mode))
        return RH_FAIL(error, RH_BAD_INPUT, "%s: cannot load the plug-in: it is not a file", path);
    FILE *file = fopen(path, "rbe");
    if (!file) return RH_FAIL(error, RH_BAD_INPUT, "%s: cannot load the plug-in: %s", path, strerror(errno));
    *fingerprint = UINT64_C(0xcbf29ce484222325);
    for (int byte; (byte = getc_unlocked(file)) != EOF;)
        *fingerprint = (*fingerprint ^ (uint64_t)byte) * UINT64_C(0x100000001b3);
    fclose(file);
    return RH_OK;
}

/* `function` points at a pointer to a function. */
static rh_status find_function(const rh_plugin *plugin, const char *name, void *function, rh_error *error)
{
    const void *address = dlsym(plugin->library, name);
    if (!address)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: the plug-in does not define %s; see ringhop.h (Fortran needs bind(c))",
                       plugin->info.name, name);
    memcpy(function, &address, sizeof address);
    return RH_OK;
}

static rh_status load(rh_plugin *plugin, rh_error *error)
{
    const char *path = plugin->info.name;
    RH_TRY(fingerprint_file(path, &plugin->info.fingerprint, error));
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

static rh_status start(rh_plugin *plugin, rh_error *error)
{
    rh_source *info = &plugin->info;
    int (*user_start)(rh_user_shape *);
    RH_TRY(find_function(plugin, "rh_user_start", &user_start, error));
    rh_user_shape shape = {.dimension = (int)info->dimension};
    pthread_mutex_lock(&turn);
    const int refusal = user_start(&shape);
    pthread_mutex_unlock(&turn);

    if (refusal) return RH_FAIL(error, RH_BAD_INPUT, "%s: the plug-in's rh_user_start gave %d", info->name, refusal);
    info->dimension = (size_t)shape.dimension;
    info->levels = (size_t)shape.levels;
    info->is_complex = shape.is_complex != 0;
    plugin->is_thread_safe = shape.is_thread_safe != 0;
    return RH_OK;
}

static rh_status copy_names(rh_plugin *plugin, const char *path, const rh_coordinate *coordinates, rh_error *error)
{
    rh_coordinate *copies = RH_NEW(&plugin->pool, rh_coordinate, plugin->info.dimension);
    for (size_t j = 0; copies && j < plugin->info.dimension; j++) {
        copies[j] = coordinates[j];
        copies[j].name = rh_pool_printf(&plugin->pool, "%s", coordinates[j].name);
    }
    plugin->info.coordinates = copies;
    plugin->info.name = rh_pool_printf(&plugin->pool, "%s", path);
    return plugin->pool.failed ? RH_OUT_OF_MEMORY(error) : RH_OK;
}

static rh_point_batch part_of(const rh_source *info, rh_point_batch whole, size_t first, size_t count)
{
    return (rh_point_batch){
        count, whole.points + first * info->dimension, whole.values + first * rh_source_matrix_size(info),
        whole.gradients ? whole.gradients + first * info->dimension * rh_source_matrix_size(info) : NULL};
}

static void fill(const rh_source *info, rh_point_batch b, double value)
{
    for (size_t i = 0; i < b.count * rh_source_matrix_size(info); i++)
        b.values[i] = value;
    for (size_t i = 0; b.gradients && i < b.count * info->dimension * rh_source_matrix_size(info); i++)
        b.gradients[i] = value;
}

static bool call(const rh_plugin *plugin, rh_point_batch b)
{
    fill(&plugin->info, b, 0);
    if (!plugin->is_thread_safe) pthread_mutex_lock(&turn);
    const int failure = plugin->potential((int)b.count, b.points, b.values, b.gradients);
    if (!plugin->is_thread_safe) pthread_mutex_unlock(&turn);
    return failure == 0;
}

static void evaluate(const rh_source *info, const rh_point_batch *batch)
{
    const rh_plugin *plugin = (const rh_plugin *)info;
    const rh_point_batch whole = *batch;
    const size_t count = batch->count;
    /* The plug-in may index its arrays with an int. */
    const size_t most = INT_MAX / (rh_source_matrix_size(info) * (info->dimension + 1));
    for (size_t first = 0; first < count; first += most) {
        const rh_point_batch some = part_of(info, whole, first, count - first < most ? count - first : most);
        if (call(plugin, some)) continue;
        for (size_t k = 0; k < some.count; k++) { /* which points were at fault? */
            const rh_point_batch one = part_of(info, some, k, 1);
            if (!call(plugin, one)) fill(info, one, (double)NAN);
        }
    }
}

static void close_plugin(const rh_source *source)
{
    const rh_plugin *plugin = (const rh_plugin *)source;
    if (plugin->library) dlclose(plugin->library);
    rh_pool pool = plugin->pool; /* the plug-in lies in its own pool */
    rh_pool_free(&pool);
}

static rh_status open_plugin(const void *path, const rh_coordinate *coordinates, size_t dimension,
                             const rh_source **source, rh_error *error)
{
    *source = NULL;
    rh_pool pool = {0};
    rh_plugin *opened = RH_NEW(&pool, rh_plugin, 1);
    if (!opened) return RH_OUT_OF_MEMORY(error);
    opened->pool = pool;
    opened->info = (rh_source){.noun = "plug-in", .dimension = dimension, .evaluate = evaluate, .close = close_plugin};
    rh_status status = copy_names(opened, path, coordinates, error);
    if (status == RH_OK) status = load(opened, error);
    if (status == RH_OK) status = start(opened, error);
    if (status == RH_OK)
        *source = &opened->info;
    else
        close_plugin(&opened->info);
    return status;
}

rh_source_opener rh_plugin_opener(const char *path)
{
    return (rh_source_opener){.open = open_plugin, .argument = path, .flag = "--plugin"};
}
