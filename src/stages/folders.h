/* Which files of a folder, or of an unpacked archive, are sources. docs/inputs.md has the rules. */
#pragma once

#include "formats/format.h"

typedef struct {
    const cw_workspace *space;
    const cw_format *format; /* that the user has named, or NULL */
    bool is_archive;         /* its folders are entered, and all formats count */
    bool (*visit)(void *context, const char *path, bool is_source);
    void *context;
} cw_folder_walk;

/* Visits all but side files, in byte order of the names. Holds 8 bytes for each source of an archive. */
bool cw_folder_sources(const cw_folder_walk *walk, const char *folder);

/* Is the folder one source, as a complex directory or a geodatabase is? */
bool cw_folder_is_source(const char *folder, bool *is_source);

/* Does the file, or the folder that is one source, hold geometry as far as its name and start tell? */
bool cw_holds_geometry(const char *path, bool *holds);

/* False if its name alone shows that no reader would open this member of an archive. */
bool cw_may_be_read(const char *member);

/* Of the name without its folder and its formats' extensions, so that a.city.json goes with a.gdb.zip. */
uint64_t cw_stem_hash(const char *path);

/* Of the stem and the folders, but for the words in them that name formats. So shp/a.shp goes with gml/a.gml,
 * and north/a.shp does not go with south/a.gml. */
uint64_t cw_sheet_hash(const char *path);
