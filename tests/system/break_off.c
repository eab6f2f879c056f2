/* Breaks a program off at its Nth call that changes a file. Load it with LD_PRELOAD, and set BREAK_AT to N.
 * With BREAK_BY=kill the program dies there. Otherwise that call and all later ones fail, as at a full quota. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int is_broken(void) {
    static int calls;
    if (__sync_add_and_fetch(&calls, 1) < atoi(getenv("BREAK_AT"))) return 0;
    if (!strcmp(getenv("BREAK_BY"), "kill")) raise(SIGKILL);
    errno = EDQUOT;
    return 1;
}

static int is_written_file(int file) {
    struct stat status;
    return !fstat(file, &status) && S_ISREG(status.st_mode) && (fcntl(file, F_GETFL) & O_ACCMODE) != O_RDONLY;
}

/* With BREAK_BY=nfs, a write loses its bytes in silence, and only a sync or a close reports that. */
ssize_t write(int file, const void *bytes, size_t count) {
    if (!is_written_file(file) || !is_broken()) return REAL(write)(file, bytes, count);
    return strcmp(getenv("BREAK_BY"), "nfs") ? -1 : (ssize_t)count;
}

int fsync(int file) { return is_written_file(file) && is_broken() ? -1 : REAL(fsync)(file); }
int close(int file) { return is_written_file(file) && is_broken() ? -1 : REAL(close)(file); }
int rename(const char *old, const char *new) { return is_broken() ? -1 : REAL(rename)(old, new); }
int unlink(const char *path) { return is_broken() ? -1 : REAL(unlink)(path); }
