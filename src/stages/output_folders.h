/* The folders that an export makes for its files, and takes back if it fails. */
#pragma once

#include "base/array.h"

/* A zeroed list is empty. */
typedef struct {
    CW_ARRAY(char *) paths;
} cw_new_folders;

/* Makes all the missing folders on the way to a file. */
bool cw_make_folders_for(cw_new_folders *made, const char *file);

/* Removes those that are empty. */
void cw_remove_new_folders(const cw_new_folders *made);

void cw_new_folders_free(cw_new_folders *made);
