/* Texture coordinates of vertices cannot tell the two sides of a seam apart. Where merged vertices differ in
 * them, a PLY output has them as the "texcoord" list of each face instead. */
#pragma once

#include "formats/mesh/properties.h"

typedef struct {
    const cw_mesh_values *values;
    bool moves_to_faces;
    size_t of_vertices[2], of_faces; /* if so, the positions of the properties */
} cw_ply_texture;

/* Collective. Adds "texcoord" to the schema if it is needed. */
bool cw_ply_texture_open(cw_ply_texture *texture, cw_mesh_values *values);

/* Replaces `faces` by a list for each of these faces of the result, for cw_ply_texture_list. */
bool cw_ply_texture_read(const cw_ply_texture *texture, uint64_t first, size_t count, cw_list_batch *faces);

/* Replaces `list` by the "texcoord" of a polygon that is one of those faces or part of it, with the length in
 * front. It has no values if a corner of the polygon is new. */
bool cw_ply_texture_list(const cw_list_batch *faces, size_t face, const uint64_t *corners, size_t count,
                         cw_words *list);
