/* Preloaded into a venue and its children, it keeps what each file and folder held at its last sync.
 *
 * SHIM_DISK    the folder to watch
 * SHIM_SYNCED  where to keep it: INODE.data for a file, and INODE.names for a folder
 * SHIM_TRAP    "ACTION COUNT ENDING": at a process's COUNTth sync of a path that ends so, `before` and `after` kill
 *              the venue and that process, and `fail` gives EIO
 *
 * It watches syncs and not writes, so whatever it misses counts as lost. A `pwrite` with O_DSYNC is a sync of the bytes
 * that it writes, and of no others.
 */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static char *kept(char *path, ino_t inode, const char *ending) {
    snprintf(path, PATH_MAX, "%s/%lu.%s", getenv("SHIM_SYNCED"), (unsigned long)inode, ending);
    return path;
}

/* A second link keeps the inode's number from being given to another file. */
static void pin(int folder, const char *name, ino_t inode) {
    char path[PATH_MAX];
    linkat(folder, name, AT_FDCWD, kept(path, inode, "pin"), AT_SYMLINK_FOLLOW);
}

static void list_names(int out, const char *source) {
    DIR *folder = opendir(source);
    struct stat status;
    for (struct dirent *entry; (entry = readdir(folder));) {
        if (entry->d_name[0] == '.' || fstatat(dirfd(folder), entry->d_name, &status, 0)) continue;
        pin(dirfd(folder), entry->d_name, status.st_ino);
        dprintf(out, "%s %lu %s\n", S_ISDIR(status.st_mode) ? "folder" : "file", (unsigned long)status.st_ino,
                entry->d_name);
    }
    closedir(folder);
}

static void keep(int descriptor, const char *source) {
    char unfinished[PATH_MAX], finished[PATH_MAX];
    struct stat status;
    fstat(descriptor, &status);
    int out = open(kept(unfinished, gettid(), "part"), O_WRONLY | O_CREAT | O_TRUNC, 0600);
    if (S_ISDIR(status.st_mode)) {
        list_names(out, source);
    } else {
        pin(AT_FDCWD, source, status.st_ino);
        /* Closing a second descriptor would drop SQLite's locks, so its own is read. */
        int readable = (fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_WRONLY;
        int in = readable ? descriptor : open(source, O_RDONLY);
        for (off_t at = 0; at < status.st_size && sendfile(out, in, &at, status.st_size - at) > 0;) continue;
        if (!readable) close(in);
    }
    close(out);
    if (rename(unfinished, kept(finished, status.st_ino, S_ISDIR(status.st_mode) ? "names" : "data"))) abort();
}

static void keep_part(int descriptor, const void *data, size_t size, off_t offset) {
    char path[PATH_MAX];
    struct stat status;
    fstat(descriptor, &status);
    int out = open(kept(path, status.st_ino, "data"), O_WRONLY | O_CREAT, 0600);
    if (syscall(SYS_pwrite64, out, data, size, offset) != (long)size) abort();
    close(out);
}

static char trap_at(const char *path) {
    static int seen;
    char action[8], ending[64] = "";
    int count;
    const char *trap = getenv("SHIM_TRAP");
    if (!trap || sscanf(trap, "%7s %d %63s", action, &count, ending) < 2 || strlen(path) < strlen(ending)) return 0;
    return !strcmp(path + strlen(path) - strlen(ending), ending) && ++seen == count ? action[0] : 0;
}

static void die(void) {
    kill(getsid(0), SIGKILL); /* the venue leads a session of its own */
    raise(SIGKILL);
}

static int is_watched(int descriptor, char source[32], char path[PATH_MAX]) {
    const char *disk = getenv("SHIM_DISK");
    snprintf(source, 32, "/proc/self/fd/%d", descriptor);
    return disk && readlink(source, path, PATH_MAX - 1) >= 0 && !strncmp(path, disk, strlen(disk));
}

static int watched_sync(long call, int descriptor) {
    char source[32], path[PATH_MAX] = "";
    if (!is_watched(descriptor, source, path)) return syscall(call, descriptor);
    char action = trap_at(path);
    if (action == 'f') return errno = EIO, -1;
    if (action == 'b') die();
    if (syscall(call, descriptor)) return -1;
    keep(descriptor, source);
    if (action == 'a') die();
    return 0;
}

int fsync(int descriptor) { return watched_sync(SYS_fsync, descriptor); }

int fdatasync(int descriptor) { return watched_sync(SYS_fdatasync, descriptor); }

ssize_t pwrite64(int descriptor, const void *data, size_t size, off64_t offset) {
    char source[32], path[PATH_MAX] = "";
    ssize_t written = syscall(SYS_pwrite64, descriptor, data, size, offset);
    if (written < 0 || !(fcntl(descriptor, F_GETFL) & O_DSYNC) || !is_watched(descriptor, source, path)) return written;
    char action = trap_at(path);
    if (action == 'f') return errno = EIO, -1;
    if (action == 'b') die();
    keep_part(descriptor, data, written, offset);
    if (action == 'a') die();
    return written;
}

ssize_t pwrite(int descriptor, const void *data, size_t size, off_t offset) {
    return pwrite64(descriptor, data, size, offset);
}
