#include "common/socket/waiting.h"

#include "common/potential/phrases.h"

/* A wait for an answer is reported after these seconds, unless such waits are usual. Each later report comes when the
 * wait has grown by the factor. */
static const double first_report_seconds = 5, report_factor = 3;
/* After a fault, a client that was started along with the faulty one has this long to arrive. */
static const double seconds_after_fault = 5;
static const double seconds_to_speak = 0.5; /* before a new connection is called silent */

void rh_wait_anew(rh_station *station)
{
    station->waits_since = rh_seconds();
    station->next_report = 0;
}

/* Connections that have shown themselves to be clients. */
static size_t count_speakers(const rh_station *station)
{
    size_t count = 0;
    for (const rh_client *client = station->clients; client; client = client->next)
        count += client->dialogue.has_spoken;
    return count;
}

void rh_report_loss(rh_station *station, const rh_client *client, rh_client_news news, const rh_error *fault)
{
    const char *name = station->listener.address->name;
    const bool is_last = client->dialogue.has_spoken && count_speakers(station) == 1;
    if (is_last) rh_wait_anew(station);
    if (news == RH_CLIENT_LEFT) {
        if (client->dialogue.has_spoken)
            rh_context_note(station->context, "%s: %s has left%s", name, client->name,
                            client->order ? ", and its point will be given out again" : "");
        return;
    }
    rh_context_warn(station->context, "%s: dropping %s, which %s", name, client->name, fault->message);
    if (!is_last) return;
    station->last_fault = news == RH_CLIENT_SILENT ? RH_FAILED : RH_BAD_INPUT;
    rh_error_set(&station->last_fault_message, "%s: no client is left: %s %s", name, client->name, fault->message);
}

static const rh_client *longest_at_work(const rh_station *station)
{
    const rh_client *found = NULL;
    for (const rh_client *client = station->clients; client; client = client->next)
        if (client->dialogue.has_spoken && !rh_client_is_idle(client) && (!found || client->heard_at < found->heard_at))
            found = client;
    return found;
}

/* For a station with no client. */
static rh_phrase describe_wait(const rh_station *station)
{
    const size_t atoms = station->system->atoms;
    rh_phrase phrase = {""};
    rh_phrase_append(&phrase, "an i-PI client with %zu atom%s", atoms, atoms == 1 ? "" : "s");
    if (station->listener.address->path) rh_phrase_append(&phrase, " at %s", station->listener.address->path);
    if (station->clients && rh_seconds() - station->clients->heard_at > seconds_to_speak)
        rh_phrase_append(&phrase, "; %s has connected, but is silent", station->clients->name);
    return phrase;
}

rh_status rh_check_wait(rh_station *station, rh_error *error)
{
    const char *name = station->listener.address->name;
    const double seconds = rh_seconds() - station->waits_since;
    if (count_speakers(station) > 0) {
        const double usual = fmax(first_report_seconds, report_factor * station->longest_answer);
        const rh_client *client = seconds > fmax(usual, station->next_report) ? longest_at_work(station) : NULL;
        if (!client) return RH_OK;
        rh_context_note(station->context, "%s: waiting for %s from %s, for %.0f s so far", name,
                        rh_client_has_point(client) ? "forces" : "a status", client->name, seconds);
    } else if (station->last_fault != RH_OK && seconds > fmin(seconds_after_fault, station->timeout)) {
        *error = station->last_fault_message;
        return station->last_fault;
    } else if (seconds > station->timeout) {
        return RH_FAIL(error, RH_FAILED, "%s: timed out after %g s of waiting for %s; --socket-timeout sets that limit",
                       name, station->timeout, describe_wait(station).text);
    } else if (seconds >= station->next_report) {
        rh_context_note(station->context, "%s: waiting for %s", name, describe_wait(station).text);
    } else {
        return RH_OK;
    }
    station->next_report = fmax(first_report_seconds, report_factor * seconds);
    return RH_OK;
}
