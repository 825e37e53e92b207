/* The root of a store's database: the number of its format, the directory of its last checkpoint, and that of
 * its last finished merge. */
#pragma once

#include "store/directory.h"

enum { CW_STORE_FORMAT = 2 };

typedef struct {
    uint64_t format;
    cw_directory checkpoint;
    bool has_published;
    cw_directory published;
} cw_root;

/* Reads any format up to today's, and changes nothing. `folder` is for messages. */
bool cw_root_read(cw_database *database, const cw_layout *layout, const char *folder, cw_root *root);

/* Writes today's format and the directories that are given, all or nothing, and waits for the disk. All
 * blocks that were put before reach it first. `published` may be NULL, to leave it as it is. */
bool cw_root_write(cw_database *database, const cw_layout *layout, const cw_directory *checkpoint,
                   const cw_directory *published);
