/* The lines of a CityJSON sequence after its first. Each is a family, with vertices and appearance of its
 * own. */
#pragma once

#include "formats/cityjson/grid.h"
#include "input/import.h"
#include "json/stream.h"

/* What the lines need of the header before them. */
typedef struct {
    cw_grid grid;
    uint64_t first_template, template_count; /* among those of the whole file */
} cw_city_sequence;

/* Reads up to the end of the file, or up to the header of another sequence. That is left for the stream to
 * give next, and lies in `next_header` until then. */
bool cw_city_read_lines(cw_import *import, cw_json_stream *stream, const cw_city_sequence *sequence,
                        cw_text *next_header);

/* Fails unless there are as many templates as instances need. */
bool cw_city_check_templates(uint64_t needed, uint64_t count);
