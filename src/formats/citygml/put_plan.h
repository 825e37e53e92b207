/* Decides where the geometry and the semantic surfaces of a feature go in its element, and warns of what has
 * no place there. */
#pragma once

#include "formats/citygml/put_layouts.h"
#include "formats/citygml/put_text.h"
#include "formats/cityjson/instances.h"

enum { CW_GML_LEVELS = 5 };

#define CW_GML_END UINT32_MAX

/* Lists faces by the entry of a trait that they have: each list starts in `first`, and goes on in `next`. */
typedef struct {
    uint32_t *first, *next;
} cw_gml_face_lists;

typedef enum {
    CW_GML_IN_SHAPE,   /* its polygon stands in the property of its shape */
    CW_GML_IN_SURFACE, /* in a semantic surface, to which the shape links */
    CW_GML_IN_ROOF_EDGE,
} cw_gml_face_place;

typedef struct {
    cw_geometry geometry;
    uint64_t feature, number; /* which make up the ids of its parts */
    unsigned level;
    cw_span property;            /* as it stands in the layout; empty if surfaces hold all of it */
    const cw_instance *instance; /* if it is written as an implicit geometry */
    bool is_tin;
    bool has_appearance;
    uint32_t *first_paths, *first_corners; /* of each face and of each path */
    uint8_t *places;                       /* of each face */
    cw_gml_face_lists by_surface;
} cw_gml_planned_shape;

/* Where a surface occurs: it is this entry of the semantics of that shape. */
typedef struct cw_gml_use {
    const cw_gml_planned_shape *shape;
    uint32_t entry;
    struct cw_gml_use *next;
} cw_gml_use;

typedef struct cw_gml_planned_surface {
    const cw_gml_kind *kind;
    cw_span id, json; /* both empty for a wall that only holds an opening */
    cw_gml_use *first_use, *last_use;
    struct cw_gml_planned_surface *next, *first_opening, *last_opening;
} cw_gml_planned_surface;

/* It lies in the arena of the text. */
typedef struct {
    const cw_gml_kind *kind;
    const cw_gml_layout *layout;
    size_t shape_count;
    cw_gml_planned_shape *shapes;
    cw_gml_planned_surface *first_surface, *last_surface;
} cw_gml_plan;

bool cw_gml_make_plan(cw_xml_out *out, const cw_instances *instances, const cw_feature *feature,
                      const cw_gml_kind *kind, cw_gml_plan *plan);

/* For a texture, a face has the entry of its outline. */
bool cw_gml_list_faces(const cw_gml_planned_shape *shape, const cw_trait *trait, cw_arena *arena,
                       cw_gml_face_lists *lists);

static inline bool cw_gml_is_property(cw_span property, const char *ending) {
    size_t size = strlen(ending);
    return property.size >= size && memcmp(property.data + property.size - size, ending, size) == 0;
}
