/* Geometry templates, copied from one set of lists to another. They have to fit in memory. */
#pragma once

#include "formats/cityjson/put.h"

/* The writer's text collects the templates, and its lists their appearance. */
typedef struct {
    cw_city_writer writer;
    cw_text vertices;
    uint64_t count, vertex_count;
} cw_city_templates;

void cw_city_templates_free(cw_city_templates *templates);

/* Adds those of a "geometry-templates" member. `look_up` resolves the traits of a geometry with indices. */
typedef bool (*cw_trait_look_up)(void *context, cw_geometry *geometry, cw_arena *arena);
bool cw_city_add_templates(cw_city_templates *templates, const cw_json *given, cw_trait_look_up look_up,
                           void *context);

/* That member, if there are any. */
void cw_city_put_templates(cw_text *text, const cw_city_templates *templates);
