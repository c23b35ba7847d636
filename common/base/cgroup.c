/* /proc/self/cgroup names the process's group in each hierarchy, and /proc/self/mountinfo says which part of each
 * hierarchy can be seen where: cgroups(7) and proc(5). */
#include "common/base/cgroup.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The strings lie in a line of mountinfo. */
typedef struct {
    const char *top;         /* the group that is mounted */
    const char *point;       /* where */
    const char *controllers; /* a list with commas in version 1; NULL in version 2 */
} mounted_groups;

static FILE *open_in(const char *folder, const char *name)
{
    char path[PATH_MAX];
    return snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_MAX ? fopen(path, "re") : NULL;
}

/* Infinite for "max" and -1, which are how the two versions say that there is no limit. */
static double limit_in(const char *text, char **end)
{
    const long long number = strtoll(text, end, 10);
    return number > 0 ? (double)number : HUGE_VAL;
}

/* The number after `key` on the first line that starts with it. A second number divides it, as in cpu.max. */
static double read_limit(const char *folder, const char *name, const char *key)
{
    FILE *file = open_in(folder, name);
    if (!file) return HUGE_VAL;
    char line[128];
    bool found = false;
    while (!found && fgets(line, sizeof line, file))
        found = strncmp(line, key, strlen(key)) == 0;
    fclose(file);
    if (!found) return HUGE_VAL;
    char *rest;
    const double limit = limit_in(line + strlen(key), &rest), divisor = limit_in(rest, NULL);
    return isfinite(divisor) ? limit / divisor : limit;
}

static bool lists(const char *list, const char *word)
{
    for (const char *item = list; *item; item += strspn(item, ",")) {
        const size_t length = strcspn(item, ",");
        if (length == strlen(word) && strncmp(item, word, length) == 0) return true;
        item += length;
    }
    return false;
}

static void tighten(rh_cgroup_limits *limits, const char *folder, bool is_version_1)
{
    if (!is_version_1) {
        limits->bytes = fmin(limits->bytes, read_limit(folder, "memory.max", ""));
        limits->cores = fmin(limits->cores, read_limit(folder, "cpu.max", ""));
        return;
    }
    limits->bytes = fmin(limits->bytes, read_limit(folder, "memory.limit_in_bytes", ""));
    /* This one also covers the groups above a container's, which it cannot see. */
    limits->bytes = fmin(limits->bytes, read_limit(folder, "memory.stat", "hierarchical_memory_limit "));
    const double period = read_limit(folder, "cpu.cfs_period_us", "");
    if (isfinite(period)) limits->cores = fmin(limits->cores, read_limit(folder, "cpu.cfs_quota_us", "") / period);
}

/* mountinfo writes a space as \040. */
static const char *unescaped(char *path)
{
    char *to = path;
    for (const char *from = path; *from; from++) {
        const bool is_escape = from[0] == '\\' && strspn(from + 1, "01234567") >= 3;
        *to++ = (char)(is_escape ? (from[1] - '0') << 6 | (from[2] - '0') << 3 | (from[3] - '0') : from[0]);
        if (is_escape) from += 3;
    }
    *to = '\0';
    return path;
}

/* A line is "id parent device top point options [tags] - type source super-options". False unless it shows groups
 * that may limit memory or CPU time. */
static bool parse_mount(char *line, mounted_groups *mount)
{
    char *tail = strstr(line, " - ");
    if (!tail) return false;
    *tail = '\0';
    tail += strlen(" - ");
    for (int field = 0; field < 3; field++)
        strsep(&line, " ");
    char *top = strsep(&line, " "), *point = strsep(&line, " ");
    const char *type = strsep(&tail, " ");
    strsep(&tail, " ");
    const char *options = strsep(&tail, " \n");
    if (!point || !options) return false;
    const bool is_version_1 = strcmp(type, "cgroup") == 0;
    *mount = (mounted_groups){
        .top = unescaped(top), .point = unescaped(point), .controllers = is_version_1 ? options : NULL};
    return is_version_1 ? lists(options, "memory") || lists(options, "cpu") : strcmp(type, "cgroup2") == 0;
}

/* The process's group in the hierarchy of `mount`, from lines "id:controllers:group". */
static bool find_group(const char *root, const mounted_groups *mount, char group[PATH_MAX])
{
    FILE *file = open_in(root, "proc/self/cgroup");
    if (!file) return false;
    char line[PATH_MAX];
    bool found = false;
    while (!found && fgets(line, sizeof line, file)) {
        char *rest = line;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        if (!rest) continue;
        const char *first = strsep(&controllers, ",");
        found = mount->controllers ? lists(mount->controllers, first) : !*first;
        if (found) snprintf(group, PATH_MAX, "%.*s", (int)strcspn(rest, "\n"), rest);
    }
    fclose(file);
    return found;
}

/* What is left of `group` after `top`, or NULL if it is not within it. */
static const char *path_below(const char *top, const char *group)
{
    const size_t length = strcmp(top, "/") == 0 ? 0 : strlen(top);
    if (strncmp(group, top, length) != 0) return NULL;
    const char *rest = group + length;
    return !*rest || (*rest == '/' && strncmp(rest, "/..", strlen("/..")) != 0) ? rest : NULL;
}

static void climb(const char *root, const mounted_groups *mount, rh_cgroup_limits *limits)
{
    char group[PATH_MAX], folder[PATH_MAX];
    const char *below = find_group(root, mount, group) ? path_below(mount->top, group) : NULL;
    if (!below || snprintf(folder, sizeof folder, "%s%s%s", root, mount->point, below) >= PATH_MAX) return;
    const char *const within_mount = folder + strlen(root) + strlen(mount->point);
    for (char *end = folder + strlen(folder); end; end = strrchr(within_mount, '/')) {
        *end = '\0';
        tighten(limits, folder, mount->controllers != NULL);
    }
}

rh_cgroup_limits rh_cgroup_read(const char *root)
{
    rh_cgroup_limits limits = {.bytes = HUGE_VAL, .cores = HUGE_VAL};
    char usual[PATH_MAX]; /* a container's own group, which needs no /proc to be found */
    snprintf(usual, sizeof usual, "%s/sys/fs/cgroup", root);
    tighten(&limits, usual, false);
    FILE *mounts = open_in(root, "proc/self/mountinfo");
    if (!mounts) return limits;
    char *line = NULL;
    size_t size = 0;
    while (getline(&line, &size, mounts) > 0) {
        mounted_groups mount;
        if (parse_mount(line, &mount)) climb(root, &mount, &limits);
    }
    free(line);
    fclose(mounts);
    return limits;
}
