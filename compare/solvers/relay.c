#include "compare/solvers/relay.h"

#include <stdio.h>

static void relay_progress(void *listener, const char *stage, double fraction, double seconds_left)
{
    const rh_relay *relay = listener;
    char labelled[RH_MESSAGE_SIZE];
    snprintf(labelled, sizeof labelled, "%s: %s", relay->task->label, stage);
    rh_context_progress(relay->solvers->context, labelled, fraction, seconds_left);
}

/* The sampler's notes repeat settings that the report gives, unless there is a checkpoint to tell of. */
static void relay_note(void *listener, bool is_warning, const char *message)
{
    const rh_relay *relay = listener;
    if (relay->task->is_silent) return;
    if (is_warning)
        rh_context_warn(relay->solvers->context, "%s: %s", relay->task->label, message);
    else if (relay->solvers->checkpoint_folder)
        rh_context_note(relay->solvers->context, "%s: %s", relay->task->label, message);
}

rh_context rh_relay_context(rh_relay *relay)
{
    rh_context context = *relay->solvers->context;
    context.listener = relay;
    context.progress = relay_progress;
    context.note = relay_note;
    return context;
}
