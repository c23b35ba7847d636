/* What the tests of tabulated curves share: a case whose curve f comes from a file of a given text. */
#ifndef RH_TESTS_TABLES_H
#define RH_TESTS_TABLES_H

#include "tests/support/reading.h"

#include <unistd.h>

#define USE "[potential]\nV00 = f(x)"

/* `keys` go in the section [curve f], whose file has this name and holds `table`; `rest` follows the mass of x. */
static inline reading with_file(const char *name, const char *table, const char *keys, const char *rest)
{
    char folder[] = "/tmp/ringhop curve #XXXXXX", path[128], text[1024];
    CU_ASSERT_FATAL(mkdtemp(folder) != NULL);
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "w");
    CU_ASSERT_FATAL(file && fputs(table, file) >= 0 && fclose(file) == 0);
    snprintf(text, sizeof text, "[curve f]\nfile = \"%s\"\n%s\n" LINE "%s", path + strlen("/tmp/"), keys, rest);
    const reading r = read_with("/tmp/a.ini", text, (rh_case_overrides){0});
    unlink(path);
    rmdir(folder);
    return r;
}

static inline reading with_table(const char *table, const char *keys, const char *rest)
{
    return with_file("t.dat", table, keys, rest);
}

#endif
