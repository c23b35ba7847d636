/* Control groups, read from made-up trees of /proc and /sys. */
#include "common/base/cgroup.h"
#include "common/base/file.h"
#include "tests/support/unit.h"

#include <ftw.h>
#include <libgen.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>

#define MOUNTS "proc/self/mountinfo"
#define GROUPS "proc/self/cgroup"
#define DISK "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
#define VERSION_2 DISK "30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"

typedef struct {
    const char *path, *text;
} file;

static void put(FILE *stream, const void *text)
{
    fputs(text, stream);
}

static int remove_one(const char *path, const struct stat *info, int kind, struct FTW *place)
{
    (void)info, (void)kind, (void)place;
    return remove(path);
}

static rh_cgroup_limits read_tree(const file *files)
{
    char root[] = "/tmp/ringhop-cgroup-XXXXXX", path[PATH_MAX], folder[PATH_MAX];
    CU_ASSERT_PTR_NOT_NULL_FATAL(mkdtemp(root));
    for (rh_error error; files->path; files++) {
        snprintf(path, sizeof path, "%s/%s", root, files->path);
        snprintf(folder, sizeof folder, "%s", path);
        CU_ASSERT_EQUAL(rh_file_make_folder(dirname(folder), &error), RH_OK);
        CU_ASSERT_EQUAL(rh_file_write(path, put, files->text, &error), RH_OK);
    }
    const rh_cgroup_limits limits = rh_cgroup_read(root);
    CU_ASSERT_EQUAL(nftw(root, remove_one, 8, FTW_DEPTH | FTW_PHYS), 0);
    return limits;
}
#define READ_TREE(...) read_tree((const file[]){__VA_ARGS__, {0}})

static void the_tightest_group_above_counts_and_no_other(void)
{
    const rh_cgroup_limits limits = READ_TREE(
        {MOUNTS, VERSION_2}, {GROUPS, "0::/slurm/job_7/step_0\n"}, {"sys/fs/cgroup/slurm/memory.max", "9000\n"},
        {"sys/fs/cgroup/slurm/cpu.max", "250000 100000\n"}, {"sys/fs/cgroup/slurm/job_7/memory.max", "5000\n"},
        {"sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n"},
        {"sys/fs/cgroup/slurm/job_7/step_0/cpu.max", "max 100000\n"}, {"sys/fs/cgroup/slurm/job_8/memory.max", "1\n"});
    ASSERT_NEAR(limits.bytes, 5000, 0);
    ASSERT_NEAR(limits.cores, 2.5, 0);
}

static void version_1_has_a_group_for_each_controller(void)
{
    const rh_cgroup_limits limits = READ_TREE(
        {MOUNTS, DISK "31 22 0:27 / /groups/cpuset rw - cgroup cgroup rw,cpuset\n"
                      "32 22 0:28 / /groups/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
                      "33 22 0:29 / /groups/my\\040memory rw - cgroup cgroup rw,memory\n"},
        {GROUPS, "5:cpuset:/other\n4:memory:/a:b/c\n3:cpu,cpuacct:/d/e\n1:name=systemd:/other\n0::/other\n"},
        {"groups/my memory/a:b/memory.limit_in_bytes", "7000\n"},
        {"groups/my memory/a:b/c/memory.limit_in_bytes", "9223372036854771712\n"},
        {"groups/my memory/other/memory.limit_in_bytes", "1\n"}, {"groups/cpu,cpuacct/d/cpu.cfs_quota_us", "25000\n"},
        {"groups/cpu,cpuacct/d/cpu.cfs_period_us", "50000\n"}, {"groups/cpu,cpuacct/d/e/cpu.cfs_quota_us", "-1\n"},
        {"groups/cpu,cpuacct/d/e/cpu.cfs_period_us", "100000\n"});
    ASSERT_NEAR(limits.bytes, 7000, 0);
    ASSERT_NEAR(limits.cores, 0.5, 0);
}

static void a_container_sees_only_its_own_part(void)
{
    const file mounts = {MOUNTS, "33 22 0:29 /docker/ab /m ro - cgroup cgroup rw,memory\n"};
    const file own = {"m/memory.limit_in_bytes", "8000\n"}, inner = {"m/in/memory.limit_in_bytes", "6000\n"};
    const file above = {"m/memory.stat", "cache 1\nhierarchical_memory_limit 3000\nhierarchical_memsw_limit 2\n"};
    ASSERT_NEAR(READ_TREE(mounts, own, inner, {GROUPS, "4:memory:/docker/ab\n"}).bytes, 8000, 0);
    ASSERT_NEAR(READ_TREE(mounts, own, inner, {GROUPS, "4:memory:/docker/ab/in\n"}).bytes, 6000, 0);
    ASSERT_NEAR(READ_TREE(mounts, own, above, {GROUPS, "4:memory:/docker/ab\n"}).bytes, 3000, 0);
    CU_ASSERT(isinf(READ_TREE(mounts, own, {GROUPS, "4:memory:/docker/abc\n"}).bytes));
    ASSERT_NEAR(READ_TREE({"sys/fs/cgroup/memory.max", "4000\n"}).bytes, 4000, 0);
}

static void what_cannot_be_read_is_no_limit(void)
{
    const rh_cgroup_limits limits =
        READ_TREE({MOUNTS, "\n - \n1 - cgroup2 a b\n1 2 3 / /x - cgroup\n" VERSION_2}, {GROUPS, "\n0\n0::/a\n"},
                  {"sys/fs/cgroup/a/memory.max", ""}, {"sys/fs/cgroup/a/cpu.max", "many\n"});
    CU_ASSERT(isinf(limits.bytes) && isinf(limits.cores));
}

const CU_TestInfo unit_tests[] = {
    TEST(the_tightest_group_above_counts_and_no_other), TEST(version_1_has_a_group_for_each_controller),
    TEST(a_container_sees_only_its_own_part), TEST(what_cannot_be_read_is_no_limit), CU_TEST_INFO_NULL};
