#include "store/residency.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/memory.h"

/* The first lies outside the budget. Up to the second is borrowed from it while that is unused. */
#define ALLOWANCE (6 * CW_MIB)
#define MOST_BORROWED (24 * CW_MIB)

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static cw_mapped_file *files;
static int statistics = -1;      /* open while there are files */
static _Atomic size_t of_others; /* such as code: what stayed resident at the last release */

/* Of all files that the process has mapped; 0 if the system does not tell. */
static size_t resident_bytes(void) {
    char line[128] = "";
    if (pread(statistics, line, sizeof line - 1, 0) <= 0)
        return 0;
    const char *second = strchr(line, ' '), *third = second ? strchr(second + 1, ' ') : NULL;
    return third ? strtoul(third, NULL, 10) * (size_t)getpagesize() : 0;
}

void cw_residency_enrol(cw_mapped_file *file) {
    pthread_mutex_lock(&lock);
    if (!files)
        statistics = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    file->next = files;
    files = file;
    pthread_mutex_unlock(&lock);
}

void cw_residency_withdraw(cw_mapped_file *file) {
    pthread_mutex_lock(&lock);
    cw_mapped_file **link = &files;
    while (*link && *link != file)
        link = &(*link)->next;
    if (*link) {
        *link = file->next;
        if (!files && statistics >= 0)
            close(statistics);
    }
    pthread_mutex_unlock(&lock);
}

void cw_residency_limit(void) {
    size_t resident = resident_bytes();
    if (resident > 0 && resident <= of_others + ALLOWANCE + CW_MIN(cw_memory_unused() / 2, MOST_BORROWED))
        return;
    pthread_mutex_lock(&lock);
    for (const cw_mapped_file *file = files; file; file = file->next)
        madvise(file->start, file->size, MADV_DONTNEED);
    of_others = resident_bytes();
    pthread_mutex_unlock(&lock);
}
