#include "compare/page/gnuplot.h"

#include "compare/page/gnuplot_script.h"

#include <errno.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* gnuplot's three streams. Nameless files stand in for pipes, so nothing can block. */
enum { SCRIPT = STDIN_FILENO, PICTURE = STDOUT_FILENO, MESSAGES = STDERR_FILENO, STREAMS };

/* A figure takes a few hundredths of a second, and the first one on a new machine some seconds to find the fonts. */
static const double longest_drawing_seconds = 30;
enum { NANOSECONDS_BETWEEN_LOOKS = 1000000 };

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
    if (failure == ENOENT || failure == EACCES) /* the second if PATH has a folder that cannot be searched */
        return RH_FAIL(error, RH_FAILED, "gnuplot is missing: install the package gnuplot-nox");
    return failure ? RH_FAIL(error, RH_FAILED, "gnuplot would not start: %s", strerror(failure)) : RH_OK;
}

static const char *read_back(FILE *stream, rh_pool *pool)
{
    const long size = fseek(stream, 0, SEEK_END) == 0 ? ftell(stream) : -1;
    char *text = size < 0 ? NULL : RH_NEW(pool, char, (size_t)size + 1);
    rewind(stream);
    return text && fread(text, 1, (size_t)size, stream) == (size_t)size ? text : "";
}

/* False if it had to be ended. Where the parent left SIGCHLD ignored there is no status, and the picture must tell. */
static bool wait_for(pid_t child, const rh_context *context, int *outcome)
{
    const double deadline = rh_seconds() + longest_drawing_seconds;
    while (waitpid(child, outcome, WNOHANG) == 0) {
        if (rh_context_stopped(context) || rh_seconds() > deadline) {
            kill(child, SIGKILL);
            waitpid(child, outcome, 0);
            return false;
        }
        nanosleep(&(struct timespec){.tv_nsec = NANOSECONDS_BETWEEN_LOOKS}, NULL);
    }
    return true;
}

static rh_drawing run(rh_figure *figure, FILE *const *streams, const rh_context *context, rh_pool *pool,
                      rh_error *error)
{
    rh_write_gnuplot_script(streams[SCRIPT], figure);
    if (fflush(streams[SCRIPT]) != 0 || ferror(streams[SCRIPT]))
        return RH_FAIL(error, RH_CANNOT_DRAW, "gnuplot's script cannot be written: %s", strerror(errno));
    rewind(streams[SCRIPT]);
    pid_t child = 0;
    int outcome = 0;
    if (spawn(streams, &child, error) != RH_OK) return RH_CANNOT_DRAW;
    if (!wait_for(child, context, &outcome))
        return RH_FAIL(error, RH_CANNOT_DRAW, "gnuplot did not finish %s in %g s", figure->name,
                       longest_drawing_seconds);
    const char *svg = read_back(streams[PICTURE], pool);
    if (!WIFEXITED(outcome) || WEXITSTATUS(outcome) != 0 || !strstr(svg, "</svg>")) {
        const char *messages = read_back(streams[MESSAGES], pool), *cause = strstr(messages, "line ");
        if (!cause) cause = messages + strspn(messages, " \n");
        return RH_FAIL(error, RH_NOT_DRAWN, "gnuplot failed on %s%s%.*s", figure->name, *cause ? ": " : "",
                       (int)strcspn(cause, "\n"), cause);
    }
    figure->svg = svg;
    return RH_DRAWN;
}

rh_drawing rh_figure_draw(rh_figure *figure, const rh_context *context, rh_pool *pool, rh_error *error)
{
    FILE *streams[STREAMS] = {tmpfile(), tmpfile(), tmpfile()};
    rh_drawing outcome = RH_CANNOT_DRAW;
    if (streams[SCRIPT] && streams[PICTURE] && streams[MESSAGES])
        outcome = run(figure, streams, context, pool, error);
    else
        rh_error_set(error, "there is no temporary file for gnuplot: %s", strerror(errno));
    for (int i = 0; i < STREAMS; i++)
        if (streams[i]) fclose(streams[i]);
    return outcome;
}
