/* A feature in memory, the same on the way in and on the way out. It owns nothing: an arena does.
 * What has no structure here is kept as JSON text, so that it comes out as it went in. */
#pragma once

#include "base/arena.h"

typedef enum { CW_POINTS, CW_LINES, CW_SURFACES, CW_SOLIDS } cw_geometry_kind; /* also its dimension */
typedef enum { CW_SINGLE, CW_MULTI, CW_COMPOSITE } cw_geometry_form;

typedef enum {
    CW_OWN,
    CW_ANCHOR, /* the one point of a template instance; `members` says which template, and how placed */
    CW_LOOSE,  /* makes no cells and keeps its coordinates, such as the location of an address */
} cw_geometry_role;

/* Groups of the level below: paths of corners, faces of paths, shells of faces, solids of shells. */
typedef struct {
    size_t count;
    uint32_t *sizes;
} cw_level;

typedef enum { CW_SEMANTICS, CW_MATERIAL, CW_TEXTURE, CW_NORMALS } cw_trait_kind;

/* Something that hangs on the parts of a geometry, and goes with them when they collapse. */
typedef struct {
    cw_trait_kind kind;
    cw_span theme;
    size_t entry_count;
    cw_span *entries; /* CityJSON semantic, material or texture objects; images have absolute paths */
    int32_t *choices; /* an entry or -1: for each path of a texture, else for each primitive; may be NULL */
    unsigned width;   /* of `values`: 2 for a texture, 3 for normals, else 0 */
    double *values;   /* for each corner; NaN where it has none */
} cw_trait;

typedef struct {
    cw_geometry_kind kind;
    cw_geometry_form form;
    cw_geometry_role role;
    bool upward;     /* from a map: its faces count as facing up, whichever way they are wound */
    bool flat;       /* given without heights */
    bool was_single; /* coming out: it was one face, which has been cut */
    cw_span lod;
    cw_span members; /* further JSON members, without braces */
    /* A point is a path of one corner. A ring does not repeat its first corner; a face's first ring is its
     * outline. Levels above the geometry's kind are empty. */
    cw_level paths, faces, shells, solids;
    size_t corner_count;
    double *points; /* x, y, z for each corner */
    /* Going in: indices into the vertex list that the family shares, or NULL if each corner is a vertex of
     * its own. Coming out: merged vertices. Not used by loose geometry. */
    uint64_t *corners;
    size_t trait_count;
    cw_trait *traits;
    /* Only coming out, and only if asked for: its cells as terms of the final complex; a map's faces face up.
     * An edge runs from its corner to the next; the last corner of a line has CW_NONE. */
    uint64_t *edge_terms, *face_terms, *solid_terms;
    bool *face_is_first; /* no earlier face is congruent with it */
} cw_geometry;

/* In geometry that a recipe has made for an export, the number of a cell that the result lacks has this bit.
 */
#define CW_NEW_CELL ((uint64_t)1 << 62)

/* Faces, or else paths. */
static inline size_t cw_primitive_count(const cw_geometry *geometry) {
    return geometry->kind >= CW_SURFACES ? geometry->faces.count : geometry->paths.count;
}

static inline size_t cw_choice_count(const cw_geometry *geometry, const cw_trait *trait) {
    return trait->kind == CW_TEXTURE ? geometry->paths.count : cw_primitive_count(geometry);
}

typedef struct {
    size_t count;
    cw_span *ids;
} cw_relatives;

typedef struct {
    cw_span id; /* plain UTF-8; `data` is NULL if it has none */
    bool id_is_number;
    bool is_collection; /* its geometries came as one GeometryCollection */
    bool has_collapsed; /* coming out: it had corners, and has none left */
    bool is_renamed;    /* coming out: its id was taken */
    cw_span type;       /* of a city object, such as Building */
    cw_span attributes; /* a JSON object or null, on one line; empty if it has none */
    cw_span members;    /* further JSON members, without braces, on one line */
    bool has_key;
    int64_t key; /* from a column that only numbers the records of its table, and so is no attribute */
    cw_relatives parents, children;
    size_t geometry_count;
    cw_geometry *geometries;
    uint64_t place;         /* the line or record at which it starts in its source, from 1 */
    uint64_t first_cell[3]; /* see cw_feature_entry */
    uint64_t number;  /* coming out: its row in the store; CW_NONE if it stands for a featureless cell */
    uint64_t source;  /* coming out */
    cw_span revision; /* what a recipe has changed of it, as model/revision.h has it; mostly empty */
    cw_span layer;    /* going in: the one that a recipe has put it into; mostly empty */
} cw_feature;

/* Features that refer to each other, such as a building and its parts. They stay together. */
typedef struct {
    size_t count;
    cw_feature *features;
} cw_family;
