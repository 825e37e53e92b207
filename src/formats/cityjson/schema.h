/* What the schema of CityJSON 2.0 asks beyond the structure that the writer gives. What an input has against
 * it is written all the same, since nothing may be lost, and these functions name it in a warning. */
#pragma once

#include "base/warnings.h"
#include "model/feature.h"
#include "json/value.h"

/* `type` is that of the city object, or empty for a feature of another format. */
void cw_city_check_type(cw_span type, cw_warnings *warnings);

/* `shape` is the type that the geometry is written with. `type` is empty for a template too. */
void cw_city_check_geometry(cw_span type, cw_span shape, const cw_geometry *geometry, cw_warnings *warnings);

/* One of the further members of a city object. */
void cw_city_check_member(cw_span type, const cw_json *member, cw_warnings *warnings);

void cw_city_check_material(const cw_json *material, cw_warnings *warnings);
void cw_city_check_texture(const cw_json *texture, cw_warnings *warnings);

/* Three objects; `themes` is the appearance without its lists. */
void cw_city_check_header(const cw_json *metadata, const cw_json *extensions, const cw_json *themes,
                          cw_warnings *warnings);
