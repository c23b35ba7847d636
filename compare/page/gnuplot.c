#include "compare/page/gnuplot.h"

#include "compare/page/gnuplot_script.h"

#include <errno.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* gnuplot's three streams. Nameless files stand in for pipes, so nothing can block. */
enum { SCRIPT = STDIN_FILENO, PICTURE = STDOUT_FILENO, MESSAGES = STDERR_FILENO, STREAMS };

/* `child` is 0 if gnuplot is not installed. */
static rh_status spawn(FILE *const *streams, pid_t *child, rh_error *error)
{
    char program[] = "gnuplot", defaults[] = "--default-settings";
    char *const arguments[] = {program, defaults, NULL};
    posix_spawn_file_actions_t actions;
    if (posix_spawn_file_actions_init(&actions) != 0) return RH_OUT_OF_MEMORY(error);
    int failure = 0;
    for (int i = 0; i < STREAMS && !failure; i++)
        failure = posix_spawn_file_actions_adddup2(&actions, fileno(streams[i]), i);
    if (!failure) failure = posix_spawnp(child, program, &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (failure == ENOENT || failure == EACCES) { /* the second if PATH has a folder that cannot be searched */
        *child = 0;
        return RH_OK;
    }
    return failure ? RH_FAIL(error, RH_FAILED, "gnuplot would not start: %s", strerror(failure)) : RH_OK;
}

static const char *read_back(FILE *stream, rh_pool *pool)
{
    const long size = fseek(stream, 0, SEEK_END) == 0 ? ftell(stream) : -1;
    char *text = size < 0 ? NULL : RH_NEW(pool, char, (size_t)size + 1);
    rewind(stream);
    return text && fread(text, 1, (size_t)size, stream) == (size_t)size ? text : "";
}

static rh_status run(rh_figure *figure, FILE *const *streams, rh_pool *pool, rh_error *error)
{
    rh_write_gnuplot_script(streams[SCRIPT], figure);
    if (fflush(streams[SCRIPT]) != 0 || ferror(streams[SCRIPT]))
        return RH_FAIL(error, RH_FAILED, "cannot write gnuplot's script: %s", strerror(errno));
    rewind(streams[SCRIPT]);
    pid_t child = 0;
    RH_TRY(spawn(streams, &child, error));
    if (!child) return RH_OK;
    int outcome = 0;
    while (waitpid(child, &outcome, 0) < 0 && errno == EINTR) {
    }
    const char *svg = read_back(streams[PICTURE], pool);
    if (!WIFEXITED(outcome) || WEXITSTATUS(outcome) != 0 || !strstr(svg, "</svg>")) {
        const char *messages = read_back(streams[MESSAGES], pool), *cause = strstr(messages, "line ");
        if (!cause) cause = messages;
        return RH_FAIL(error, RH_FAILED, "gnuplot failed on %s: %.*s", figure->name, (int)strcspn(cause, "\n"), cause);
    }
    figure->svg = svg;
    return RH_OK;
}

rh_status rh_figure_draw(rh_figure *figure, rh_pool *pool, rh_error *error)
{
    FILE *streams[STREAMS] = {tmpfile(), tmpfile(), tmpfile()};
    rh_status status = RH_FAILED;
    if (streams[SCRIPT] && streams[PICTURE] && streams[MESSAGES])
        status = run(figure, streams, pool, error);
    else
        rh_error_set(error, "there is no temporary file for gnuplot: %s", strerror(errno));
    for (int i = 0; i < STREAMS; i++)
        if (streams[i]) fclose(streams[i]);
    return status;
}
