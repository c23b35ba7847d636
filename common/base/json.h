/* JSON values for what Jansson would refuse. The caller owns each; it is NULL only if memory runs out. */
#ifndef RH_COMMON_BASE_JSON_H
#define RH_COMMON_BASE_JSON_H

#include <jansson.h>

/* NaN becomes null, and the infinities become "inf" and "-inf". */
json_t *rh_json_number(double value);
json_t *rh_json_numbers(const double *values, size_t count);

/* NULL becomes null, and each byte that is not part of valid UTF-8 becomes U+FFFD. */
json_t *rh_json_text(const char *text);

#endif
