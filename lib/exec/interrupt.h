/* Putting off fatal signals, so that a compile can be stopped and its files removed first. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

void interrupts_hold(void);
/* The process group that is to get a held signal at once, or 0 for none. */
void interrupts_forward_to(pid_t group);
bool interrupt_is_pending(void);
/* Delivers the signal that was held, if there is one. */
void interrupts_release(void);
