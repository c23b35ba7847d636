#include "common/socket/address.h"

#include "common/import/element_key.h"

#include <stdlib.h>
#include <string.h>
#include <sys/un.h>

enum { HIGHEST_PORT = 65535 };

static const char unix_prefix[] = "unix:";
static const char file_prefix[] = "/tmp/ipi_"; /* clients have it built in */

static rh_status read_place(const char *text, const char *end, rh_socket_address *address, rh_error *error)
{
    rh_span key = {text, end};
    size_t indices[2];
    if (!rh_span_take(&key, "V") || !rh_element_indices(key, indices))
        return RH_FAIL(error, RH_BAD_INPUT, "--socket %.200s: an element is written V00, V01 or V[10,11]", text);
    const bool is_lower = indices[0] > indices[1];
    address->has_place = true;
    address->place = (rh_matrix_place){.row = indices[is_lower], .column = indices[!is_lower]};
    if (address->place.column < RH_MAX_LEVELS) return RH_OK;
    return RH_FAIL(error, RH_BAD_INPUT, "--socket %.200s: the limit is %d levels", text, RH_MAX_LEVELS);
}

static rh_status read_name(const char *text, const char *name, rh_pool *pool, rh_socket_address *address,
                           rh_error *error)
{
    const size_t longest = sizeof((struct sockaddr_un){0}).sun_path - sizeof file_prefix;
    if (!*name || strchr(name, '/') || strlen(name) > longest)
        return RH_FAIL(
            error, RH_BAD_INPUT,
            "--socket %.200s: unix:NAME means the file %sNAME, so give a NAME of 1 to %zu bytes with no slash", text,
            file_prefix, longest);
    address->name = text;
    address->path = rh_pool_printf(pool, "%s%s", file_prefix, name);
    return RH_OK;
}

static rh_status read_port(const char *text, const char *where, rh_pool *pool, rh_socket_address *address,
                           rh_error *error)
{
    const char *colon = strrchr(where, ':'), *digits = colon ? colon + 1 : where;
    if (colon == where || !*digits || digits[strspn(digits, "0123456789")])
        return RH_FAIL(error, RH_BAD_INPUT, "--socket %.200s: give unix:NAME, PORT or HOST:PORT", text);
    const unsigned long port = strtoul(digits, NULL, 10);
    if (port < 1 || port > HIGHEST_PORT)
        return RH_FAIL(error, RH_BAD_INPUT, "--socket %.200s: a port is a number from 1 to %d", text, HIGHEST_PORT);
    const int brackets = colon && *where == '[' && colon[-1] == ']'; /* round an IPv6 address */
    address->host =
        colon ? rh_pool_printf(pool, "%.*s", (int)(colon - where) - 2 * brackets, where + brackets) : "127.0.0.1";
    address->port = rh_pool_printf(pool, "%lu", port);
    address->name = colon ? text : rh_pool_printf(pool, "%.*s%s:%lu", (int)(where - text), text, address->host, port);
    return RH_OK;
}

static rh_status read_address(const char *text, rh_pool *pool, rh_socket_address *address, rh_error *error)
{
    const char *end = text + strcspn(text, "=:"), *where = *end == '=' ? end + 1 : text;
    if (where != text) RH_TRY(read_place(text, end, address, error));
    const bool is_unix = strncmp(where, unix_prefix, strlen(unix_prefix)) == 0;
    RH_TRY(is_unix ? read_name(text, where + strlen(unix_prefix), pool, address, error)
                   : read_port(text, where, pool, address, error));
    return pool->failed ? RH_OUT_OF_MEMORY(error) : RH_OK;
}

static bool is_same_socket(const rh_socket_address *a, const rh_socket_address *b)
{
    if (a->path || b->path) return a->path && b->path && strcmp(a->path, b->path) == 0;
    return strcmp(a->host, b->host) == 0 && strcmp(a->port, b->port) == 0;
}

static rh_status check_pair(const rh_socket_address *a, const rh_socket_address *b, rh_error *error)
{
    const char *fault = NULL;
    if (!a->has_place || !b->has_place)
        fault = "one socket takes any number of clients, and several must each name an element, as in V11=unix:NAME";
    else if (a->place.row == b->place.row && a->place.column == b->place.column)
        fault = "they give the same element; one socket takes any number of clients";
    else if (is_same_socket(a, b))
        fault = "each element needs a socket of its own";
    return fault ? RH_FAIL(error, RH_BAD_INPUT, "--socket %.200s and --socket %.200s: %s", a->name, b->name, fault)
                 : RH_OK;
}

static int by_place(const void *first, const void *second)
{
    const rh_socket_address *one = first, *other = second;
    const rh_matrix_place a = one->place, b = other->place;
    if (a.row != b.row) return a.row < b.row ? -1 : 1;
    return (a.column > b.column) - (a.column < b.column);
}

/* They are sorted, so that the order of the flags means nothing to a checkpoint. */
rh_status rh_read_addresses(const rh_text_list *texts, rh_pool *pool, const rh_socket_address **addresses,
                            rh_error *error)
{
    rh_socket_address *list = RH_NEW(pool, rh_socket_address, texts->count);
    if (!list) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < texts->count; i++) {
        RH_TRY(read_address(texts->items[i], pool, &list[i], error));
        for (size_t earlier = 0; earlier < i; earlier++)
            RH_TRY(check_pair(&list[earlier], &list[i], error));
    }
    qsort(list, texts->count, sizeof *list, by_place);
    *addresses = list;
    return RH_OK;
}
