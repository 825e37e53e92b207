#include "store/mapping.h"

#include <errno.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#include "base/memory.h"

char *cw_find_mapping(int descriptor) {
    /* Device and inode differ between stat and the list of mappings on overlay file systems,
     * so the file is recognised by what the list says of a second, known mapping of it. */
    void *known = mmap(NULL, 1, PROT_NONE, MAP_SHARED, descriptor, 0);
    if (known == MAP_FAILED)
        return NULL;
    FILE *list = fopen("/proc/self/maps", "re");
    int cause = list ? ENOENT : errno;
    void *found = NULL;
    char wanted[2][32] = {"", ""};
    for (int pass = 0; list && pass < 2; pass++) {
        rewind(list);
        void *start;
        char access[8], file[2][32];
        while (!found &&
               fscanf(list, "%p-%*s %7s %*s %31s %31s%*[^\n]", &start, access, file[0], file[1]) == 4) {
            if (start == known)
                memcpy(wanted, file, sizeof wanted);
            else if (access[0] == 'r' && strcmp(file[0], wanted[0]) == 0 && strcmp(file[1], wanted[1]) == 0)
                found = start;
        }
    }
    if (list)
        fclose(list);
    munmap(known, 1);
    errno = cause;
    return found;
}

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

static void install_handlers(void) {
    struct sigaction action = {.sa_handler = on_fault, .sa_flags = SA_NODEFER};
    for (size_t i = 0; i < CW_LENGTH(guarded_signals); i++)
        sigaction(guarded_signals[i], &action, &previous_actions[i]);
}

int cw_guarded(int (*body)(void *context), void *context) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, install_handlers);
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
