/* A handler may run on any thread, and calls only what is safe there. */
#include "common/cli/signals.h"

#include "common/base/context.h"
#include "common/base/status.h"
#include "common/options/options.h"

#include <poll.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

/* `timeout` and some launchers send one signal both to the process and to its group. Nobody types as fast as this. */
static const double echo_seconds = 0.1;
/* For the last words, if standard output is a full pipe. */
enum { LAST_WORDS_SECONDS = 1 };

/* Signals belong to the whole process, and so does this. */
static struct {
    volatile sig_atomic_t stop;
    _Atomic rh_patience patience;
    _Atomic double first_interrupt; /* by rh_seconds(), or 0 */
    _Atomic(char *) last_words;
    _Atomic(const char *) files[RH_MAX_REPEATS];
} process;

static void handle(int number, void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART | SA_NODEFER};
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

static void write_all(int descriptor, const char *text)
{
    for (size_t left = strlen(text); left > 0;) {
        const ssize_t written = write(descriptor, text, left);
        if (written <= 0) return;
        text += written;
        left -= (size_t)written;
    }
}

static void end_at_once(int number)
{
    (void)number;
    _exit(RH_FAILED);
}

static void remove_files(void)
{
    for (size_t i = 0; i < RH_MAX_REPEATS; i++) {
        const char *path = atomic_exchange(&process.files[i], NULL);
        if (path) unlink(path);
    }
}

static void remove_files_and_die(int number)
{
    remove_files();
    handle(number, SIG_DFL);
    raise(number);
}

void rh_signals_track_file(size_t index, const char *path)
{
    static const int deadly[] = {SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGXCPU}; /* from terminals and batch systems */
    process.files[index] = path;
    for (size_t i = 0; path && i < sizeof deadly / sizeof *deadly; i++) {
        struct sigaction action;
        if (sigaction(deadly[i], NULL, &action) == 0 && action.sa_handler == SIG_DFL)
            handle(deadly[i], remove_files_and_die);
    }
}

static void force_end(int number)
{
    remove_files();
    handle(SIGALRM, end_at_once);
    alarm(LAST_WORDS_SECONDS);
    struct pollfd messages = {.fd = STDERR_FILENO, .events = POLLOUT};
    if (poll(&messages, 1, 0) == 1)
        write_all(STDERR_FILENO, isatty(STDERR_FILENO) ? "\r\033[Kstopped by a signal\n" : "stopped by a signal\n");
    const char *text = atomic_exchange(&process.last_words, NULL);
    if (text) write_all(STDOUT_FILENO, text);
    end_at_once(number);
}

static void count_down(rh_patience patience)
{
    if (patience == RH_PATIENCE_NONE) force_end(0);
    handle(SIGALRM, force_end);
    alarm((unsigned)patience);
}

static void on_signal(int number)
{
    if (number == SIGINT) {
        double first = 0;
        const double now = rh_seconds();
        if (!atomic_compare_exchange_strong(&process.first_interrupt, &first, now) && now - first > echo_seconds)
            force_end(number);
    }
    if (process.stop) return;
    process.stop = number;
    count_down(process.patience);
}

const volatile sig_atomic_t *rh_signals_catch(void)
{
    /* A closed pipe and a limit on file sizes are failed writes like any other. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    handle(SIGINT, on_signal);
    handle(SIGTERM, on_signal);
    sigset_t needed; /* a parent may have left them blocked */
    sigemptyset(&needed);
    sigaddset(&needed, SIGINT);
    sigaddset(&needed, SIGTERM);
    sigaddset(&needed, SIGALRM);
    pthread_sigmask(SIG_UNBLOCK, &needed, NULL);
    return &process.stop;
}

rh_patience rh_signals_set_patience(rh_patience patience)
{
    const rh_patience before = atomic_exchange(&process.patience, patience);
    if (process.stop) count_down(patience);
    return before;
}

char *rh_signals_swap_last_words(char *text)
{
    return atomic_exchange(&process.last_words, text);
}
