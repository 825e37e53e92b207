/* Geometry as well-known text, or as well-known binary in hexadecimal, with the extensions of PostGIS. */
#pragma once

#include "model/feature.h"

/* A position that has no height gets CW_NO_HEIGHT. */
typedef struct {
    size_t count;
    cw_geometry *geometries; /* none that is empty; collections within collections are flattened */
    bool is_collection;
    bool has_measures; /* which are left out */
    uint32_t srid;     /* 0 for none */
} cw_well_known;

/* Blank text, and what PostgreSQL and R write for a missing value, give no geometry. */
bool cw_well_known_parse(cw_span text, cw_arena *arena, cw_well_known *shape);

/* Does it start as a geometry does? */
bool cw_is_well_known(cw_span text);

/* Looks only at its start. */
uint32_t cw_well_known_srid(cw_span text);

/* Appends text with exact coordinates. Solids become their faces. */
void cw_put_well_known(cw_text *text, const cw_geometry *geometry);
