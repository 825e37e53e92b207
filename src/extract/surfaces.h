/* Chooses faces by their semantic type. */
#pragma once

#include "model/feature.h"

typedef struct {
    CW_ARRAY(cw_span) names;
    cw_arena arena;
} cw_surface_types;

bool cw_surface_types_add(cw_surface_types *types, cw_span name);
void cw_surface_types_free(cw_surface_types *types);

/* `keeps` has a flag for each face of the geometry. Clears it for those that have none of the types. */
bool cw_judge_surfaces(const cw_surface_types *types, const cw_geometry *geometry, uint64_t *keeps);
