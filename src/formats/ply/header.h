/* The header of a PLY file, and what each of its properties is taken for. */
#pragma once

#include "formats/format.h"
#include "formats/mesh/properties.h"
#include "io/lines.h"

typedef enum { CW_PLY_ASCII, CW_PLY_LITTLE_ENDIAN, CW_PLY_BIG_ENDIAN } cw_ply_encoding;
typedef enum { CW_PLY_OTHER, CW_PLY_VERTEX, CW_PLY_FACE, CW_PLY_EDGE, CW_PLY_STRIPS } cw_ply_kind;

typedef enum {
    CW_PLY_X,
    CW_PLY_Y,
    CW_PLY_Z,
    CW_PLY_CORNERS, /* a list of vertices, or one end of an edge */
    CW_PLY_KEPT,
    CW_PLY_IGNORED,
} cw_ply_role;

typedef struct {
    cw_property property;
    cw_ply_role role;
} cw_ply_field;

typedef struct {
    cw_span name;
    cw_ply_kind kind;
    uint64_t count;
    CW_ARRAY(cw_ply_field) fields;
    size_t record_size; /* in binary; 0 if it has a list */
    bool keeps_values;
} cw_ply_element;

/* Its text lies in the import's arena. */
typedef struct {
    cw_ply_encoding encoding;
    CW_ARRAY(cw_ply_element) elements;
    uint64_t vertex_count;
    bool has_corners_before_vertices, has_corners_after_vertices;
    cw_mesh_schema schema;
} cw_ply_header;

bool cw_ply_recognise(cw_span start);

/* Leaves the input at the first record, decoding text if the file is ASCII. Warns of what is ignored. */
bool cw_ply_header_read(cw_ply_header *header, cw_import *import, cw_lines *lines);
void cw_ply_header_free(cw_ply_header *header);

bool cw_ply_read(cw_import *import, cw_input *input);
bool cw_ply_write(const cw_export *export);
