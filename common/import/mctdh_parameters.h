/* The parameters of an MCTDH operator file, and the arithmetic on them. Each function refuses with the place. */
#ifndef RH_COMMON_IMPORT_MCTDH_PARAMETERS_H
#define RH_COMMON_IMPORT_MCTDH_PARAMETERS_H

#include "common/import/reader.h"

typedef struct {
    double value;
    size_t line;
} rh_mctdh_parameter;

/* Start with the reader. It points into the file's text. */
typedef struct {
    rh_reader *reader;
    rh_names names;
    RH_LIST(rh_mctdh_parameter) list;
    size_t repeats; /* of a name that was already defined */
} rh_mctdh_parameters;

/* Reads a line of a PARAMETER-SECTION. The first definition of a name holds. */
rh_status rh_mctdh_define(rh_mctdh_parameters *parameters, const rh_excerpt *line);
bool rh_mctdh_parameter_value(const rh_mctdh_parameters *parameters, rh_span name, double *value);

/* These take something off the front of `rest`, which is a part of `line`. */
rh_span rh_mctdh_take_name(rh_span *rest); /* empty if there is none */
/* One argument in a [list], where a space ends it. */
rh_status rh_mctdh_take_argument(const rh_mctdh_parameters *parameters, const rh_excerpt *line, rh_span *rest,
                                 double *value);
/* "^r", or else nothing, which gives 1. */
rh_status rh_mctdh_take_exponent(const rh_mctdh_parameters *parameters, const rh_excerpt *line, rh_span *rest,
                                 double *exponent);

/* All of `text` as a term's coefficient: a product, which may hold the imaginary unit. */
rh_status rh_mctdh_coefficient(const rh_mctdh_parameters *parameters, const rh_excerpt *line, rh_span text, double *re,
                               double *im);

#endif
