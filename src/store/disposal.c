/* Closes large scratch files on a thread of their own, so that the next stage can start while the system
 * frees them. A small file is not worth the thread. */
#include "store/disposal.h"

#include <pthread.h>
#include <stdint.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

#define LARGE_FILE ((off_t)(128 * CW_MIB))
#define STACK_BYTES (256 * CW_KIB)

static void *close_descriptor(void *descriptor) {
    close((int)(intptr_t)descriptor);
    return NULL;
}

static bool start_closing(int descriptor) {
    void *argument = (void *)(intptr_t)descriptor; /* NOLINT(performance-no-int-to-ptr) */
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_t thread;
    bool has_started = pthread_create(&thread, &attributes, close_descriptor, argument) == 0;
    pthread_attr_destroy(&attributes);
    return has_started;
}

void cw_close_in_background(int descriptor) {
    struct stat file;
    bool is_large = fstat(descriptor, &file) == 0 && file.st_size >= LARGE_FILE;
    if (!is_large || !start_closing(descriptor))
        close(descriptor);
}
