/* Reports may come from any thread, so the lock of stderr guards the rh_terminal too. */
#include "common/cli/terminal.h"

#include "common/cli/signals.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static const double first_drawing_seconds = 0.5; /* short runs show no progress at all */
static const double redrawing_seconds = 0.2;     /* slow enough to read */
enum { USUAL_COLUMNS = 80 /* where the terminal does not say */ };

#define ERASE_LINE "\r\033[K"

void rh_terminal_clear(rh_terminal *terminal)
{
    flockfile(stderr);
    if (terminal->line_is_drawn) fputs(ERASE_LINE, stderr);
    terminal->line_is_drawn = false;
    funlockfile(stderr);
}

static void describe_time_left(char *text, size_t size, double seconds)
{
    const double minute = 60, hour = 60 * minute, day = 24 * hour;
    if (!(seconds >= 0 && isfinite(seconds)))
        text[0] = '\0';
    else if (seconds < 2 * minute)
        snprintf(text, size, ", %.0f s left", ceil(seconds));
    else if (seconds < 2 * hour)
        snprintf(text, size, ", %.0f min left", seconds / minute);
    else if (seconds < 2 * day)
        snprintf(text, size, ", %.1f h left", seconds / hour);
    else
        snprintf(text, size, ", %.3g days left", seconds / day);
}

static void draw_progress(const char *stage, double fraction, double seconds_left)
{
    char left[64], figures[96] = "";
    describe_time_left(left, sizeof left, seconds_left);
    if (fraction >= 0) snprintf(figures, sizeof figures, ": %.0f%%%s", floor(100 * fmin(fraction, 1)), left);
    /* A line that wraps could not be erased. */
    struct winsize window;
    const int columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col : USUAL_COLUMNS;
    const int room = columns - 1 - (int)strlen(figures);
    fprintf(stderr, ERASE_LINE "%.*s%s", room > 0 ? room : 0, stage, figures);
}

static void show_progress(void *listener, const char *stage, double fraction, double seconds_left)
{
    rh_terminal *terminal = listener;
    if (!terminal->shows_progress) return;
    flockfile(stderr);
    const double now = rh_seconds();
    if (now >= terminal->next_drawing) {
        draw_progress(stage, fraction, seconds_left);
        terminal->line_is_drawn = true;
        terminal->next_drawing = now + redrawing_seconds;
    }
    funlockfile(stderr);
}

static void show_note(void *listener, bool is_warning, const char *message)
{
    rh_terminal *terminal = listener;
    if (!(is_warning ? terminal->shows_warnings : terminal->shows_notes)) return;
    rh_terminal_clear(terminal);
    fprintf(stderr, "%s%s\n", is_warning ? "warning: " : "", message);
}

void rh_terminal_listen(rh_terminal *terminal, bool quiet, rh_context *context)
{
    const char *kind = getenv("TERM");
    terminal->shows_warnings = true;
    terminal->shows_notes = !quiet;
    terminal->shows_progress = !quiet && isatty(STDERR_FILENO) && !(kind && strcmp(kind, "dumb") == 0);
    terminal->next_drawing = rh_seconds() + first_drawing_seconds;
    context->listener = terminal;
    context->progress = show_progress;
    context->note = show_note;
}

static ssize_t write_results(void *cookie, const char *bytes, size_t count)
{
    rh_terminal *terminal = cookie;
    free(rh_signals_swap_last_words(NULL)); /* they must not follow other results */
    const rh_patience patience = rh_signals_set_patience(RH_PATIENCE_SHORT);
    rh_terminal_clear(terminal);
    for (size_t done = 0; done < count && !terminal->write_error;) {
        const ssize_t written = write(STDOUT_FILENO, bytes + done, count - done);
        if (written >= 0)
            done += (size_t)written;
        else if (errno != EINTR)
            terminal->write_error = errno;
    }
    rh_signals_set_patience(patience);
    return (ssize_t)count;
}

FILE *rh_terminal_open_results(rh_terminal *terminal)
{
    FILE *stream = fopencookie(terminal, "w", (cookie_io_functions_t){.write = write_results});
    if (stream) setvbuf(stream, NULL, _IOLBF, BUFSIZ);
    return stream;
}
