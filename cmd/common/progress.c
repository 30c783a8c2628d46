#include "cmd/common/progress.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { TICKS_PER_SECOND = 4 };

struct ProgressLine {
    Progress progress;
    const char *tool;
    pthread_t thread;
    pthread_mutex_t lock; /* guards what follows, and stderr */
    pthread_cond_t stopped;
    char activity[48];
    bool has_thread, is_drawn, is_stopped;
};

static void erase(ProgressLine *line) {
    if (line->is_drawn)
        fputs("\r\033[K", stderr);
    line->is_drawn = false;
}

static void draw(ProgressLine *line, int seconds) {
    int64_t done = line->progress.done, total = line->progress.total;
    char share[32] = "";
    if (total > 0 && done <= total)
        snprintf(share, sizeof share, " %d%%,", (int)(100 * (double)done / (double)total));
    else if (done > 0)
        snprintf(share, sizeof share, " %lld MB,", (long long)(done >> 20));
    fprintf(stderr, "\r%s: %s,%s %d s\033[K", line->tool, line->activity, share, seconds);
    line->is_drawn = true;
}

static void *tick(void *argument) {
    ProgressLine *line = argument;
    struct timespec next;
    clock_gettime(CLOCK_REALTIME, &next);
    pthread_mutex_lock(&line->lock);
    for (int ticks = 1; !line->is_stopped; ticks++) {
        next.tv_nsec += 1000000000 / TICKS_PER_SECOND;
        next.tv_sec += next.tv_nsec / 1000000000;
        next.tv_nsec %= 1000000000;
        while (!line->is_stopped && pthread_cond_timedwait(&line->stopped, &line->lock, &next) == 0)
            continue;
        if (!line->is_stopped && ticks >= TICKS_PER_SECOND && line->activity[0])
            draw(line, ticks / TICKS_PER_SECOND);
    }
    pthread_mutex_unlock(&line->lock);
    return NULL;
}

ProgressLine *progress_start(const char *tool, bool visible) {
    ProgressLine *line = heap_zeroed(1, sizeof *line);
    line->tool = tool;
    pthread_mutex_init(&line->lock, NULL);
    pthread_cond_init(&line->stopped, NULL);
    line->has_thread = visible && pthread_create(&line->thread, NULL, tick, line) == 0;
    return line;
}

Progress *progress_set(ProgressLine *line, const char *activity) {
    pthread_mutex_lock(&line->lock);
    erase(line);
    snprintf(line->activity, sizeof line->activity, "%s", activity ? activity : "");
    line->progress.done = line->progress.total = 0;
    pthread_mutex_unlock(&line->lock);
    return &line->progress;
}

void progress_print(ProgressLine *line, const char *tool, const char *label, const char *message) {
    if (line) {
        pthread_mutex_lock(&line->lock);
        erase(line);
    }
    fprintf(stderr, "%s: %s%s\n", tool, label, message);
    if (line)
        pthread_mutex_unlock(&line->lock);
}

void progress_stop(ProgressLine *line) {
    pthread_mutex_lock(&line->lock);
    erase(line);
    line->is_stopped = true;
    pthread_cond_signal(&line->stopped);
    pthread_mutex_unlock(&line->lock);
    if (line->has_thread)
        pthread_join(line->thread, NULL);
    pthread_mutex_destroy(&line->lock);
    pthread_cond_destroy(&line->stopped);
    free(line);
}
