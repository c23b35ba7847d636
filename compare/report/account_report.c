#include "compare/report/account_report.h"

#include "common/base/json.h"
#include "compare/report/budget_json.h"

#include <string.h>

static const char *const fate_names[RH_FATE_COUNT] = {
    [RH_FATE_LEFT_OUT] = "left out", [RH_FATE_JUDGED] = "judged", [RH_FATE_REFUSED] = "refused"};

static bool is_alike(const rh_row_entry *a, const rh_row_entry *b)
{
    if (a->fate != b->fate || a->line + 1 != b->line) return false;
    return a->fate == RH_FATE_JUDGED ? strcmp(a->unit, b->unit) == 0 : strcmp(a->cause, b->cause) == 0;
}

/* A report does not tell where a file lies. */
static const char *without_place(const char *cause, const char *path)
{
    if (strncmp(cause, path, strlen(path)) != 0) return cause;
    cause += strlen(path);
    cause += strspn(cause, ":0123456789");
    return cause + strspn(cause, " ");
}

static void add_rows(rh_page *page, const rh_row_account *account, const rh_row_entry *first, const rh_row_entry *last)
{
    const char *lead = first == last ? rh_words(&page->pool, "line %zu, %s", first->line, first->name)
                                     : rh_words(&page->pool, "lines %zu to %zu", first->line, last->line);
    if (first->fate != RH_FATE_JUDGED)
        rh_page_add_item(page, lead, "%s: %s.", fate_names[first->fate], without_place(first->cause, account->path));
    else if (*first->unit)
        rh_page_add_item(page, lead, "judged, converted from %s.", first->unit);
}

void rh_add_account(rh_page *page, const rh_row_account *account)
{
    const char *slash = strrchr(account->path, '/');
    rh_page_add(page, RH_HEADING, "The rows of %s", slash ? slash + 1 : account->path);
    rh_page_add(page, RH_PARAGRAPH, "%zu row%s: %zu judged, %zu refused, %zu left out.", account->count,
                account->count == 1 ? "" : "s", rh_account_count(account, RH_FATE_JUDGED),
                rh_account_count(account, RH_FATE_REFUSED), rh_account_count(account, RH_FATE_LEFT_OUT));
    const rh_row_entry *const end = account->rows + account->count;
    for (const rh_row_entry *first = account->rows, *last; first < end; first = last + 1) {
        for (last = first; last + 1 < end && is_alike(last, last + 1);)
            last++;
        add_rows(page, account, first, last);
    }
}

const char *rh_account_caveat(const rh_row_account *account, rh_pool *pool)
{
    const size_t others = account->count - rh_account_count(account, RH_FATE_JUDGED);
    if (!others) return "";
    return rh_words(pool, " %zu of the file's %zu rows %s not judged.", others, account->count,
                    others == 1 ? "was" : "were");
}

static json_t *entry_json(const rh_row_account *account, const rh_row_entry *entry)
{
    const bool is_judged = entry->fate == RH_FATE_JUDGED;
    return json_pack("{sI so ss so so}", "line", (json_int_t)entry->line, "quantity", rh_json_text(entry->name),
                     "status", fate_names[entry->fate], "unit", rh_json_text(*entry->unit ? entry->unit : NULL),
                     "cause", rh_json_text(is_judged ? NULL : without_place(entry->cause, account->path)));
}

json_t *rh_account_json(const rh_row_account *account)
{
    json_t *rows = json_array();
    bool fits = true;
    for (size_t i = 0; i < account->count; i++)
        fits &= json_array_append_new(rows, entry_json(account, &account->rows[i])) == 0;
    return rh_json_if_complete(json_pack("{sI sI sI so}", "judged",
                                         (json_int_t)rh_account_count(account, RH_FATE_JUDGED), "refused",
                                         (json_int_t)rh_account_count(account, RH_FATE_REFUSED), "left_out",
                                         (json_int_t)rh_account_count(account, RH_FATE_LEFT_OUT), "rows", rows),
                               fits);
}
