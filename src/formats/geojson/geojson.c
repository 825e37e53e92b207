#include "formats/geojson/geojson.h"

const cw_format cw_format_geojson = {
    .name = "geojson",
    .extensions = ".geojson",
    .recognise = cw_geojson_recognise,
    .read = cw_geojson_read,
    .write = cw_geojson_write,
    .as_one = true,
    .in_parts = true,
};

const cw_format cw_format_geojsonseq = {
    .name = "geojsonseq",
    .extensions = ".geojsonl .geojsons",
    .read = cw_geojsonseq_read,
    .write = cw_geojsonseq_write,
    .as_one = true,
    .in_parts = true,
};
