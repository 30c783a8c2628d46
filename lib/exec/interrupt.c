/* A mask would not do: it binds one thread, and OpenMP's would take the signal. */
#include "exec/interrupt.h"

#include "base/memory.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>

static const int endings[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};

/* A signal handler can be told in no other way. */
static struct sigaction usual[COUNT_OF(endings)];
static atomic_int held, listener;

static void forward(void) {
    int group = listener, before = errno;
    if (group && held)
        kill(-group, SIGTERM);
    errno = before;
}

static void hold(int number) {
    held = number;
    forward();
}

void interrupts_hold(void) {
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (sigaction(endings[i], NULL, &usual[i]) == 0 && usual[i].sa_handler != SIG_IGN)
            sigaction(endings[i], &(struct sigaction){.sa_handler = hold, .sa_flags = SA_RESTART}, NULL);
}

void interrupts_forward_to(pid_t group) {
    listener = group;
    forward();
}

bool interrupt_is_pending(void) {
    return held != 0;
}

void interrupts_release(void) {
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        sigaction(endings[i], &usual[i], NULL);
    int number = atomic_exchange(&held, 0);
    if (number)
        raise(number);
}
