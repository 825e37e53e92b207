/* Living with a memory-mapped file that may be damaged. */
#pragma once

/* The address at which the file is mapped, or NULL with errno set. It must be mapped only once. */
char *cw_find_mapping(int descriptor);

enum { CW_GUARD_TRIPPED = -1 };

/* Returns what `body` returns, or CW_GUARD_TRIPPED if it touches an address that is not there.
 * LMDB trusts its pages, so without this a damaged store would end the process with a signal. */
int cw_guarded(int (*body)(void *context), void *context);

/* Leaves the guarded body that this thread is in, if there is one. */
void cw_guard_trip(void);
