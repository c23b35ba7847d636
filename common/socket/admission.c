#include "common/socket/admission.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t mark_count(const rh_client *client)
{
    return 1 + client->trial.dimension;
}

/* mark_count if there is none. */
static size_t first_difference(const rh_station *station, const rh_client *client)
{
    size_t i = 0;
    while (i < mark_count(client) && rh_marks_agree(station->marks[i], client->trial.marks[i]))
        i++;
    return i;
}

bool rh_admit_if_agreeing(rh_station *station, rh_client *client)
{
    if (client->is_trusted) return true;
    if (!station->marks || client->trial.answers == 0 || first_difference(station, client) < mark_count(client))
        return false;
    client->is_trusted = true;
    station->last_fault = RH_OK;
    rh_context_note(station->context, "%s: %s has joined", station->listener.address->name, client->name);
    return true;
}

static bool feels_force(const rh_client *client, size_t atom)
{
    const rh_source_mark *slopes = client->trial.marks + 1 + RH_AXES * atom;
    return slopes[0].value != 0 || slopes[1].value != 0 || slopes[2].value != 0;
}

/* LAMMPS sends back the count that it was sent, with zeros for the atoms that it lacks. */
static void warn_of_missing_atoms(const rh_station *station, const rh_client *client)
{
    size_t felt = station->system->atoms;
    while (felt > 0 && !feels_force(client, felt - 1))
        felt--;
    if (felt > 0 && felt < station->system->atoms)
        rh_context_warn(
            station->context,
            "%s: %s gives no force at all past atom %zu; it may have the wrong atom count, as the case has %zu",
            station->listener.address->name, client->name, felt, station->system->atoms);
}

static rh_status take_marks(rh_station *station, const rh_client *client, rh_error *error)
{
    station->marks = calloc(mark_count(client), sizeof *station->marks);
    if (!station->marks) return RH_OUT_OF_MEMORY(error);
    memcpy(station->marks, client->trial.marks, mark_count(client) * sizeof *station->marks);
    memcpy(station->first_to_pass, client->name, sizeof client->name);
    warn_of_missing_atoms(station, client);
    return RH_OK;
}

static rh_status refuse_other_potential(const rh_station *station, const rh_client *client, rh_error *error)
{
    const size_t i = first_difference(station, client);
    char what[RH_PEER_SIZE] = "energy";
    if (i > 0) snprintf(what, sizeof what, "slope along %c%zu", "xyz"[(i - 1) % RH_AXES], (i - 1) / RH_AXES + 1);
    return RH_FAIL(error, RH_BAD_INPUT,
                   "%s: %s disagrees with %s: at the same positions its %s is %.10g, and the other's is %.10g; all "
                   "clients of a socket must have the same potential",
                   station->listener.address->name, client->name, station->first_to_pass, what,
                   client->trial.marks[i].value, station->marks[i].value);
}

rh_status rh_judge_answer(rh_station *station, rh_client *client, rh_client_news *news, rh_error *fault,
                          rh_error *error)
{
    const rh_trial_state state =
        rh_trial_take(&client->trial, client->dialogue.energy, client->dialogue.gradient, fault);
    if (state == RH_TRIAL_FAILED) *news = RH_CLIENT_FAULTY;
    if (state != RH_TRIAL_PASSED) return RH_OK;
    if (!station->marks) RH_TRY(take_marks(station, client, error));
    return rh_admit_if_agreeing(station, client) ? RH_OK : refuse_other_potential(station, client, error);
}
