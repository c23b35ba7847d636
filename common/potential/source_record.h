/* What has happened to a source since it was opened: how often it was asked, what it said, and whether it has ended the
 * run. Each function here takes NULL, or a source without a record, as one to which nothing happens.
 *
 * A source that has ended the run gives NaN at once, at every point. A solver may take NaN for a wall and go on, so it
 * must look at rh_source_status before it saves or gives anything. */
#ifndef RH_COMMON_POTENTIAL_SOURCE_RECORD_H
#define RH_COMMON_POTENTIAL_SOURCE_RECORD_H

#include "common/potential/source.h"

/* Replaces *source by one that owns it and keeps its record. If memory runs out, it is left as it is. */
rh_status rh_source_add_record(const rh_source **source, rh_error *error);

/* For the source that rh_source_add_record gave: it now has one more owner, who must close it too. */
const rh_source *rh_source_share(const rh_source *source);

/* For a source that is built on another. One that an opener made ends the run through its batch's outcome. */
void rh_source_end(const rh_source *source, rh_status status, const rh_error *error);

/* RH_OK, or how the source has ended the run, with its message. */
rh_status rh_source_status(const rh_source *source, rh_error *error);

/* `status`, unless the source has ended the run, which is then the true cause of whatever came of it. */
rh_status rh_source_overrule(const rh_source *source, rh_status status, rh_error *error);

/* The points at which it has been asked for V: in all, and since this was last taken. */
uint64_t rh_source_evaluations(const rh_source *source);
uint64_t rh_source_take_evaluations(const rh_source *source);

/* From now on it is not asked again for a gradient that it gave lately. That holds for an outside code from the start,
 * and for V alone too. No other thread may be using the source. */
void rh_source_remember(const rh_source *source);

/* None unless V comes from an outside code. It may wait for that code, and fails as rh_source_status does. */
rh_status rh_source_find_marks(const rh_source *source, rh_source_marks *marks, rh_error *error);

/* An outside code may answer a little differently each time. What was built on its answers can be built again, to the
 * bit, from those that it gave while `is_keeping` was set. */
void rh_source_keep_answers(const rh_source *source, bool is_keeping);

typedef struct {
    const void *data;
    size_t bytes;
} rh_kept_answers;

/* They last until the source is next called. */
rh_kept_answers rh_source_kept_answers(const rh_source *source);

/* Takes up those of an earlier process. RH_BAD_INPUT, with no message, if their size cannot be this source's. */
rh_status rh_source_restore_answers(const rh_source *source, rh_kept_answers answers, rh_error *error);

#endif
