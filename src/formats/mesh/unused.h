/* An OBJ file with objects may list vertices that none of them uses. An output of features has no place for
 * them. They are no part of anything that a viewer shows, so this is a note and no warning. */
#pragma once

#include "extract/extract.h"

/* Takes no pass unless there is such a file. Ranks of a team say nothing. */
bool cw_note_unused_vertices(cw_extract *extract);
