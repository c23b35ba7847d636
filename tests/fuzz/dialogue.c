/* The server's side of the i-PI protocol, on any bytes from a client with two atoms. The input is a row of reads, each
 * a byte for its length and then its content. Whatever comes as an answer goes to the client's trial. */
#include "tests/fuzz/target.h"

#include "common/socket/dialogue.h"
#include "common/socket/trial.h"

enum { ATOMS = 2, DIMENSION = RH_AXES * ATOMS };

/* False once the client would be dropped or trusted. */
static bool take_read(rh_dialogue *dialogue, rh_trial *trial, const uint8_t *bytes, size_t count)
{
    rh_error fault = {""};
    if (dialogue->phase == RH_IDLE) rh_dialogue_ask(dialogue, trial->point);
    dialogue->sent = dialogue->said_count;
    const rh_hearing hearing = rh_dialogue_hear(dialogue, bytes, count, &fault);
    if (hearing == RH_HEARD_FAULT) REQUIRE(fault.message[0]);
    for (const char *c = fault.message; *c; c++)
        REQUIRE(*c >= ' ' && *c <= '~');
    if (hearing != RH_HEARD_ANSWER) return hearing != RH_HEARD_FAULT;

    REQUIRE(isfinite(dialogue->energy));
    for (size_t j = 0; j < DIMENSION; j++)
        REQUIRE(isfinite(dialogue->gradient[j]));
    const rh_trial_state state = rh_trial_take(trial, dialogue->energy, dialogue->gradient, &fault);
    for (size_t j = 0; j < DIMENSION; j++)
        REQUIRE(isfinite(trial->point[j]) && isfinite(trial->marks[j].noise));
    return state == RH_TRIAL_GOES_ON;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const double geometry[DIMENSION] = {0, 0, 0, 0, 0, 2};
    rh_ipi_cell cell;
    rh_dialogue dialogue;
    rh_trial trial;
    REQUIRE(rh_ipi_cell_make(&cell, &(rh_atoms){.count = ATOMS, .geometry = geometry}));
    REQUIRE(rh_dialogue_begin(&dialogue, &cell, ATOMS) && rh_trial_begin(&trial, geometry, DIMENSION));
    for (size_t at = 0; at + 1 < size; at += 2 + (size_t)data[at]) {
        const size_t wanted = 1 + (size_t)data[at], left = size - at - 1;
        if (!take_read(&dialogue, &trial, data + at + 1, wanted < left ? wanted : left)) break;
    }
    rh_dialogue_end(&dialogue);
    rh_dialogue_free(&dialogue);
    rh_trial_free(&trial);
    return 0;
}
