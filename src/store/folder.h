/* The folder of a store that stays: making it, recognising it, and keeping a second writer out. */
#pragma once

#include <sys/types.h>

#include "base/warnings.h"

/* A zeroed one is closed. It must not move while it is open. */
typedef struct cw_folder {
    bool open;
    bool is_new; /* its creation has not been completed */
    int descriptor;
    dev_t device;
    ino_t inode;
    struct cw_folder *next_open;
} cw_folder;

bool cw_folder_open(cw_folder *folder, const char *path, bool writable, cw_warnings *warnings);

/* Can this process tell a writer which pages it is reading? If not, it keeps writers out while it reads. */
bool cw_folder_is_shareable(const char *path);

/* Call once the first commit is durable. From then on an empty database counts as damage. */
bool cw_folder_complete(cw_folder *folder, const char *path);
void cw_folder_close(cw_folder *folder);
