/* Writing files whole or not at all. Each test works in a fresh folder, which it must leave without litter. */
#include "common/base/file.h"
#include "tests/support/unit.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static rh_error error;
static char scratch[64];

static void enter_scratch(void)
{
    snprintf(scratch, sizeof scratch, "/tmp/ringhop-file-XXXXXX");
    CU_ASSERT_FATAL(mkdtemp(scratch) && chdir(scratch) == 0);
}

/* `names` is all that the folder may hold, in an order in which it can be removed. */
static void leave_scratch(const char *const *names)
{
    for (; *names; names++)
        CU_ASSERT_EQUAL(remove(*names), 0);
    CU_ASSERT(chdir("/") == 0 && rmdir(scratch) == 0);
}
#define LEAVE_SCRATCH(...) leave_scratch((const char *const[]){__VA_ARGS__, NULL})

static void put(FILE *stream, const void *text)
{
    fputs(text, stream);
}

static void assert_holds(const char *path, const char *expected)
{
    char text[64] = "";
    const int file = open(path, O_RDONLY);
    CU_ASSERT(read(file, text, sizeof text - 1) >= 0);
    close(file);
    CU_ASSERT_STRING_EQUAL(text, expected);
}

static mode_t mode_of(const char *path)
{
    struct stat info;
    return lstat(path, &info) == 0 ? info.st_mode : 0;
}

static void a_new_file_follows_the_umask_and_an_old_one_keeps_its_mode(void)
{
    enter_scratch();
    umask(027);
    CU_ASSERT_EQUAL(rh_file_write("a", put, "one", &error), RH_OK);
    CU_ASSERT_EQUAL(mode_of("a"), S_IFREG | 0640);
    chmod("a", 0604);
    CU_ASSERT_EQUAL(rh_file_write("a", put, "2", &error), RH_OK);
    CU_ASSERT_EQUAL(mode_of("a"), S_IFREG | 0604);
    assert_holds("a", "2");
    LEAVE_SCRATCH("a");
}

static void links_stay_links(void)
{
    enter_scratch();
    CU_ASSERT_EQUAL(rh_file_make_folder("x/y/", &error), RH_OK);
    CU_ASSERT(symlink("x/hop", "link") == 0 && symlink("y/target", "x/hop") == 0 && symlink("loop", "loop") == 0);
    CU_ASSERT_EQUAL(rh_file_write("link", put, "new", &error), RH_OK);
    CU_ASSERT_EQUAL(rh_file_write("link", put, "again", &error), RH_OK);
    CU_ASSERT(S_ISLNK(mode_of("link")) && S_ISLNK(mode_of("x/hop")));
    assert_holds("x/y/target", "again");
    CU_ASSERT_EQUAL(rh_file_write("loop", put, "", &error), RH_FAILED);
    LEAVE_SCRATCH("link", "loop", "x/hop", "x/y/target", "x/y", "x");
}

static void hard_links_show_new_results_but_keep_saved_work(void)
{
    enter_scratch();
    CU_ASSERT(rh_file_write("a", put, "the longest", &error) == RH_OK && link("a", "b") == 0 && symlink("a", "c") == 0);
    CU_ASSERT(rh_file_same("a", "b") && rh_file_same("c", "b"));
    CU_ASSERT_EQUAL(rh_file_write("a", put, "short", &error), RH_OK);
    assert_holds("b", "short");
    CU_ASSERT_EQUAL(rh_file_write("c", put, "longer one", &error), RH_OK);
    assert_holds("b", "longer one");
    CU_ASSERT_EQUAL(rh_file_save("a", put, "saved", &error), RH_OK);
    assert_holds("a", "saved");
    assert_holds("b", "longer one");
    LEAVE_SCRATCH("a", "b", "c");
}

/* Stands in for the system's, and answers for a file named "mounted" as it would for a mount point. */
int rename(const char *old, const char *new)
{
    if (strcmp(new, "mounted") != 0 || access(new, F_OK) != 0) return renameat(AT_FDCWD, old, AT_FDCWD, new);
    errno = EBUSY;
    return -1;
}

static void a_file_that_cannot_be_replaced_is_overwritten(void)
{
    enter_scratch();
    CU_ASSERT_EQUAL(rh_file_write("mounted", put, "the first", &error), RH_OK);
    CU_ASSERT_EQUAL(rh_file_write("mounted", put, "second", &error), RH_OK);
    assert_holds("mounted", "second");
    CU_ASSERT_EQUAL(rh_file_save("mounted", put, "and the third", &error), RH_OK);
    assert_holds("mounted", "and the third");
    LEAVE_SCRATCH("mounted");
}

static void pipes_and_open_descriptors_are_written_into(void)
{
    enter_scratch();
    const int log = open("log", O_WRONLY | O_CREAT, 0600);
    char path[32], text[8] = "";
    snprintf(path, sizeof path, "/dev/fd/%d", log);
    CU_ASSERT(write(log, "a", 1) == 1 && rh_file_write(path, put, "b", &error) == RH_OK && write(log, "c", 1) == 1);
    close(log);
    assert_holds("log", "abc");

    CU_ASSERT_EQUAL(mkfifo("pipe", 0600), 0);
    const int reader = open("pipe", O_RDONLY | O_NONBLOCK);
    CU_ASSERT_EQUAL(rh_file_write("pipe", put, "flow", &error), RH_OK);
    CU_ASSERT(read(reader, text, sizeof text - 1) == 4 && S_ISFIFO(mode_of("pipe")));
    close(reader);
    LEAVE_SCRATCH("log", "pipe");
}

static void a_failed_write_keeps_the_old_file(void)
{
    enter_scratch();
    CU_ASSERT_EQUAL(rh_file_write("a", put, "old", &error), RH_OK);
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){4, usual.rlim_max});
    const rh_status status = rh_file_write("a", put, "more than there is room for", &error);
    setrlimit(RLIMIT_FSIZE, &usual);
    CU_ASSERT_EQUAL(status, RH_FAILED);
    ASSERT_CONTAINS(error.message, "a: cannot write: File too large");
    assert_holds("a", "old");
    LEAVE_SCRATCH("a");
}

static void put_and_die(FILE *stream, const void *text)
{
    fputs(text, stream);
    fflush(stream);
    raise(SIGKILL);
}

static void a_killed_writer_keeps_the_old_file(void)
{
    enter_scratch();
    CU_ASSERT_EQUAL(rh_file_write("a", put, "old", &error), RH_OK);
    const pid_t child = fork();
    if (child == 0) _exit((int)rh_file_write("a", put_and_die, "half", &error));
    int ending = 0;
    CU_ASSERT(waitpid(child, &ending, 0) == child && WIFSIGNALED(ending));
    assert_holds("a", "old");
    char draft[64]; /* it is left only on file systems that have no nameless files */
    snprintf(draft, sizeof draft, ".ringhop-%ld-0.tmp", (long)child);
    remove(draft);
    LEAVE_SCRATCH("a");
}

static void a_probe_finds_faults_and_changes_nothing(void)
{
    enter_scratch();
    CU_ASSERT_EQUAL(rh_file_write("a", put, "old", &error), RH_OK);
    CU_ASSERT(rh_file_probe("a", &error) == RH_OK && rh_file_probe("b", &error) == RH_OK);
    assert_holds("a", "old");
    const char *const faults[][2] = {{"", "No such"}, {"none/a", "No such"}, {".", "Is a dir"}, {"a/b", "Not a dir"}};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        CU_ASSERT_EQUAL(rh_file_probe(faults[i][0], &error), RH_FAILED);
        ASSERT_CONTAINS(error.message, faults[i][1]);
    }
    CU_ASSERT_EQUAL(rh_file_make_folder("a", &error), RH_FAILED);
    CU_ASSERT_EQUAL(rh_file_make_folder("a/b", &error), RH_FAILED);
    CU_ASSERT_EQUAL(rh_file_make_folder(scratch, &error), RH_OK);
    LEAVE_SCRATCH("a");
}

static void csv_text_is_never_a_formula(void)
{
    const char *const fields[][2] = {{"plain_name", "plain_name"},
                                     {"", ""},
                                     {"a,b", "\"a,b\""},
                                     {"say \"x\"", "\"say \"\"x\"\"\""},
                                     {"=1+1", "\"'=1+1\""},
                                     {" @x", "\"' @x\""},
                                     {"-a", "\"'-a\""},
                                     {"a\nb", "\"a\nb\""}};
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        char text[32] = "";
        FILE *stream = fmemopen(text, sizeof text, "w");
        rh_file_csv_text(stream, fields[i][0]);
        fclose(stream);
        CU_ASSERT_STRING_EQUAL(text, fields[i][1]);
    }
}

const CU_TestInfo unit_tests[] = {TEST(a_new_file_follows_the_umask_and_an_old_one_keeps_its_mode),
                                  TEST(links_stay_links),
                                  TEST(hard_links_show_new_results_but_keep_saved_work),
                                  TEST(a_file_that_cannot_be_replaced_is_overwritten),
                                  TEST(pipes_and_open_descriptors_are_written_into),
                                  TEST(a_failed_write_keeps_the_old_file),
                                  TEST(a_killed_writer_keeps_the_old_file),
                                  TEST(a_probe_finds_faults_and_changes_nothing),
                                  TEST(csv_text_is_never_a_formula),
                                  CU_TEST_INFO_NULL};
