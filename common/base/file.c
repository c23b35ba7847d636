#include "common/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

/* The static functions here give 0, or the errno that says why not. */

enum {
    MAX_LINKS = 40,         /* as Linux follows */
    MAX_DRAFT_NAMES = 1000, /* to pass those of other threads, and of dead processes with the same number */
    DRAFT_NAME_SIZE = PATH_MAX + 64
};

/* Where a path leads. Links are followed, so that their target is replaced and they stay links. */
typedef struct {
    char path[PATH_MAX], folder[PATH_MAX];
    int descriptor; /* for /dev/stdout, /dev/fd/3 and their like; else -1 */
    bool exists;
    struct stat info; /* if it exists */
} destination;

/* The new content, before it takes the destination's name. */
typedef struct {
    int descriptor;
    char name[DRAFT_NAME_SIZE]; /* empty while it has none */
} draft;

static int find_folder(destination *to)
{
    const char *slash = strrchr(to->path, '/');
    char folder[PATH_MAX] = ".";
    if (slash) snprintf(folder, sizeof folder, "%.*s", (int)(slash - to->path) + 1, to->path);
    return realpath(folder, to->folder) ? 0 : errno;
}

static int own_descriptor(const destination *to)
{
    char descriptors[PATH_MAX];
    const char *slash = strrchr(to->path, '/');
    if (!slash || !realpath("/proc/self/fd", descriptors) || strcmp(descriptors, to->folder) != 0) return -1;
    return (int)strtol(slash + 1, NULL, 10);
}

static int follow_link(destination *to)
{
    char target[PATH_MAX];
    const ssize_t length = readlink(to->path, target, sizeof target - 1);
    if (length < 0) return errno;
    target[length] = '\0';
    const bool absolute = target[0] == '/';
    const int needed = snprintf(to->path, PATH_MAX, "%s%s%s", absolute ? "" : to->folder, absolute ? "" : "/", target);
    return needed < PATH_MAX ? 0 : ENAMETOOLONG;
}

static int find_destination(const char *path, destination *to)
{
    *to = (destination){.descriptor = -1};
    if (!*path) return ENOENT;
    if (snprintf(to->path, PATH_MAX, "%s", path) >= PATH_MAX) return ENAMETOOLONG;
    for (int links = 0; links < MAX_LINKS; links++) {
        int cause = find_folder(to);
        if (cause) return cause;
        struct stat info;
        if (lstat(to->path, &info) != 0) return errno == ENOENT ? 0 : errno;
        if (S_ISDIR(info.st_mode)) return EISDIR;
        to->descriptor = own_descriptor(to);
        if (to->descriptor >= 0) return 0;
        if (!S_ISLNK(info.st_mode)) {
            to->exists = true;
            to->info = info;
            return access(to->path, W_OK) == 0 ? 0 : errno; /* a rename would pass over the file's protection */
        }
        cause = follow_link(to);
        if (cause) return cause;
    }
    return ELOOP;
}

/* Devices and pipes can only be written into. */
static bool is_replaceable(const destination *to)
{
    return to->descriptor < 0 && (!to->exists || S_ISREG(to->info.st_mode));
}

/* Gives the draft a free name beside the destination, and creates it if it is not open yet. */
static int name_draft(const destination *to, draft *file)
{
    char self[64];
    snprintf(self, sizeof self, "/proc/self/fd/%d", file->descriptor);
    int cause = EEXIST;
    for (int attempt = 0; attempt < MAX_DRAFT_NAMES && cause == EEXIST; attempt++) {
        snprintf(file->name, sizeof file->name, "%s/.ringhop-%ld-%d.tmp", to->folder, (long)getpid(), attempt);
        if (file->descriptor >= 0) {
            if (linkat(AT_FDCWD, self, AT_FDCWD, file->name, AT_SYMLINK_FOLLOW) == 0) return 0;
        } else {
            file->descriptor = open(file->name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, DEFFILEMODE);
            if (file->descriptor >= 0) return 0;
        }
        cause = errno;
    }
    file->name[0] = '\0';
    return cause;
}

/* Where the file system allows, the draft has no name until it is whole, so that SIGKILL leaves no litter. */
static int open_draft(const destination *to, draft *file)
{
    const bool can_name_later = access("/proc/self/fd", X_OK) == 0;
    file->name[0] = '\0';
    file->descriptor = can_name_later ? open(to->folder, O_WRONLY | O_TMPFILE | O_CLOEXEC, DEFFILEMODE) : -1;
    return file->descriptor >= 0 ? 0 : name_draft(to, file);
}

static void discard_draft(const draft *file)
{
    if (file->descriptor >= 0) close(file->descriptor);
    if (file->name[0]) unlink(file->name);
}

/* Leaves `descriptor` open. */
static int fill(int descriptor, rh_file_writer *writer, const void *data)
{
    const int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    FILE *stream = copy >= 0 ? fdopen(copy, "w") : NULL;
    if (!stream) {
        const int cause = errno;
        if (copy >= 0) close(copy);
        return cause;
    }
    errno = 0;
    writer(stream, data);
    const bool failed = ferror(stream) != 0;
    if (fclose(stream) == 0 && !failed) return 0;
    return errno ? errno : EIO;
}

static int write_in_place(const destination *to, rh_file_writer *writer, const void *data)
{
    if (to->descriptor >= 0) return fill(to->descriptor, writer, data);
    const int descriptor = open(to->path, O_WRONLY | O_CLOEXEC);
    if (descriptor < 0) return errno;
    const int cause = fill(descriptor, writer, data);
    close(descriptor);
    return cause;
}

/* Makes the rename outlast a power cut. Not every file system can, and the file is whole either way. */
static void sync_folder(const char *path)
{
    const int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0) return;
    fsync(folder);
    close(folder);
}

static int replace(const destination *to, rh_file_writer *writer, const void *data)
{
    draft file;
    int cause = open_draft(to, &file);
    if (cause) return cause;
    if (to->exists) fchmod(file.descriptor, to->info.st_mode & ACCESSPERMS); /* some file systems have no modes */
    cause = fill(file.descriptor, writer, data);
    if (!cause && fsync(file.descriptor) != 0 && errno != EINVAL) cause = errno;
    if (!cause && !file.name[0]) cause = name_draft(to, &file);
    if (!cause && rename(file.name, to->path) != 0) cause = errno;
    if (cause) {
        discard_draft(&file);
        return cause;
    }
    close(file.descriptor);
    sync_folder(to->folder);
    return 0;
}

/* So that writing `length` bytes cannot fail half way. After a failure the file is as it was. */
static int make_room(int descriptor, off_t old_length, size_t length)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur < length) return EFBIG;
    const int cause = length ? posix_fallocate(descriptor, 0, (off_t)length) : 0;
    if (cause != ENOSPC && cause != EDQUOT && cause != EFBIG) return 0; /* not every file system can reserve */
    return ftruncate(descriptor, old_length) == 0 ? cause : errno;
}

static int put_bytes(int descriptor, const char *bytes, size_t length)
{
    for (size_t done = 0; done < length;) {
        const ssize_t written = write(descriptor, bytes + done, length - done);
        if (written < 0 && errno != EINTR) return errno;
        if (written > 0) done += (size_t)written;
    }
    if (ftruncate(descriptor, (off_t)length) != 0) return errno;
    return fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
}

/* Keeps the file itself, and touches it only once the content is whole and has its room on the disk. */
static int overwrite(const destination *to, rh_file_writer *writer, const void *data)
{
    char *bytes = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&bytes, &length);
    if (!stream) return ENOMEM;
    writer(stream, data);
    const bool failed = ferror(stream) != 0;
    int cause = fclose(stream) == 0 && !failed ? 0 : ENOMEM;
    const int descriptor = cause ? -1 : open(to->path, O_WRONLY | O_CLOEXEC);
    if (!cause) cause = descriptor < 0 ? errno : make_room(descriptor, to->info.st_size, length);
    if (!cause) cause = put_bytes(descriptor, bytes, length);
    if (descriptor >= 0) close(descriptor);
    free(bytes);
    return cause;
}

/* A file that may be written cannot be replaced if it is a mount point, or its folder is read-only or another's. */
static bool can_only_overwrite(const destination *to, int cause)
{
    return to->exists && (cause == EBUSY || cause == EXDEV || cause == EROFS || cause == EACCES || cause == EPERM);
}

static int write_to(const char *path, bool keeps_hard_links, rh_file_writer *writer, const void *data)
{
    destination to;
    int cause = find_destination(path, &to);
    if (cause) return cause;
    if (!is_replaceable(&to)) return write_in_place(&to, writer, data);
    if (keeps_hard_links && to.exists && to.info.st_nlink > 1) return overwrite(&to, writer, data);
    cause = replace(&to, writer, data);
    return can_only_overwrite(&to, cause) ? overwrite(&to, writer, data) : cause;
}

rh_status rh_file_report(int cause, const char *path, rh_error *error)
{
    if (cause == EPIPE) return RH_FAIL(error, RH_FAILED, "%s", "");
    return cause ? RH_FAIL(error, RH_FAILED, "%s: cannot write: %s", path, strerror(cause)) : RH_OK;
}

rh_status rh_file_write(const char *path, rh_file_writer *writer, const void *data, rh_error *error)
{
    return rh_file_report(write_to(path, true, writer, data), path, error);
}

rh_status rh_file_save(const char *path, rh_file_writer *writer, const void *data, rh_error *error)
{
    return rh_file_report(write_to(path, false, writer, data), path, error);
}

rh_status rh_file_probe(const char *path, rh_error *error)
{
    destination to;
    int cause = find_destination(path, &to);
    if (!cause && is_replaceable(&to)) {
        draft file;
        cause = open_draft(&to, &file);
        discard_draft(&file);
        if (can_only_overwrite(&to, cause)) cause = 0;
    }
    return rh_file_report(cause, path, error);
}

bool rh_file_same(const char *a, const char *b)
{
    destination first, second;
    if (find_destination(a, &first) != 0 || find_destination(b, &second) != 0 || !is_replaceable(&first)) return false;
    if (first.exists && second.exists)
        return first.info.st_dev == second.info.st_dev && first.info.st_ino == second.info.st_ino;
    return strcmp(first.folder, second.folder) == 0 && strcmp(basename(first.path), basename(second.path)) == 0;
}

static int make_one_folder(const char *path)
{
    struct stat info;
    if (mkdir(path, ACCESSPERMS) == 0) return 0;
    const int cause = errno;
    if (stat(path, &info) != 0) return cause;
    return S_ISDIR(info.st_mode) ? 0 : ENOTDIR;
}

rh_status rh_file_make_folder(const char *path, rh_error *error)
{
    char partial[PATH_MAX];
    int cause = snprintf(partial, sizeof partial, "%s", path) < PATH_MAX ? 0 : ENAMETOOLONG;
    for (size_t i = 0; !cause && partial[i]; i++) {
        if (i == 0 || partial[i] != '/') continue;
        partial[i] = '\0';
        cause = make_one_folder(partial);
        partial[i] = '/';
    }
    if (!cause) cause = make_one_folder(partial);
    return cause ? RH_FAIL(error, RH_FAILED, "%s: cannot make this folder: %s", path, strerror(cause)) : RH_OK;
}

void rh_file_csv_text(FILE *stream, const char *text)
{
    /* Spreadsheets take a cell that starts with one of these for a formula, unless an apostrophe comes first. */
    const char first = text[strspn(text, " ")];
    const bool is_formula = first && strchr("=+-@\t\r\n", first);
    if (!is_formula && text[0] != ' ' && !strpbrk(text, "\",;\t\r\n")) {
        fputs(text, stream);
        return;
    }
    fputs(is_formula ? "\"'" : "\"", stream);
    for (const char *letter = text; *letter; letter++) {
        if (*letter == '"') fputc('"', stream);
        fputc(*letter, stream);
    }
    fputc('"', stream);
}
