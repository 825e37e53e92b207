/* Turns a failed assertion of LMDB, and a signal within it, into an error.
 *
 * pages.c refuses a damaged index before LMDB follows it. The guard is for what that cannot see: a file that
 * is cut or overwritten while it is open, and any damage under a version of LMDB whose pages are not known.
 * It costs one sigsetjmp, without a system call. */
#include "store/guard.h"

#include <setjmp.h>
#include <signal.h>

#include "base/memory.h"

static const int guarded_signals[] = {SIGBUS, SIGSEGV, SIGFPE};
static struct sigaction previous_actions[CW_LENGTH(guarded_signals)];
static _Thread_local sigjmp_buf *way_out;

void cw_guard_trip(void) {
    if (way_out)
        siglongjmp(*way_out, 1);
}

/* A fault outside any guard happens again on return, and then meets the previous handler. */
static void on_fault(int number) {
    cw_guard_trip();
    for (size_t i = 0; i < CW_LENGTH(guarded_signals); i++)
        if (guarded_signals[i] == number)
            sigaction(number, &previous_actions[i], NULL);
}

void cw_guard_own_signals(void) {
    struct sigaction action = {.sa_handler = on_fault, .sa_flags = SA_NODEFER};
    for (size_t i = 0; i < CW_LENGTH(guarded_signals); i++)
        sigaction(guarded_signals[i], &action, &previous_actions[i]);
}

int cw_guarded(int (*body)(void *context), void *context) {
    sigjmp_buf here;
    if (sigsetjmp(here, 0)) {
        way_out = NULL;
        return CW_GUARD_TRIPPED;
    }
    way_out = &here;
    int result = body(context);
    way_out = NULL;
    return result;
}
