/* An XML input on its way to GDAL. GDAL gets a copy in a scratch folder, where it finds no file but ours and
 * may write what it likes. A scan of the copy shows what GDAL would pass over in silence. */
#pragma once

#include "base/table.h"
#include "formats/gdal/library.h"
#include "input/import.h"
#include "io/input.h"

/* Names come without their prefix. The root has depth 0. */
typedef struct {
    /* Names and values of the attributes take turns, up to a NULL; these keep their prefix. */
    bool (*start)(void *context, const char *name, const char *const *attributes, unsigned depth);
    /* `text` is the start of what an element without children holds, trimmed. May be NULL. */
    bool (*end)(void *context, const char *name, cw_span text, unsigned depth);
    void *context;
    const bool *is_in_geometry; /* where it says so, coordinates are checked; may be NULL */
} cw_xml_scan;

/* Writes the input to `path` as UTF-8. Fails if it is not well-formed or declares entities. `encoding` is the
 * one that has been named for the input, or NULL to go by its declaration. */
bool cw_xml_copy(cw_input *input, const char *encoding, const char *path, cw_xml_scan scan);

const char *cw_xml_local_name(const char *name);

/* By its local name; NULL if there is none. */
const char *cw_xml_attribute(const char *const *attributes, const char *name);

/* Is it one of the names, which spaces separate? */
bool cw_xml_is(const char *name, const char *names);

/* A set of names, in the order of their first use. Start with a zeroed one. */
typedef struct {
    CW_ARRAY(cw_span) items;
    cw_table by_hash;
    cw_arena arena;
} cw_name_set;

bool cw_name_set_add(cw_name_set *names, const char *name);
bool cw_name_set_has(const cw_name_set *names, const char *name);
void cw_name_set_free(cw_name_set *names);

/* Warns of those in which the name of no field of the dataset ends. */
void cw_warn_of_lost_values(const cw_name_set *names, GDALDatasetH dataset, cw_warnings *warnings);
