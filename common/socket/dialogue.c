#include "common/socket/dialogue.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    HEADER = 12,
    MATRIX = sizeof(double[RH_AXES][RH_AXES]),
    ATOM = RH_AXES * sizeof(double),
    COUNT_AT = HEADER + sizeof(double), /* in FORCEREADY */
    FORCES_AT = COUNT_AT + sizeof(int32_t),
    MOST_EXTRAS = 1 << 24 /* far more than dipoles and charges take; they are read and dropped */
};

/* The bytes of FORCEREADY before its extras. */
static size_t answer_size(const rh_dialogue *dialogue)
{
    return FORCES_AT + ATOM * dialogue->atoms + MATRIX + sizeof(int32_t);
}

static void say(rh_dialogue *dialogue, const void *data, size_t size)
{
    memcpy(dialogue->said + dialogue->said_count, data, size);
    dialogue->said_count += size;
}

static void say_header(rh_dialogue *dialogue, const char *word)
{
    char header[HEADER + 1];
    snprintf(header, sizeof header, "%-*s", HEADER, word);
    say(dialogue, header, HEADER);
}

static void say_number(rh_dialogue *dialogue, size_t number)
{
    say(dialogue, &(int32_t){(int32_t)number}, sizeof(int32_t));
}

static void enter(rh_dialogue *dialogue, rh_dialogue_phase phase)
{
    dialogue->phase = phase;
    dialogue->heard_count = dialogue->sent = dialogue->said_count = 0;
    dialogue->due = HEADER;
}

bool rh_dialogue_begin(rh_dialogue *dialogue, const rh_ipi_cell *cell, size_t atoms)
{
    *dialogue = (rh_dialogue){.cell = cell, .atoms = atoms};
    dialogue->heard = malloc(answer_size(dialogue));
    dialogue->said = malloc((size_t)2 * (HEADER + MATRIX) + sizeof(int32_t) + ATOM * atoms);
    dialogue->gradient = calloc(atoms, ATOM);
    if (!dialogue->heard || !dialogue->said || !dialogue->gradient) return false;
    enter(dialogue, RH_ASKED_STATUS);
    say_header(dialogue, "STATUS");
    return true;
}

void rh_dialogue_free(rh_dialogue *dialogue)
{
    free(dialogue->heard);
    free(dialogue->said);
    free(dialogue->gradient);
}

void rh_dialogue_ask(rh_dialogue *dialogue, const double *point)
{
    enter(dialogue, RH_COMPUTING);
    say_header(dialogue, "POSDATA");
    say(dialogue, dialogue->cell->h, MATRIX);
    say(dialogue, dialogue->cell->inverse, MATRIX);
    say_number(dialogue, dialogue->atoms);
    for (size_t atom = 0; atom < dialogue->atoms; atom++) {
        double sent[RH_AXES];
        rh_ipi_cell_place(dialogue->cell, point + RH_AXES * atom, sent);
        say(dialogue, sent, sizeof sent);
    }
    say_header(dialogue, "STATUS");
}

void rh_dialogue_end(rh_dialogue *dialogue)
{
    enter(dialogue, RH_IDLE);
    say_header(dialogue, "EXIT");
}

#define FAULT(fault, ...) (rh_error_set((fault), __VA_ARGS__), RH_HEARD_FAULT)

static bool header_is(const rh_dialogue *dialogue, const char *word)
{
    const size_t length = strlen(word);
    for (size_t i = length; i < HEADER; i++)
        if (dialogue->heard[i] != ' ') return false;
    return memcmp(dialogue->heard, word, length) == 0;
}

static rh_hearing refuse_header(const rh_dialogue *dialogue, rh_error *fault)
{
    static const char *const expected[] = {[RH_ASKED_STATUS] = "READY or NEEDINIT",
                                           [RH_SENT_INIT] = "READY",
                                           [RH_COMPUTING] = "HAVEDATA",
                                           [RH_SENDING_FORCES] = "FORCEREADY"};
    char shown[HEADER * sizeof "\\x00"] = "";
    size_t length = HEADER, used = 0;
    while (length > 0 && dialogue->heard[length - 1] == ' ')
        length--;
    for (const unsigned char *byte = dialogue->heard; byte < dialogue->heard + length; byte++)
        used +=
            (size_t)snprintf(shown + used, sizeof shown - used, *byte >= ' ' && *byte <= '~' ? "%c" : "\\x%02x", *byte);
    return FAULT(fault, "sent '%s' where the i-PI protocol has %s", shown, expected[dialogue->phase]);
}

/* Any but FORCEREADY, which is the one message that goes on past its header. */
static rh_hearing take_status(rh_dialogue *dialogue, rh_error *fault)
{
    const rh_dialogue_phase phase = dialogue->phase;
    if (phase == RH_COMPUTING && header_is(dialogue, "HAVEDATA")) {
        enter(dialogue, RH_SENDING_FORCES);
        say_header(dialogue, "GETFORCE");
    } else if (phase == RH_ASKED_STATUS && header_is(dialogue, "NEEDINIT")) {
        enter(dialogue, RH_SENT_INIT);
        say_header(dialogue, "INIT");
        say_number(dialogue, 0); /* the bead: a client gets any of them */
        say_number(dialogue, 1);
        say(dialogue, "", 1);
        say_header(dialogue, "STATUS");
    } else if (phase != RH_COMPUTING && header_is(dialogue, "READY")) {
        enter(dialogue, RH_IDLE);
    } else {
        return refuse_header(dialogue, fault);
    }
    dialogue->has_spoken = true;
    return RH_HEARD_NOTHING_NEW;
}

static int32_t number_at(const rh_dialogue *dialogue, size_t place)
{
    int32_t number;
    memcpy(&number, dialogue->heard + place, sizeof number);
    return number;
}

static const char *name_of_fault(double value)
{
    return isnan(value) ? "NaN" : "infinite";
}

static rh_hearing take_answer(rh_dialogue *dialogue, rh_error *fault)
{
    memcpy(&dialogue->energy, dialogue->heard + HEADER, sizeof dialogue->energy);
    if (!isfinite(dialogue->energy)) return FAULT(fault, "sent an energy that is %s", name_of_fault(dialogue->energy));
    for (size_t atom = 0; atom < dialogue->atoms; atom++) {
        double force[RH_AXES], *gradient = dialogue->gradient + RH_AXES * atom;
        memcpy(force, dialogue->heard + FORCES_AT + ATOM * atom, sizeof force);
        rh_ipi_cell_gradient(dialogue->cell, force, gradient);
        if (!isfinite(gradient[0] + gradient[1] + gradient[2]))
            return FAULT(fault, "sent a force on atom %zu that is %s", atom + 1,
                         name_of_fault(fabs(force[0]) + fabs(force[1]) + fabs(force[2])));
    }
    enter(dialogue, RH_ASKED_STATUS);
    say_header(dialogue, "STATUS");
    return RH_HEARD_ANSWER;
}

/* FORCEREADY is read up to each field that tells how it goes on. */
static rh_hearing take_field(rh_dialogue *dialogue, rh_error *fault)
{
    const size_t fixed = answer_size(dialogue);
    if (dialogue->due == HEADER) {
        if (!header_is(dialogue, "FORCEREADY")) return refuse_header(dialogue, fault);
        dialogue->due = FORCES_AT;
    } else if (dialogue->due == FORCES_AT) {
        const int32_t atoms = number_at(dialogue, COUNT_AT);
        if (atoms != (int32_t)dialogue->atoms)
            return FAULT(fault, "has the wrong atom count: it sent forces on %d atoms, and the case has %zu", atoms,
                         dialogue->atoms);
        dialogue->due = fixed;
    } else if (dialogue->due == fixed) {
        const int32_t extras = number_at(dialogue, fixed - sizeof extras);
        if (extras < 0 || extras > MOST_EXTRAS)
            return FAULT(fault, "sent an oversized message: it claims %u bytes of extras, and the limit is %d",
                         (uint32_t)extras, MOST_EXTRAS);
        dialogue->due += (size_t)extras;
    }
    return RH_HEARD_NOTHING_NEW;
}

rh_hearing rh_dialogue_hear(rh_dialogue *dialogue, const unsigned char *bytes, size_t count, rh_error *fault)
{
    if (dialogue->phase == RH_IDLE || dialogue->sent < dialogue->said_count)
        return FAULT(fault, "sent %zu bytes that it was not asked for, as from an oversized message", count);
    while (count > 0 && dialogue->heard_count < dialogue->due) {
        const size_t missing = dialogue->due - dialogue->heard_count, taken = count < missing ? count : missing;
        if (dialogue->heard_count < answer_size(dialogue))
            memcpy(dialogue->heard + dialogue->heard_count, bytes, taken);
        dialogue->heard_count += taken;
        bytes += taken;
        count -= taken;
        if (taken < missing) return RH_HEARD_NOTHING_NEW;
        if (dialogue->phase == RH_SENDING_FORCES && take_field(dialogue, fault) == RH_HEARD_FAULT)
            return RH_HEARD_FAULT;
    }
    if (dialogue->heard_count < dialogue->due) return RH_HEARD_NOTHING_NEW;
    const size_t length = dialogue->due;
    const bool is_answer = dialogue->phase == RH_SENDING_FORCES;
    if (!is_answer && take_status(dialogue, fault) == RH_HEARD_FAULT) return RH_HEARD_FAULT;
    if (count > 0)
        return FAULT(fault, "sent an oversized message: %zu bytes, where %zu were due", length + count, length);
    return is_answer ? take_answer(dialogue, fault) : RH_HEARD_NOTHING_NEW;
}
