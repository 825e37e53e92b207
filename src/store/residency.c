/* Measures how much of the mapped files is resident, and drops all their pages when that is too much. They
 * come back from the page cache as they are touched. A measurement is one read of /proc/self/statm. */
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

typedef struct {
    size_t all, of_files; /* 0 if the system does not tell */
} residency;

/* The line starts with three counts of pages: the mapped ones, the resident ones, and those of files. */
static residency measure(void) {
    char line[128] = "";
    if (pread(statistics, line, sizeof line - 1, 0) <= 0)
        return (residency){0};
    char *rest = strchr(line, ' ');
    if (!rest)
        return (residency){0};
    size_t all = strtoul(rest, &rest, 10);
    size_t of_files = strtoul(rest, NULL, 10);
    size_t page_size = (size_t)getpagesize();
    return (residency){.all = all * page_size, .of_files = of_files * page_size};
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
    residency now = measure();
    size_t unused = cw_memory_budget() - CW_MIN(now.all, cw_memory_budget());
    size_t allowed = of_others + ALLOWANCE + CW_MIN(unused, MOST_BORROWED);
    if (now.of_files > 0 && now.of_files <= allowed)
        return;
    pthread_mutex_lock(&lock);
    for (const cw_mapped_file *file = files; file; file = file->next)
        madvise(file->start, file->size, MADV_DONTNEED);
    of_others = measure().of_files;
    pthread_mutex_unlock(&lock);
}
