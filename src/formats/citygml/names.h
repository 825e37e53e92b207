/* What the name of an element means to the reader. */
#pragma once

#include "base/arena.h"
#include "base/table.h"
#include "formats/citygml/kinds.h"

/* Namespaces, whatever their version and module. */
typedef enum { CW_SPACE_GML, CW_SPACE_CITYGML, CW_SPACE_OTHER } cw_gml_space;

cw_gml_space cw_gml_space_of(cw_span uri);

/* Elements that are read alike share a word. */
typedef enum {
    CW_WORD_NONE,

    /* Geometries. */
    CW_WORD_POINT,
    CW_WORD_LINE,  /* has positions */
    CW_WORD_CURVE, /* has lines that follow each other */
    CW_WORD_POLYGON,
    CW_WORD_SOLID,
    CW_WORD_ORIENTABLE,
    CW_WORD_COMPOSITE,
    CW_WORD_AGGREGATE,
    CW_WORD_IMPLICIT,

    /* What they consist of. */
    CW_WORD_PARTS,
    CW_WORD_EXTERIOR,
    CW_WORD_INTERIOR,
    CW_WORD_TEMPLATE,
    CW_WORD_POS,
    CW_WORD_POS_LIST,
    CW_WORD_COORDINATES,
    CW_WORD_COORD,

    /* Properties of objects. */
    CW_WORD_GEOMETRY,
    CW_WORD_BOUNDARY,
    CW_WORD_ADDRESS,
    CW_WORD_GROUP_MEMBER,
    CW_WORD_RELATION,
    CW_WORD_GENERIC,
    CW_WORD_BOUNDS,
    CW_WORD_ENVELOPE,
    CW_WORD_LOD,

    /* Appearance. */
    CW_WORD_APPEARANCE,
    CW_WORD_SURFACE_DATA,
    CW_WORD_TARGET,
} cw_gml_word;

static inline bool cw_gml_is_geometry(cw_gml_word word) {
    return word >= CW_WORD_POINT && word <= CW_WORD_IMPLICIT;
}

typedef struct {
    cw_span local; /* with a NUL after it */
    cw_gml_space space;
    cw_gml_word word;
    const cw_gml_kind *kind; /* of an object or surface of the standard, or NULL */
    char lod;                /* the digit in a name such as lod2Solid, or 0 */
} cw_gml_name;

/* The names that one thread has met. A zeroed set is empty. */
typedef struct {
    cw_table by_hash;
    cw_arena arena;
} cw_gml_names;

/* The result lasts until the set is freed. NULL is a failure. */
const cw_gml_name *cw_gml_name_of(cw_gml_names *names, cw_gml_space space, cw_span local);
void cw_gml_names_free(cw_gml_names *names);
