/* The tokens of a formula, as typed or as pasted from a typeset page. */
#ifndef RH_COMMON_FORMULA_TOKEN_H
#define RH_COMMON_FORMULA_TOKEN_H

#include "common/text/span.h"

typedef enum {
    RH_TOKEN_END,
    RH_TOKEN_NUMBER,
    RH_TOKEN_SUPERSCRIPT, /* a whole power, such as ² or ⁻¹ */
    RH_TOKEN_NAME,
    RH_TOKEN_PLUS,
    RH_TOKEN_MINUS,
    RH_TOKEN_TIMES,
    RH_TOKEN_DIVIDE,
    RH_TOKEN_POWER,
    RH_TOKEN_ROOT,
    RH_TOKEN_OPEN,
    RH_TOKEN_CLOSE,
    RH_TOKEN_COMMA,
    RH_TOKEN_OTHER /* one character that has no meaning */
} rh_token_kind;

typedef struct {
    rh_token_kind kind;
    rh_span text;
    double value; /* of a number or a superscript */
} rh_token;

/* Takes the spaces before the token too. */
rh_token rh_token_take(rh_span *rest);

static inline bool rh_token_is_operator(rh_token_kind kind)
{
    return kind >= RH_TOKEN_PLUS && kind <= RH_TOKEN_POWER;
}

#endif
