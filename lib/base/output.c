/* The new file has no name until it is complete (O_TMPFILE), so no signal leaves it behind. On a file system
 * that cannot do that it has a hidden name, which is removed on the usual signals and on an early exit. */
#include "base/output.h"

#include "base/bulk.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

enum { WRITE_BACK_STEP = 8 << 20, MAX_LINKS = 40 };

struct Output {
    Arena arena;
    int fd;
    const char *label;
    const char *target, *temporary; /* NULL when writing directly */
    bool is_named;                  /* `temporary` exists */
    int64_t unsynced;
};

/* A signal handler can be told in no other way. */
static const char *volatile remove_on_signal;

void output_abandon(void) {
    if (remove_on_signal)
        unlink(remove_on_signal);
}

static void remove_and_die(int number) {
    output_abandon();
    raise(number);
}

static void guard_temporary(const char *path) {
    static const int fatal[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGTERM, SIGPIPE,
                                SIGXCPU, SIGABRT, SIGALRM, SIGUSR1, SIGUSR2};
    remove_on_signal = path;
    for (size_t i = 0; i < COUNT_OF(fatal); i++) {
        struct sigaction old, action = {.sa_handler = remove_and_die, .sa_flags = (int)SA_RESETHAND};
        if (sigaction(fatal[i], NULL, &old) == 0 && old.sa_handler == SIG_DFL)
            sigaction(fatal[i], &action, NULL);
    }
}

static const char *folder_of(Arena *arena, const char *path) {
    return dirname(arena_string(arena, path, strlen(path)));
}

/* Renaming over a symbolic link would replace the link instead of its file. */
static const char *follow_links(Arena *arena, const char *path) {
    char link[PATH_MAX];
    ssize_t length;
    for (int i = 0; i < MAX_LINKS && (length = readlink(path, link, sizeof link - 1)) > 0; i++) {
        link[length] = '\0';
        path = arena_format(arena, "%s/%s", link[0] == '/' ? "" : folder_of(arena, path), link);
    }
    return path;
}

static int open_beside(Output *output, const char *path, const struct stat *old) {
    output->target = follow_links(&output->arena, path);
    const char *folder = folder_of(&output->arena, output->target);
    unsigned long long tag = (unsigned long long)getpid();
    if (getrandom(&tag, sizeof tag, 0) < 0 || (old && access(path, W_OK) != 0))
        return -1;
    output->temporary = arena_format(&output->arena, "%s/.sdql-%016llx", folder, tag);
    int fd = access("/proc/self/fd", X_OK) ? -1 : open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    if (fd < 0) {
        guard_temporary(output->temporary);
        atexit(output_abandon); /* OpenMP's library exits if it cannot start a thread */
        fd = open(output->temporary, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
        output->is_named = fd >= 0;
    }
    if (fd >= 0 && old)
        fchmod(fd, old->st_mode & 0777);
    return fd;
}

static bool names_a_descriptor(const char *path) {
    return !strncmp(path, "/dev/fd/", 8) || !strncmp(path, "/dev/std", 8) || !strncmp(path, "/proc/", 6);
}

static int open_path(Output *output, const char *path) {
    struct stat old;
    if (stat(path, &old) != 0)
        return errno == ENOENT ? open_beside(output, path, NULL) : -1;
    if (S_ISREG(old.st_mode) && !names_a_descriptor(path))
        return open_beside(output, path, &old);
    return open(path, O_WRONLY | O_CLOEXEC | (S_ISREG(old.st_mode) ? O_APPEND : 0));
}

Output *output_open(const char *path, Error *error) {
    bool is_standard = !path || !strcmp(path, "-");
    Output *output = heap_zeroed(1, sizeof *output);
    output->label = arena_format(&output->arena, "%s", is_standard ? "standard output" : path);
    output->fd = is_standard ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3) : open_path(output, output->label);
    if (output->fd >= 0)
        return output;
    fail_errno(error, "cannot write %s", output->label);
    output_close(output, error);
    return NULL;
}

bool output_is_terminal(const Output *output) {
    return isatty(output->fd);
}

bool output_write(Output *output, const void *data, size_t size, Error *error) {
    for (size_t done = 0; done < size;) {
        size_t step = (size_t)smaller((int64_t)(size - done), WRITE_BACK_STEP);
        ssize_t wrote = write(output->fd, (const char *)data + done, step);
        if (wrote < 0 && errno == EINTR)
            continue;
        if (wrote < 0)
            return fail_errno(error, "cannot write %s", output->label);
        done += (size_t)wrote;
        output->unsynced += wrote;
        if (output->target && output->unsynced >= WRITE_BACK_STEP) {
            sync_file_range(output->fd, 0, 0, SYNC_FILE_RANGE_WRITE); /* leaves less for the final sync */
            output->unsynced = 0;
        }
    }
    return true;
}

static bool put_in_place(Output *output) {
    if (fsync(output->fd) != 0 && errno != EINVAL)
        return false;
    if (!output->is_named) {
        guard_temporary(output->temporary);
        const char *self = arena_format(&output->arena, "/proc/self/fd/%d", output->fd);
        output->is_named = linkat(AT_FDCWD, self, AT_FDCWD, output->temporary, AT_SYMLINK_FOLLOW) == 0;
    }
    if (!output->is_named || rename(output->temporary, output->target) != 0)
        return false;
    output->is_named = false;
    return true;
}

bool output_close(Output *output, Error *error) {
    if (output->target && !error->status && !put_in_place(output))
        fail_errno(error, "cannot write %s", output->label);
    if (output->fd >= 0 && close(output->fd) != 0)
        fail_errno(error, "cannot write %s", output->label);
    if (output->is_named && output->temporary)
        unlink(output->temporary);
    if (remove_on_signal == output->temporary)
        remove_on_signal = NULL;
    arena_free(&output->arena);
    free(output);
    return !error->status;
}
