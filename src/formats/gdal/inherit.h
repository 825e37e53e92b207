/* What a table of an output takes over from the tables that it stands for. */
#pragma once

#include "formats/gdal/schema.h"

/* Start with a zeroed one. Where tables differ, it has the first one's names and the widest type. */
typedef struct {
    cw_span key, geometry; /* the names of these columns, which end with a NUL; may be empty */
    bool key_is_field;     /* its values are those of the field with its name */
    bool geometry_required;

    unsigned kinds; /* a bit each for points, lines and surfaces */
    bool is_multi, has_heights;
    bool takes_any_geometry, takes_collections;
    cw_arena arena;
} cw_inherited;

/* Call before the schema has seen a row. It gets all the fields that the tables declare, in their order. */
bool cw_inherit(cw_extract *extract, cw_schema *schema, cw_inherited *inherited);

static inline void cw_inherited_free(cw_inherited *inherited) { cw_arena_free(&inherited->arena); }
