/* What a cell of an MCTDH table may hold: built-in operators, and the labels that a file defines. */
#ifndef RH_COMMON_IMPORT_MCTDH_OPERATORS_H
#define RH_COMMON_IMPORT_MCTDH_OPERATORS_H

#include "common/import/mctdh_parameters.h"

/* Start with the parameters. It points into the file's text. */
typedef struct {
    const rh_mctdh_parameters *parameters;
    rh_names names;
    RH_LIST(struct rh_mctdh_label) list;
} rh_mctdh_labels;

/* Notes a line of a LABELS-SECTION. Its meaning is read only if the Hamiltonian uses it, as it may serve another
 * operator alone. */
rh_status rh_mctdh_label(rh_mctdh_labels *labels, const rh_excerpt *line);

/* The function of the mode `x` that `cell`, a part of `line`, stands for. Refuses any other operator by name. */
rh_status rh_mctdh_function(rh_mctdh_labels *labels, const rh_excerpt *line, rh_span cell, rh_node_id x,
                            rh_node_id *function);

/* Whether the cell is Si&j or Zi&j. The states count from 1, as written. */
bool rh_mctdh_is_electronic(rh_span cell, size_t states[2], bool *is_symmetric);

#endif
