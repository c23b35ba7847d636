#include "common/socket/client.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

enum { READ_SIZE = 1 << 16 };

/* A client that has begun a message has finished its work, so the rest should come at once. */
static const double seconds_within_message = 10;

rh_client *rh_client_new(int descriptor, bool is_tcp, const rh_client_system *system)
{
    rh_client *client = malloc(sizeof *client);
    if (!client) {
        close(descriptor);
        return NULL;
    }
    *client = (rh_client){.descriptor = descriptor, .is_tcp = is_tcp, .heard_at = rh_seconds()};
    if (rh_dialogue_begin(&client->dialogue, &system->cell, system->atoms) &&
        rh_trial_begin(&client->trial, system->centre, RH_AXES * system->atoms))
        return client;
    rh_client_free(client);
    return NULL;
}

void rh_client_free(rh_client *client)
{
    close(client->descriptor);
    rh_dialogue_free(&client->dialogue);
    rh_trial_free(&client->trial);
    free(client);
}

short rh_client_events(const rh_client *client)
{
    return client->dialogue.sent < client->dialogue.said_count ? POLLIN | POLLOUT : POLLIN;
}

/* Clients write a message in pieces, and TCP holds each back until the last is acknowledged. Without this, that takes
 * 40 ms. The system forgets the setting whenever data passes. */
static void acknowledge_at_once(const rh_client *client)
{
    const int on = 1;
    if (client->is_tcp) setsockopt(client->descriptor, IPPROTO_TCP, TCP_QUICKACK, &on, sizeof on);
}

void rh_client_send(rh_client *client)
{
    rh_dialogue *dialogue = &client->dialogue;
    if (dialogue->sent == dialogue->said_count) return;
    const ssize_t sent =
        send(client->descriptor, dialogue->said + dialogue->sent, dialogue->said_count - dialogue->sent, MSG_NOSIGNAL);
    if (sent <= 0) return;
    dialogue->sent += (size_t)sent;
    client->heard_at = rh_seconds();
}

void rh_client_ask(rh_client *client, const double *point)
{
    rh_dialogue_ask(&client->dialogue, point);
    client->asked_at = client->heard_at = rh_seconds();
    rh_client_send(client);
}

static bool is_closed(ssize_t received)
{
    return received == 0 || (received < 0 && errno != EAGAIN && errno != EINTR);
}

static rh_client_news cut_short(const rh_dialogue *dialogue, const char *how, rh_error *fault)
{
    rh_error_set(fault, "sent a short message: it %s after %zu bytes, where %zu or more were due", how,
                 dialogue->heard_count, dialogue->due);
    return RH_CLIENT_FAULTY;
}

static rh_client_news explain_leaving(const rh_client *client, rh_error *fault)
{
    const rh_dialogue *dialogue = &client->dialogue;
    if (dialogue->heard_count > 0) return cut_short(dialogue, "closed the connection", fault);
    if (client->trial.answers > 0 || !rh_client_has_point(client)) return RH_CLIENT_LEFT;
    rh_error_set(fault,
                 "closed the connection on its first positions, as a client with the wrong atom count does; the case "
                 "has %zu atoms, and the client's own output may say more",
                 dialogue->atoms);
    return RH_CLIENT_FAULTY;
}

rh_client_news rh_client_serve(rh_client *client, rh_error *fault)
{
    unsigned char bytes[READ_SIZE];
    rh_client_send(client);
    acknowledge_at_once(client);
    const ssize_t count = recv(client->descriptor, bytes, sizeof bytes, 0);
    if (is_closed(count)) return explain_leaving(client, fault);
    if (count < 0) return RH_CLIENT_GOES_ON;
    client->heard_at = rh_seconds();
    const rh_hearing hearing = rh_dialogue_hear(&client->dialogue, bytes, (size_t)count, fault);
    if (hearing == RH_HEARD_FAULT) return RH_CLIENT_FAULTY;
    rh_client_send(client);
    return hearing == RH_HEARD_ANSWER ? RH_CLIENT_ANSWERED : RH_CLIENT_GOES_ON;
}

rh_client_news rh_client_check_clock(const rh_client *client, double timeout, double now, rh_error *fault)
{
    const double silence = now - client->heard_at;
    if (client->dialogue.heard_count > 0 && silence > fmin(timeout, seconds_within_message))
        return cut_short(&client->dialogue, "fell silent", fault);
    if (rh_client_is_idle(client) || silence <= timeout) return RH_CLIENT_GOES_ON;
    rh_error_set(fault, "timed out: it was silent for %g s %s; --socket-timeout sets that limit", timeout,
                 rh_client_has_point(client) ? "after it was sent positions" : "when asked for its status");
    return RH_CLIENT_SILENT;
}

void rh_client_dismiss(rh_client *client)
{
    /* In the middle of a message, EXIT would be read as numbers. */
    if (client->dialogue.sent == 0 || client->dialogue.sent == client->dialogue.said_count) {
        rh_dialogue_end(&client->dialogue);
        rh_client_send(client);
    }
    shutdown(client->descriptor, SHUT_WR);
}

bool rh_client_is_gone(const rh_client *client)
{
    unsigned char bytes[READ_SIZE];
    return is_closed(recv(client->descriptor, bytes, sizeof bytes, 0));
}
