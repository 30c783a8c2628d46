#include "exec/cache.h"

#include "base/file.h"
#include "exec/interrupt.h"
#include "store/hash.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { MOST_BYTES = 256 << 20, MOST_ENTRIES = 2000, NAME_DIGITS = 32, ABANDONED_SECONDS = 24 * 60 * 60 };

static void make_folders(Arena *arena, const char *path) {
    for (const char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/'))
        mkdir(arena_string(arena, path, (size_t)(slash - path)), 0700);
    mkdir(path, 0700);
}

static bool is_private(const struct stat *status) {
    return status->st_uid == geteuid() && !(status->st_mode & (S_IWGRP | S_IWOTH));
}

static const char *variable(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static const char *preferred_folder(Arena *arena) {
    if (variable("SDQL_CACHE"))
        return variable("SDQL_CACHE");
    if (variable("XDG_CACHE_HOME"))
        return arena_format(arena, "%s/sdql", variable("XDG_CACHE_HOME"));
    return variable("HOME") ? arena_format(arena, "%s/.cache/sdql", variable("HOME")) : NULL;
}

/* Code in a folder that another user can write to could be anyone's. `*lasts` is false for a folder that is
 * made for this run only. */
static const char *choose_folder(Arena *arena, const Warnings *warnings, bool *lasts, Error *error) {
    struct stat status;
    const char *folder = preferred_folder(arena);
    *lasts = true;
    if (folder) {
        if (access(folder, F_OK) != 0)
            make_folders(arena, folder);
        bool exists = stat(folder, &status) == 0 && S_ISDIR(status.st_mode);
        if (exists && is_private(&status) && access(folder, W_OK | X_OK) == 0)
            return folder;
        if (exists && !is_private(&status))
            warn(warnings,
                 "the cache %s is refused: another user can write to it; chmod go-w helps, or SDQL_CACHE",
                 folder);
        else if (variable("SDQL_CACHE"))
            warn(warnings, "the cache %s cannot be written to, and is not used", folder);
    }
    const char *temporary = variable("TMPDIR") ? variable("TMPDIR") : "/tmp";
    folder = arena_format(arena, "%s/sdql-%u", temporary, (unsigned)geteuid());
    mkdir(folder, 0700);
    if (lstat(folder, &status) == 0 && S_ISDIR(status.st_mode) && is_private(&status))
        return folder;
    char *own = mkdtemp(arena_format(arena, "%s/sdql-XXXXXX", temporary));
    *lasts = false;
    if (!own)
        fail_errno(error, "no folder for compiled code; set SDQL_CACHE: %s", temporary);
    return own;
}

static const char *entry_path(Arena *arena, const char *folder, const Compiler *compiler, Text source) {
    Buffer setting = {0};
    compiler_describe(&setting, compiler);
    buffer_add(&setting, source.data, (size_t)source.length);
    XXH128_hash_t hash = XXH3_128bits(setting.data, setting.length);
    buffer_free(&setting);
    return arena_format(arena, "%s/%016" PRIx64 "%016" PRIx64 ".so", folder, hash.high64, hash.low64);
}

/* It is seeded with the name, so that one entry cannot pass for another. */
static uint64_t checksum_of(const char *entry, Text library) {
    const char *name = strrchr(entry, '/');
    return XXH3_64bits_withSeed(library.data, (size_t)library.length, XXH3_64bits(name, strlen(name)));
}

static bool is_whole(const char *path) {
    Arena arena = {0};
    struct stat status;
    Text bytes = {0};
    uint64_t checksum = 0;
    bool whole = lstat(path, &status) == 0 && S_ISREG(status.st_mode) && is_private(&status) &&
                 file_read(&arena, path, &bytes, &(Error){0}) && bytes.length > (int64_t)sizeof checksum;
    if (whole) {
        bytes.length -= (int64_t)sizeof checksum;
        memcpy(&checksum, bytes.data + bytes.length, sizeof checksum);
        whole = checksum == checksum_of(path, bytes);
    }
    arena_free(&arena);
    return whole;
}

static bool append_checksum(Arena *arena, const char *draft, const char *entry, Error *error) {
    Text bytes;
    if (!file_read(arena, draft, &bytes, error))
        return false;
    uint64_t checksum = checksum_of(entry, bytes);
    int fd = open(draft, O_WRONLY | O_APPEND | O_CLOEXEC);
    bool written =
        fd >= 0 && fchmod(fd, 0700) == 0 && write(fd, &checksum, sizeof checksum) == sizeof checksum;
    return (fd >= 0 && close(fd) == 0 && written) || fail_errno(error, "%s", draft);
}

typedef struct {
    const char *name;
    struct stat status;
} Listed;

static int newest_first(const void *a, const void *b) {
    time_t x = ((const Listed *)a)->status.st_mtime, y = ((const Listed *)b)->status.st_mtime;
    return (x < y) - (x > y);
}

/* Removes the entries that were used longest ago, and the drafts of jobs that were killed. */
static void evict(Arena *arena, const char *folder) {
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    LIST(Listed) entries = {0};
    for (const struct dirent *file; (file = readdir(listing));) {
        Listed entry = {.name = arena_format(arena, "%s", file->d_name)};
        if (strspn(entry.name, "0123456789abcdef") != NAME_DIGITS ||
            strncmp(entry.name + NAME_DIGITS, ".so", 3) != 0 ||
            fstatat(dirfd(listing), entry.name, &entry.status, AT_SYMLINK_NOFOLLOW) != 0)
            continue;
        if (!entry.name[NAME_DIGITS + 3])
            PUSH(arena, entries, entry);
        else if (entry.status.st_mtime < time(NULL) - ABANDONED_SECONDS)
            unlinkat(dirfd(listing), entry.name, 0);
    }
    if (entries.count)
        qsort(entries.items, (size_t)entries.count, sizeof *entries.items, newest_first);
    int64_t bytes = 0;
    for (int i = 0; i < entries.count; i++)
        if ((bytes += entries.items[i].status.st_size) > MOST_BYTES || i >= MOST_ENTRIES)
            unlinkat(dirfd(listing), entries.items[i].name, 0);
    closedir(listing);
}

static SdqlEntry *build_entry(Arena *arena, const Compiler *compiler, Text source, const char *path,
                              bool keeps, Error *error) {
    char *draft = arena_format(arena, "%s.XXXXXX", path);
    int fd = mkostemp(draft, O_CLOEXEC);
    if (fd < 0 || close(fd) != 0) {
        fail_errno(error, "%s", draft);
        return NULL;
    }
    bool built =
        compiler_build(arena, compiler, source, draft, error) && append_checksum(arena, draft, path, error);
    SdqlEntry *entry = built ? library_load(arena, draft, error) : NULL;
    if (!entry || !keeps || rename(draft, path) != 0)
        unlink(draft);
    return entry;
}

SdqlEntry *cache_load(Arena *arena, const Compiler *compiler, Text source, const Warnings *warnings,
                      bool *hit, Error *error) {
    bool lasts;
    const char *folder = choose_folder(arena, warnings, &lasts, error);
    if (!folder)
        return NULL;
    const char *path = entry_path(arena, folder, compiler, source);
    SdqlEntry *entry = is_whole(path) ? library_load(arena, path, &(Error){0}) : NULL;
    *hit = entry != NULL;
    if (entry) {
        utimensat(AT_FDCWD, path, NULL, 0);
        return entry;
    }
    evict(arena, folder);
    interrupts_hold();
    entry = build_entry(arena, compiler, source, path, lasts, error);
    if (!lasts)
        rmdir(folder);
    interrupts_release();
    return entry;
}
