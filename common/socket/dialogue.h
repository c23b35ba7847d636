/* The server's side of the i-PI protocol with one client, as bytes in and bytes out. docs/sockets.md has the messages.
 *
 *     STATUS  -> NEEDINIT or READY     INIT, STATUS -> READY     POSDATA, STATUS -> HAVEDATA     GETFORCE -> FORCEREADY
 *
 * A client speaks only when it is asked, so any byte past the end of its message is a fault. */
#ifndef RH_COMMON_SOCKET_DIALOGUE_H
#define RH_COMMON_SOCKET_DIALOGUE_H

#include "common/base/status.h"
#include "common/socket/cell.h"

typedef enum { RH_ASKED_STATUS, RH_SENT_INIT, RH_IDLE, RH_COMPUTING, RH_SENDING_FORCES } rh_dialogue_phase;

typedef struct {
    const rh_ipi_cell *cell;
    size_t atoms;
    rh_dialogue_phase phase;
    bool has_spoken;         /* it has given a valid status, so it is a client and not a stray connection */
    unsigned char *heard;    /* the message under way, without its extras */
    size_t heard_count, due; /* the bytes of it so far, and all that it is known to have */
    unsigned char *said;     /* the caller sends these bytes, from `sent` on, and moves that along */
    size_t sent, said_count;
    double energy, *gradient; /* of the last answer, in the case's frame */
} rh_dialogue;

/* Asks for the client's status. `cell` must outlast it. False if memory runs out; free it even then. */
bool rh_dialogue_begin(rh_dialogue *dialogue, const rh_ipi_cell *cell, size_t atoms);
void rh_dialogue_free(rh_dialogue *dialogue);

/* Asks an idle client for V at `point`. */
void rh_dialogue_ask(rh_dialogue *dialogue, const double *point);

typedef enum { RH_HEARD_NOTHING_NEW, RH_HEARD_ANSWER, RH_HEARD_FAULT } rh_hearing;

/* Takes the bytes of one read. A fault's message follows the client's name, and holds only printable ASCII. After one,
 * the dialogue can only be ended. */
rh_hearing rh_dialogue_hear(rh_dialogue *dialogue, const unsigned char *bytes, size_t count, rh_error *fault);

/* Says EXIT, in place of whatever was still to be sent. */
void rh_dialogue_end(rh_dialogue *dialogue);

#endif
