#include "common/socket/station.h"

#include "common/socket/admission.h"
#include "common/socket/waiting.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

/* A client is overdue after this many times the longest answer so far, and at least these seconds. */
static const double overdue_factor = 4, least_overdue_seconds = 2;
static const double deaf_seconds = 1; /* for descriptors or memory to come free */

static size_t dimension_of(const rh_station *station)
{
    return RH_AXES * station->system->atoms;
}

void rh_station_add_order(rh_station *station, rh_order *order)
{
    rh_order **end = &station->orders;
    if (!*end) rh_wait_anew(station);
    while (*end)
        end = &(*end)->next;
    *end = order;
}

void rh_station_want_marks(rh_station *station)
{
    station->wants_marks = true;
    rh_wait_anew(station);
}

size_t rh_station_waits(const rh_station *station)
{
    size_t count = station->wants_marks && !station->marks;
    for (const rh_order *order = station->orders; order; order = order->next)
        count++;
    return count;
}

void rh_station_watch(const rh_station *station, bool has_room, struct pollfd *watched)
{
    const bool listens = has_room && rh_seconds() >= station->deaf_until;
    *watched++ = (struct pollfd){.fd = listens ? station->listener.descriptor : -1, .events = POLLIN};
    for (const rh_client *client = station->clients; client; client = client->next)
        *watched++ = (struct pollfd){.fd = client->descriptor, .events = rh_client_events(client)};
}

/* False if there is none to be had now. */
static bool accept_client(rh_station *station)
{
    char peer[RH_PEER_SIZE];
    const int descriptor = rh_listener_accept(&station->listener, peer);
    if (descriptor < 0 && errno == EAGAIN) return false;
    rh_client *client =
        descriptor < 0 ? NULL : rh_client_new(descriptor, !station->listener.address->path, station->system);
    if (!client) {
        station->deaf_until = rh_seconds() + deaf_seconds;
        return false;
    }
    snprintf(client->name, sizeof client->name, "client %zu (%s)", ++station->connections, peer);
    rh_client **end = &station->clients;
    while (*end)
        end = &(*end)->next;
    *end = client;
    station->client_count++;
    return true;
}

static size_t holders_of(const rh_station *station, const rh_order *order, size_t point)
{
    size_t count = 0;
    for (const rh_client *client = station->clients; client; client = client->next)
        count += client->order == order && client->point == point;
    return count;
}

static void take_back_point(rh_station *station, const rh_client *client)
{
    rh_order *order = client->order;
    if (!order || holders_of(station, order, client->point) > 1) return;
    order->states[client->point] = RH_POINT_WAITS;
    if (client->point < order->first_waiting) order->first_waiting = client->point;
    station->extra_evaluations++;
}

static void remove_client(rh_station *station, rh_client **link)
{
    rh_client *client = *link;
    *link = client->next;
    station->client_count--;
    rh_client_free(client);
}

static void drop_client(rh_station *station, rh_client **link, rh_client_news news, const rh_error *fault)
{
    rh_report_loss(station, *link, news, fault);
    take_back_point(station, *link);
    rh_client_dismiss(*link);
    remove_client(station, link);
}

static void take_answer(rh_station *station, const rh_client *client)
{
    rh_order *order = client->order;
    const size_t point = client->point, dimension = dimension_of(station);
    if (!order) return;
    double *answer = order->answers + point * (1 + dimension);
    answer[0] = client->dialogue.energy;
    memcpy(answer + 1, client->dialogue.gradient, dimension * sizeof *answer);
    order->states[point] = RH_POINT_IS_DONE;
    for (rh_client *other = station->clients; other; other = other->next)
        if (other->order == order && other->point == point) other->order = NULL;
    if (--order->missing > 0) return;
    rh_order **link = &station->orders;
    while (*link != order)
        link = &(*link)->next;
    *link = order->next;
}

static rh_status serve_clients(rh_station *station, const struct pollfd *watched, rh_error *error)
{
    for (rh_client **link = &station->clients; *link; watched++) {
        rh_client *client = *link;
        rh_error fault;
        rh_client_news news = watched->revents ? rh_client_serve(client, &fault)
                                               : rh_client_check_clock(client, station->timeout, rh_seconds(), &fault);
        if (news == RH_CLIENT_ANSWERED) {
            station->longest_answer = fmax(station->longest_answer, rh_seconds() - client->asked_at);
            rh_wait_anew(station);
            if (client->is_trusted)
                take_answer(station, client);
            else
                RH_TRY(rh_judge_answer(station, client, &news, &fault, error));
        }
        if (news == RH_CLIENT_GOES_ON || news == RH_CLIENT_ANSWERED)
            link = &client->next;
        else
            drop_client(station, link, news, &fault);
    }
    return RH_OK;
}

static bool is_overdue(const rh_station *station, const rh_client *client, double now)
{
    return now - client->asked_at > fmax(overdue_factor * station->longest_answer, least_overdue_seconds);
}

static void give(rh_station *station, rh_client *client, rh_order *order, size_t point)
{
    client->order = order;
    client->point = point;
    order->states[point] = RH_POINT_IS_OUT;
    rh_client_ask(client, order->points + point * dimension_of(station));
}

static bool give_waiting_point(rh_station *station, rh_client *client)
{
    for (rh_order *order = station->orders; order; order = order->next) {
        while (order->first_waiting < order->count && order->states[order->first_waiting] != RH_POINT_WAITS)
            order->first_waiting++;
        if (order->first_waiting == order->count) continue;
        give(station, client, order, order->first_waiting);
        return true;
    }
    return false;
}

/* Whichever client answers first is heard. */
static bool give_overdue_point(rh_station *station, rh_client *client, double now)
{
    for (rh_client *late = station->clients; late; late = late->next) {
        if (!late->order || !is_overdue(station, late, now)) continue;
        bool all_are_late = true;
        for (const rh_client *other = station->clients; other; other = other->next)
            all_are_late &=
                other->order != late->order || other->point != late->point || is_overdue(station, other, now);
        if (!all_are_late) continue;
        rh_context_note(station->context, "%s: %s has not answered for %.0f s, so %s gets its point too",
                        station->listener.address->name, late->name, now - late->asked_at, client->name);
        station->extra_evaluations++;
        give(station, client, late->order, late->point);
        return true;
    }
    return false;
}

/* Once one client has passed, the others need only agree with it at the first point. So they wait for that one. */
static bool waits_for_other_trial(const rh_station *station, const rh_client *client, double now)
{
    if (client->trial.answers != 1 || station->marks) return false;
    for (const rh_client *other = station->clients; other; other = other->next) {
        const bool is_ahead = other->trial.answers > 1 || (other->trial.answers == 1 && rh_client_has_point(other));
        if (is_ahead && !is_overdue(station, other, now)) return true;
    }
    return false;
}

static void keep_clients_busy(rh_station *station)
{
    const double now = rh_seconds();
    bool has_work = true;
    for (rh_client *client = station->clients; client; client = client->next) {
        if (!rh_client_is_idle(client)) continue;
        if (rh_admit_if_agreeing(station, client)) {
            has_work = has_work && (give_waiting_point(station, client) || give_overdue_point(station, client, now));
        } else if (!waits_for_other_trial(station, client, now)) {
            station->extra_evaluations++;
            rh_client_ask(client, client->trial.point);
        }
    }
}

rh_status rh_station_serve(rh_station *station, const struct pollfd *watched, rh_error *error)
{
    RH_TRY(serve_clients(station, watched + 1, error));
    if (watched->revents) accept_client(station);
    keep_clients_busy(station);
    return rh_station_waits(station) ? rh_check_wait(station, error) : RH_OK;
}

void rh_station_dismiss(rh_station *station)
{
    for (size_t i = 0; i < SOMAXCONN && accept_client(station); i++)
        continue;
    rh_listener_close(&station->listener);
    station->listener.descriptor = -1;
    for (rh_client *client = station->clients; client; client = client->next)
        rh_client_dismiss(client);
    free(station->marks);
    station->marks = NULL;
}

void rh_station_release(rh_station *station, bool is_all)
{
    for (rh_client **link = &station->clients; *link;) {
        if (rh_client_is_gone(*link) || is_all)
            remove_client(station, link);
        else
            link = &(*link)->next;
    }
}
