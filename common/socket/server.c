#include "common/socket/server.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    TICK_MILLISECONDS = 50, /* how late a signal or a timeout may be seen */
    SPARE_DESCRIPTORS = 32, /* for checkpoints and results, however many clients come */
    MOST_CLIENTS = 1 << 16
};
/* For clients to read EXIT and close. It is well within what a signal allows the program. */
static const double farewell_seconds = 0.5;

struct rh_server {
    rh_server_setup setup;
    rh_station *stations;
    size_t open_count, most_clients;
    struct pollfd *watched; /* the bell, then each station's entries */
    int bell;               /* wakes the thread */
    pthread_t thread;
    bool has_thread;
    pthread_mutex_t lock; /* for the stations, and all below */
    pthread_cond_t news;
    bool is_stopping;
    uint64_t extra_taken;
    rh_status status;
    rh_error error;
};

/* Gives the count of entries. */
static size_t list_watched(const rh_server *server)
{
    size_t clients = 0, count = 1;
    for (size_t i = 0; i < server->open_count; i++)
        clients += server->stations[i].client_count;
    server->watched[0] = (struct pollfd){.fd = server->bell, .events = POLLIN};
    for (size_t i = 0; i < server->open_count; i++) {
        rh_station_watch(&server->stations[i], clients < server->most_clients, server->watched + count);
        count += 1 + server->stations[i].client_count;
    }
    return count;
}

static size_t count_waits(const rh_server *server)
{
    size_t count = 0;
    for (size_t i = 0; i < server->open_count; i++)
        count += rh_station_waits(&server->stations[i]);
    return count;
}

static rh_status serve_stations(rh_server *server, rh_error *error)
{
    eventfd_t rings;
    if (server->watched[0].revents) eventfd_read(server->bell, &rings);
    const size_t waits = count_waits(server);
    if (waits > 0 && rh_context_stopped(server->setup.context)) return RH_FAIL(error, RH_FAILED, "stopped by a signal");
    const struct pollfd *watched = server->watched + 1;
    for (rh_station *station = server->stations; station < server->stations + server->open_count; station++) {
        const size_t entries = 1 + station->client_count;
        RH_TRY(rh_station_serve(station, watched, error));
        watched += entries;
    }
    if (count_waits(server) < waits) pthread_cond_broadcast(&server->news);
    return RH_OK;
}

static void *run(void *data)
{
    rh_server *server = data;
    pthread_mutex_lock(&server->lock);
    while (!server->is_stopping && server->status == RH_OK) {
        const size_t count = list_watched(server);
        pthread_mutex_unlock(&server->lock);
        const int cause = poll(server->watched, count, TICK_MILLISECONDS) < 0 ? errno : 0;
        pthread_mutex_lock(&server->lock);
        if (cause == 0)
            server->status = serve_stations(server, &server->error);
        else if (cause != EINTR)
            server->status =
                RH_FAIL(&server->error, RH_FAILED, "--socket: cannot wait for clients: %s", strerror(cause));
    }
    pthread_cond_broadcast(&server->news);
    pthread_mutex_unlock(&server->lock);
    return NULL;
}

static size_t most_clients(size_t sockets)
{
    struct rlimit limit;
    const size_t others = SPARE_DESCRIPTORS + 2 * sockets;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur > MOST_CLIENTS) return MOST_CLIENTS;
    return limit.rlim_cur > others + sockets ? limit.rlim_cur - others : sockets;
}

static rh_status open_stations(rh_server *server, const rh_client_system *system, rh_error *error)
{
    const rh_server_setup *setup = &server->setup;
    for (size_t i = 0; i < setup->count; i++) {
        rh_station *station = &server->stations[i];
        *station = (rh_station){.system = system, .context = setup->context, .timeout = setup->timeout};
        RH_TRY(rh_listener_open(&station->listener, &setup->addresses[i], error));
        server->open_count++;
        setup->track_file(i, setup->addresses[i].path);
        if (station->listener.is_public)
            rh_context_warn(setup->context,
                            "%s: the protocol has no password, so whoever can reach this port can send forces",
                            setup->addresses[i].name);
    }
    return RH_OK;
}

static rh_status start(rh_server *server, const rh_client_system *system, rh_error *error)
{
    const size_t count = server->setup.count;
    server->most_clients = most_clients(count);
    server->stations = calloc(count, sizeof *server->stations);
    /* Each station may take one more client in the turn that reaches the limit. */
    server->watched = calloc(1 + 2 * count + server->most_clients, sizeof *server->watched);
    if (!server->stations || !server->watched) return RH_OUT_OF_MEMORY(error);
    if (server->bell < 0) return RH_FAIL(error, RH_FAILED, "--socket: too many files are open");
    RH_TRY(open_stations(server, system, error));
    const int cause = pthread_create(&server->thread, NULL, run, server);
    server->has_thread = cause == 0;
    return cause ? RH_FAIL(error, RH_FAILED, "--socket: cannot start a thread: %s", strerror(cause)) : RH_OK;
}

rh_status rh_server_start(const rh_server_setup *setup, const rh_client_system *system, rh_server **server,
                          rh_error *error)
{
    rh_server *fresh = *server = malloc(sizeof *fresh);
    if (!fresh) return RH_OUT_OF_MEMORY(error);
    *fresh = (rh_server){.setup = *setup, .bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)};
    pthread_mutex_init(&fresh->lock, NULL);
    pthread_cond_init(&fresh->news, NULL);
    const rh_status status = start(fresh, system, error);
    if (status == RH_OK) return RH_OK;
    rh_server_stop(fresh);
    *server = NULL;
    return status;
}

static void see_clients_off(const rh_server *server)
{
    enum { MILLISECONDS_BETWEEN_LOOKS = 2 };
    for (size_t i = 0; i < server->open_count; i++) {
        server->setup.track_file(i, NULL);
        rh_station_dismiss(&server->stations[i]);
    }
    const double deadline = rh_seconds() + farewell_seconds;
    for (size_t left = server->open_count; left > 0;) {
        poll(NULL, 0, MILLISECONDS_BETWEEN_LOOKS);
        left = 0;
        for (size_t i = 0; i < server->open_count; i++) {
            rh_station_release(&server->stations[i], rh_seconds() > deadline);
            left += server->stations[i].client_count;
        }
    }
}

void rh_server_stop(rh_server *server)
{
    if (!server) return;
    if (server->has_thread) {
        pthread_mutex_lock(&server->lock);
        server->is_stopping = true;
        pthread_mutex_unlock(&server->lock);
        eventfd_write(server->bell, 1);
        pthread_join(server->thread, NULL);
    }
    see_clients_off(server);
    if (server->bell >= 0) close(server->bell);
    pthread_cond_destroy(&server->news);
    pthread_mutex_destroy(&server->lock);
    free(server->stations);
    free(server->watched);
    free(server);
}

rh_status rh_server_fill(rh_server *server, rh_order *orders, rh_error *error)
{
    pthread_mutex_lock(&server->lock);
    for (size_t i = 0; i < server->open_count && server->status == RH_OK; i++)
        rh_station_add_order(&server->stations[i], &orders[i]);
    pthread_mutex_unlock(&server->lock);
    eventfd_write(server->bell, 1);

    pthread_mutex_lock(&server->lock);
    for (size_t i = 0; i < server->open_count; i++)
        while (orders[i].missing > 0 && server->status == RH_OK)
            pthread_cond_wait(&server->news, &server->lock);
    const rh_status status = server->status;
    if (status != RH_OK) *error = server->error;
    pthread_mutex_unlock(&server->lock);
    return status;
}

uint64_t rh_server_take_extra(rh_server *server)
{
    pthread_mutex_lock(&server->lock);
    const uint64_t before = server->extra_taken;
    for (size_t i = 0; i < server->open_count; i++)
        if (server->stations[i].extra_evaluations > server->extra_taken)
            server->extra_taken = server->stations[i].extra_evaluations;
    const uint64_t extra = server->extra_taken - before;
    pthread_mutex_unlock(&server->lock);
    return extra;
}

rh_status rh_server_wait_for_marks(rh_server *server, size_t index, const rh_source_mark **marks, rh_error *error)
{
    rh_station *station = &server->stations[index];
    pthread_mutex_lock(&server->lock);
    if (!station->marks) rh_station_want_marks(station);
    while (!station->marks && server->status == RH_OK)
        pthread_cond_wait(&server->news, &server->lock);
    *marks = station->marks;
    const rh_status status = *marks ? RH_OK : server->status;
    if (status != RH_OK) *error = server->error;
    pthread_mutex_unlock(&server->lock);
    return status;
}
