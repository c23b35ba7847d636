/* A place in the text of a formula. The first error moves it to the end, so that every loop over tokens runs out. */
#ifndef RH_COMMON_FORMULA_TOKEN_CURSOR_H
#define RH_COMMON_FORMULA_TOKEN_CURSOR_H

#include "common/formula/token.h"
#include "common/text/excerpt.h"

typedef struct {
    const rh_excerpt *source;
    rh_error *error;
    bool failed;
    rh_token last, next;
} rh_token_cursor;

/* Stands before the first token. `source` and `error` must outlast it. */
rh_token_cursor rh_cursor_start(const rh_excerpt *source, rh_error *error);

/* The text from the next token on. */
rh_span rh_cursor_unread(const rh_token_cursor *cursor);
/* The text from `start` to the end of the last token. */
rh_span rh_cursor_read_since(const rh_token_cursor *cursor, const char *start);

/* Passes all the text up to `end` as one token, of the kind of the next. */
void rh_cursor_pass(rh_token_cursor *cursor, const char *end);
/* Passes the next token if it is of this kind. */
bool rh_cursor_accept(rh_token_cursor *cursor, rh_token_kind kind);

/* Whether the next token is a comma between two digits. */
bool rh_cursor_is_at_decimal_comma(const rh_token_cursor *cursor);

/* These set `failed`. Only the first failure leaves its message. */
void rh_cursor_fail(rh_token_cursor *cursor, const char *at, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void rh_cursor_refuse_next(rh_token_cursor *cursor);

#endif
