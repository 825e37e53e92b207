/* Finds how much more memory the process could take. Linux ends a process that takes too much instead of
 * refusing it, so whatever works outside the budget asks first. It reads a few small files of /proc and
 * /sys. */
#include "base/machine.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "base/memory.h"

/* The number after `label` on the first line that has both, in bytes; `otherwise` if there is none. */
static size_t read_size(const char *path, const char *label, size_t unit, size_t otherwise) {
    FILE *file = fopen(path, "re");
    if (!file)
        return otherwise;
    char line[256];
    size_t skipped = strlen(label);
    size_t size = 0;
    bool found = false;
    while (!found && fgets(line, sizeof line, file)) {
        if (strncmp(line, label, skipped) == 0) {
            char *end;
            size = strtoull(line + skipped, &end, 10) * unit;
            found = end != line + skipped;
        }
    }
    fclose(file);
    return found ? size : otherwise;
}

static size_t left_of(size_t limit, const char *label_of_use) {
    return limit - CW_MIN(limit, read_size("/proc/self/status", label_of_use, CW_KIB, 0));
}

size_t cw_machine_spare_memory(void) {
    struct rlimit data = {.rlim_cur = RLIM_INFINITY};
    struct rlimit addresses = {.rlim_cur = RLIM_INFINITY};
    getrlimit(RLIMIT_DATA, &data);
    getrlimit(RLIMIT_AS, &addresses);
    size_t bounds[] = {
        read_size("/proc/meminfo", "MemAvailable:", CW_KIB, SIZE_MAX),
        left_of(read_size("/sys/fs/cgroup/memory.max", "", 1, SIZE_MAX), "VmRSS:"),
        left_of(data.rlim_cur, "VmData:"),
        left_of(addresses.rlim_cur, "VmSize:"),
    };
    size_t spare = SIZE_MAX / 4; /* so that sums with it do not wrap */
    for (size_t i = 0; i < CW_LENGTH(bounds); i++)
        spare = CW_MIN(spare, bounds[i]);
    return spare;
}
