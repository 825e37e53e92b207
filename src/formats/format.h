/* A format is a reader, a writer, and a row in the table of formats. Readers know nothing of merging, and
 * writers draw what they write from an extract. Errors give the place; the caller puts the file's name in
 * front. */
#pragma once

#include "extract/extract.h"
#include "input/chunk.h"
#include "io/input.h"
#include "io/output.h"

typedef struct cw_export {
    cw_extract *extract;
    const char *path;
    const char *location;      /* of `path`, as io/path.h has it */
    cw_outputs *outputs;       /* the writer adds `path`, and any files that go with it */
    const cw_store *original;  /* see cw_export_plan */
    bool has_shapefile_beside; /* another output of the run has this stem, and writes the .prj file */
    cw_bytes *memo; /* what the writer keeps from one file of an output to the next; empty at first */

    cw_span table_name; /* for a format that names its table; empty to name it after the file */
    /* If the file is to have several tables: moves `extract` and `table_name` on to the next, which ends the
     * extract before it. */
    bool (*next_table)(struct cw_export *export, bool *found);
    void *tables; /* its context */
} cw_export;

/* Which files are read from a folder that holds several formats: see stages/folders.h. */
typedef enum { CW_FIRST_CHOICE, CW_SECOND_CHOICE, CW_MERE_TABLE } cw_precedence;

typedef struct {
    const char *name;       /* for --from and --to */
    const char *extensions; /* each with its dot, separated by spaces */
    /* Does a file that starts so, decoded if it is text, have this format? May be NULL. */
    bool (*recognise)(cw_span start);
    bool (*read)(cw_import *import, cw_input *input);
    /* Instead, for what is not one stream. Unless it fills in the source's size and hash, the caller does. */
    bool (*read_path)(cw_import *import, const char *path);
    bool (*write)(const cw_export *export);
    cw_numbering_need numbers;
    bool reads_tables; /* the options may choose among them */
    bool has_tables;   /* its writer calls `next_table` */
    /* How a team can write it: as one file, as a file for each rank, or both. */
    bool as_one, in_parts;
    cw_precedence precedence;
    bool is_archive; /* it has no reader, since its members are the sources */
} cw_format;
