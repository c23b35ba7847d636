/* What became of each row in the file of another code's results. No call fails. */
#ifndef RH_COMPARE_CHECK_ROW_ACCOUNT_H
#define RH_COMPARE_CHECK_ROW_ACCOUNT_H

#include <stddef.h>

/* Where several checks see one row, the later of these holds. */
typedef enum { RH_FATE_LEFT_OUT, RH_FATE_JUDGED, RH_FATE_REFUSED } rh_row_fate;
enum { RH_FATE_COUNT = RH_FATE_REFUSED + 1 };

/* Its texts live in the pool of the rh_solvers. */
typedef struct {
    size_t line;
    const char *name; /* its cell for the quantity */
    rh_row_fate fate;
    const char *cause; /* why it is not judged. That of a refusal starts with the place */
    const char *unit;  /* that was applied; "" for none */
} rh_row_entry;

/* Zeroed, it is that of no file. */
typedef struct {
    const char *path;
    rh_row_entry *rows; /* in the order of the file */
    size_t count;
} rh_row_account;

/* The first cause stays. */
static inline void rh_row_settle(rh_row_entry *entry, rh_row_fate fate, const char *cause)
{
    if (fate < entry->fate || (fate == entry->fate && entry->cause)) return;
    entry->fate = fate;
    entry->cause = cause;
}

static inline size_t rh_account_count(const rh_row_account *account, rh_row_fate fate)
{
    size_t count = 0;
    for (size_t i = 0; i < account->count; i++)
        count += account->rows[i].fate == fate;
    return count;
}

#endif
