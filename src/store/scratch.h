/* Hidden folders for temporary files that need a name. Each is locked while it is in use, so that the next
 * run can tell what a kill has left. */
#pragma once

#include <stdbool.h>

/* A zeroed one is closed. */
typedef struct {
    char *path; /* absolute */
    int descriptor;
} cw_scratch_folder;

bool cw_scratch_folder_open(cw_scratch_folder *scratch, const char *parent);

/* Removes it with its files and folders. */
void cw_scratch_folder_close(cw_scratch_folder *scratch);

/* Removes those in `parent` that no process uses. It lists the whole of `parent`. */
void cw_scratch_clear_abandoned(const char *parent);
