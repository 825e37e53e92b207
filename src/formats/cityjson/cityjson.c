#include "formats/cityjson/cityjson.h"

#include "json/stream.h"

/* The type may come after the long lists. */
static bool recognise(cw_span start) {
    if (cw_json_starts_with(start, "type", NULL))
        return cw_json_starts_with(start, "type", "CityJSON") ||
               cw_json_starts_with(start, "type", "CityJSONFeature");
    return cw_json_starts_with(start, "CityObjects", NULL) || cw_json_starts_with(start, "vertices", NULL) ||
           cw_json_starts_with(start, "appearance", NULL);
}

const cw_format cw_format_cityjson = {.name = "cityjson",
                                      .extensions = ".city.json .cityjson",
                                      .recognise = recognise,
                                      .read = cw_cityjson_read,
                                      .write = cw_cityjson_write,
                                      .numbers = CW_NUMBERS_POINTS};

const cw_format cw_format_cityjsonseq = {
    .name = "cityjsonseq",
    .extensions = ".city.jsonl",
    .read = cw_cityjson_read,
    .write = cw_cityjsonseq_write,
    .as_one = true,
    .in_parts = true,
};
