/* The directory: a text that names what a store holds, with a line for each value that is not 0 and each
 * table that has rows.
 *
 *     store/epsilon 0.01
 *     weld/1/chains 7 in 41
 *
 * The second line says that the table of edges has 7 rows, and that its blocks are kept under the number 41.
 */
#pragma once

#include "store/layout.h"

/* In the order of a layout. */
typedef struct {
    cw_mark mark;
    uint32_t numbers[CW_MOST_TABLES];
} cw_directory;

/* Number 0 is not a table's: it holds the format and the directories. */
enum { CW_ROOT_TABLE = 0 };

void cw_directory_put(const cw_layout *layout, const cw_directory *directory, cw_text *text);

/* Tables that the text lacks are empty, and get numbers that no other has. Fails for a name that the layout
 * lacks, which a later release has written. `folder` is for messages. */
bool cw_directory_parse(const cw_layout *layout, cw_span text, const char *folder, cw_directory *directory);
