/* The quantum state on the elements of one coordinate. */
#ifndef RH_REFERENCE_LINE_QUANTUM_STATE_H
#define RH_REFERENCE_LINE_QUANTUM_STATE_H

#include "reference/line/line_state.h"

/* `pool` is for scratch. RH_BAD_INPUT if Z is not positive; or, with *problem->too_large set, if it would cost more
 * than the limit. */
rh_status rh_ref_line_quantum_state(const rh_ref_line_task *task, rh_ref_line_state *state, rh_pool *pool,
                                    rh_error *error);

#endif
