/* The names of the files and tables that the parts of a result are written to. */
#pragma once

#include "extract/deal.h"

#define CW_SOURCE_MARK "{source}"
#define CW_LAYER_MARK "{layer}"

/* No two differ only by case. A zeroed list is empty. */
typedef struct {
    CW_ARRAY(cw_span) names;
    cw_arena arena;
} cw_names;

void cw_names_free(cw_names *names);

/* These are names of files: they have no slash, and do not start with a dot. Each that is not what the user
 * would expect gets a note. */
bool cw_name_files_of_sources(const cw_store *store, cw_warnings *notes, cw_names *names);
bool cw_name_files_of_layers(const cw_layers *layers, cw_warnings *notes, cw_names *names);

/* These may hold any character. */
bool cw_name_tables_of_layers(const cw_layers *layers, cw_warnings *notes, cw_names *names);

/* What the marks in the name of an output stand for. */
typedef struct {
    bool has_tiles; /* else {x} and {y} stay as they are */
    const cw_names *sources, *layers;
} cw_marks;

/* Empties `path`, and puts the pattern there with the marks filled in. */
bool cw_put_path_of_part(cw_text *path, const char *pattern, cw_marks marks, cw_part part);
