/* The lines of a CityJSON sequence after its first. Each is a family, with vertices and appearance of its
 * own. */
#pragma once

#include "formats/cityjson/grid.h"
#include "import/import.h"
#include "json/stream.h"

bool cw_city_read_lines(cw_import *import, cw_json_stream *stream, const cw_grid *grid,
                        uint64_t template_count);

/* Fails unless there are as many templates as instances need. */
bool cw_city_check_templates(uint64_t needed, uint64_t count);
