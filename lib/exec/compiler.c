#include "exec/compiler.h"

#include "exec/interrupt.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __x86_64__
#include <cpuid.h>
#endif

/* Fused multiply-adds would make a result depend on the machine that computed it. */
static const char *const flags[] = {
    "-std=gnu11", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math", "-fPIC", "-shared", "-pipe"};
/* Tried in turn: a compiler may not know the processor, or have no OpenMP. */
static const char *const wishes[][2] = {
    {"-fopenmp", "-march=native"}, {"-fopenmp"}, {"-march=native"}, {NULL}};
/* The optimiser's time grows faster than the source. */
enum { LARGE_SOURCE = 200 << 10, HUGE_SOURCE = 1 << 20 };

static bool is_program(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

static const char *search_path(Arena *arena, const char *name) {
    if (strchr(name, '/'))
        return is_program(name) ? name : NULL;
    const char *folders = getenv("PATH") ? getenv("PATH") : "/usr/bin:/bin";
    for (const char *folder = folders, *end = folder; *end; folder = end + 1) {
        end = strchrnul(folder, ':');
        const char *path = arena_format(arena, "%.*s/%s", (int)(end - folder), folder, name);
        if (end > folder && is_program(path))
            return path;
    }
    return NULL;
}

bool compiler_find(Arena *arena, const char *command, Compiler *compiler) {
    *compiler = (Compiler){0};
    command = command ? command : getenv("CC");
    char *rest = arena_format(arena, "%s", command ? command : "");
    for (const char *word; (word = strtok_r(rest, " \t\n", &rest));)
        PUSH(arena, compiler->words, word);
    if (compiler->words.count == 0)
        PUSH(arena, compiler->words, "cc");
    compiler->path = search_path(arena, compiler->words.items[0]);
    return compiler->path != NULL;
}

static void describe_processor(Buffer *out) {
#ifdef __x86_64__
    unsigned a = 0, b = 0, c = 0, d = 0;
    __get_cpuid(1, &a, &b, &c, &d);
    buffer_format(out, "%x %x %x ", a, c, d);
    __get_cpuid_count(7, 0, &a, &b, &c, &d);
    buffer_format(out, "%x %x %x ", b, c, d);
#endif
    buffer_format(out, "%lx %lx\n", getauxval(AT_HWCAP), getauxval(AT_HWCAP2));
}

void compiler_describe(Buffer *out, const Compiler *compiler) {
    struct stat status = {0};
    stat(compiler->path, &status);
    buffer_format(out, "%s %lld %lld\n", compiler->path, (long long)status.st_size,
                  (long long)status.st_mtime);
    for (int i = 0; i < compiler->words.count; i++)
        buffer_format(out, "%s ", compiler->words.items[i]);
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        buffer_format(out, "%s ", flags[i]);
    describe_processor(out);
}

/* The flags that $CC gives come last, so that they win. */
static char *const *command_line(Arena *arena, const Compiler *compiler, Text source, const char *library,
                                 const char *const *wish) {
    LIST(const char *) words = {0};
    int word = 0;
    do
        PUSH(arena, words, compiler->words.items[word++]);
    while (word < compiler->words.count && compiler->words.items[word][0] != '-');
    PUSH(arena, words, source.length > HUGE_SOURCE ? "-O0" : source.length > LARGE_SOURCE ? "-O1" : "-O2");
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        PUSH(arena, words, flags[i]);
    for (int i = 0; i < 2 && wish[i]; i++)
        PUSH(arena, words, wish[i]);
    while (word < compiler->words.count)
        PUSH(arena, words, compiler->words.items[word++]);
    const char *const ending[] = {"-o", library, "-x", "c", "-", "-lm", NULL};
    for (size_t i = 0; i < COUNT_OF(ending); i++)
        PUSH(arena, words, ending[i]);
    return (char *const *)words.items;
}

/* Gives the status from waitpid, or -1 with errno set. In a group of their own, all of the compiler's passes
 * can be stopped together. */
static int run(const char *path, char *const *words, int input, int log) {
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, log, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, log, STDERR_FILENO);
    pid_t child;
    int problem = posix_spawn(&child, path, &actions, &attributes, words, environ), status = -1;
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    interrupts_forward_to(problem ? 0 : child);
    while (!problem && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    interrupts_forward_to(0);
    errno = problem ? problem : errno;
    return status;
}

static bool build_with(Arena *arena, const Compiler *compiler, Text source, const char *library, int input,
                       int log, Error *error) {
    if (input < 0 || log < 0 || write(input, source.data, (size_t)source.length) != source.length)
        return fail_errno(error, "cannot hand the source to the C compiler");
    for (size_t i = 0; i < COUNT_OF(wishes); i++) {
        lseek(input, 0, SEEK_SET);
        int status =
            run(compiler->path, command_line(arena, compiler, source, library, wishes[i]), input, log);
        if (status == 0)
            return true;
        if (status < 0)
            return fail_errno(error, "cannot run the C compiler, %s", compiler->path);
        if (WIFSIGNALED(status) || interrupt_is_pending())
            break;
    }
    char said[600] = "";
    ssize_t length = pread(log, said, sizeof said - 1, 0);
    while (length > 0 && said[length - 1] == '\n')
        said[--length] = '\0';
    return fail(error, "the C compiler, %s, failed; set CC to another, or use sdql-run --interpret%s%s",
                compiler->path, length > 0 ? "\n" : "", said);
}

bool compiler_build(Arena *arena, const Compiler *compiler, Text source, const char *library, Error *error) {
    int input = memfd_create("source", MFD_CLOEXEC), log = memfd_create("log", MFD_CLOEXEC);
    bool built = build_with(arena, compiler, source, library, input, log, error);
    close(input);
    close(log);
    return built;
}

static void unload(void *handle) {
    dlclose(handle);
}

SdqlEntry *library_load(Arena *arena, const char *library, Error *error) {
    /* OpenMP's threads outlive a run, so whatever runtime the compiler chose must stay too. */
    void *handle = dlopen(library, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    void *entry = handle ? dlsym(handle, "sdql_run") : NULL;
    if (!entry)
        fail(error, "cannot load the compiled program: %s; SDQL_CACHE chooses the folder", dlerror());
    if (handle)
        arena_defer(arena, unload, handle);
    return (SdqlEntry *)entry;
}
