/* A way out of LMDB when it trips over a damaged file. */
#pragma once

/* From now on a guard also catches the signals of a bad address or a division by zero. That is for a program
 * to decide, and not for a module in another's process. */
void cw_guard_own_signals(void);

enum { CW_GUARD_TRIPPED = -1 };

/* Returns what `body` returns, or CW_GUARD_TRIPPED if it was left halfway. */
int cw_guarded(int (*body)(void *context), void *context);

/* Leaves the guarded body that this thread is in, if there is one. */
void cw_guard_trip(void);
