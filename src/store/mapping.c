/* Finds a file in the kernel's list of this process's mappings, since LMDB does not tell where its map is.
 *
 * On overlay file systems, device and inode differ between that list and stat. So the file is mapped a second
 * time, and recognised by what the list says of that known mapping. It costs two passes over the list. */
#include "store/mapping.h"

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

typedef struct {
    void *start;
    char access[8];
    char device[32];
    char inode[32];
} mapping;

static bool read_mapping(FILE *list, mapping *read) {
    const int fields = 4;
    return fscanf(list, "%p-%*s %7s %*s %31s %31s%*[^\n]", &read->start, read->access, read->device,
                  read->inode) == fields;
}

static bool find_at(FILE *list, const void *start, mapping *found) {
    while (read_mapping(list, found))
        if (found->start == start)
            return true;
    return false;
}

static char *find_readable_twin(FILE *list, const void *known_start) {
    mapping known;
    if (!find_at(list, known_start, &known))
        return NULL;
    rewind(list);
    mapping other;
    while (read_mapping(list, &other)) {
        bool is_same_file = strcmp(other.device, known.device) == 0 && strcmp(other.inode, known.inode) == 0;
        if (is_same_file && other.access[0] == 'r')
            return other.start;
    }
    return NULL;
}

char *cw_find_mapping(int descriptor) {
    void *known = mmap(NULL, 1, PROT_NONE, MAP_SHARED, descriptor, 0);
    if (known == MAP_FAILED)
        return NULL;
    FILE *list = fopen("/proc/self/maps", "re");
    int cause = list ? ENOENT : errno;
    char *found = NULL;
    if (list) {
        found = find_readable_twin(list, known);
        fclose(list);
    }
    munmap(known, 1);
    errno = cause;
    return found;
}
