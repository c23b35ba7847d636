/* The keys and values that several kinds of section share. Each function refuses with RH_BAD_INPUT and the place. */
#ifndef RH_COMMON_IMPORT_INI_ENTRIES_H
#define RH_COMMON_IMPORT_INI_ENTRIES_H

#include "common/formula/scope.h"
#include "common/import/ini.h"

/* found[k] becomes the entry for keys[k], or NULL. Refuses any other key, and a key given twice. */
rh_status rh_ini_keys(const rh_section *section, const char *const *keys, const rh_ini_entry **found, rh_error *error);

/* Cuts `value` at its commas outside brackets. Gives the number of parts, and stores the first two. */
size_t rh_ini_split(const rh_excerpt *value, rh_excerpt parts[2]);

/* The same for a value that must have two parts: for a curve's argument, and for its value. */
rh_status rh_ini_pair(const rh_ini_entry *entry, const char *example, rh_excerpt parts[2], rh_error *error);

/* Reads a formula that must be a positive, finite number. */
rh_status rh_ini_positive(rh_scope *scope, const rh_ini_entry *entry, double *value, rh_error *error);
/* Reads "a, b" with a < b. */
rh_status rh_ini_interval(rh_scope *scope, const rh_ini_entry *entry, double *lower, double *upper, rh_error *error);

#endif
