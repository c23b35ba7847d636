/* Options are declared once, in tables that serve the command line, case files, --help and the man pages. */
#ifndef RH_COMMON_OPTIONS_OPTIONS_H
#define RH_COMMON_OPTIONS_OPTIONS_H

#include "common/base/status.h"
#include "common/text/span.h"
#include "common/text/spelling.h"

#include <stdbool.h>
#include <stddef.h>

/* An option's name and value as the user wrote them. */
typedef struct {
    const char *name, *value;
    const char *where; /* starts a message about it: "file:line:column", or the flag */
} rh_setting;

enum { RH_MAX_REPEATS = 64 };
typedef struct {
    const char *items[RH_MAX_REPEATS];
    size_t count;
} rh_text_list;

/* The type of the field that an option sets. Numbers are formulas, and may have units. */
typedef enum {
    RH_OPTION_SWITCH,   /* bool; takes no value on the command line */
    RH_OPTION_COUNT,    /* size_t, from `least` to `most` */
    RH_OPTION_SEED,     /* uint64_t, read without rounding */
    RH_OPTION_POSITIVE, /* double, finite and above 0 */
    RH_OPTION_AMOUNT,   /* double, finite and not below 0 */
    RH_OPTION_CHOICE,   /* an enum: the place of the value in `words` */
    RH_OPTION_TEXT,     /* const char *, pointing at the setting's own text */
    RH_OPTION_LIST      /* rh_text_list; may be repeated */
} rh_option_type;

typedef struct {
    const char *name;     /* without the dashes; NULL ends a table. In a file, '_' may stand for '-' */
    const char *argument; /* what --help calls the value; no two flags with FILE here may name one file */
    const char *help;
    rh_option_type type;
    size_t offset;            /* of the field in the table's struct */
    size_t unit_offset;       /* for a real number: of a bool that tells whether it named a unit; 0 for none */
    size_t least, most;       /* for RH_OPTION_COUNT */
    const char *const *words; /* for RH_OPTION_CHOICE; NULL ends them */
    bool allows_auto;         /* "auto" gives NAN for a double and 0 for a count */
    bool allows_inf;          /* "inf" gives INFINITY */
} rh_option;

/* A letter of a name, as a flag spells it. */
static inline char rh_option_letter(char letter)
{
    return (char)(letter == '_' ? '-' : rh_lower(letter));
}

/* NULL if the table has no such option. */
const rh_option *rh_options_find(const rh_option *table, const char *name);

/* Offers the name of each option. */
void rh_options_offer(const rh_option *table, rh_spelling *spelling);
/* Gives RH_BAD_INPUT for a setting that no table has, and names the nearest of those offered to `spelling`. */
rh_status rh_options_refuse_unknown(const rh_setting *setting, const rh_spelling *spelling, rh_error *error);

/* Sets one field of `target`. RH_BAD_INPUT with the nearest name for an unknown one, or with the allowed range for a
 * bad value. A field of text points into the setting's value, which must outlast `target`. */
rh_status rh_options_apply(const rh_option *table, void *target, const rh_setting *setting, rh_error *error);

#endif
