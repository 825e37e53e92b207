/* Knows the formats of other programs, and our own under a name that hides them, so that passing one over can
 * be a warning. An extension that other things have too counts only with the right content. */
#include "stages/foreign.h"

#include <stdio.h>

#include "io/lines.h"
#include "io/path.h"
#include "stages/format_table.h"

static const char foreign_extensions[] =
    ".topojson .topo.json .gpx .mif .dwg .dgn .e00 .osm .osm.pbf .geoparquet "
    ".spatialite .glb .gltf .ifc .las .laz";

/* Of packers, and of downloads that have not ended. */
static const char wrapper_extensions[] = ".xz .bz2 .zst .part .partial .crdownload";

static const char database_extensions[] = ".sqlite .db";
static const char text_extensions[] = ".txt .dat .tab";

bool cw_foreign_needs_start(const char *path) {
    return cw_path_has_extension(path, database_extensions) || cw_path_has_extension(path, text_extensions);
}

static bool holds(cw_span start, cw_span words) {
    return start.size > 0 && memmem(start.data, start.size, words.data, words.size) != NULL;
}

static bool wraps_geometry(const char *path) {
    char inner[FILENAME_MAX];
    cw_span stem = cw_path_stem(path);
    snprintf(inner, sizeof inner, "%.*s", (int)stem.size, stem.data);
    return cw_format_by_extension(inner) || cw_format_is_vague(inner) ||
           cw_path_has_extension(inner, foreign_extensions);
}

/* Prose may start as a mesh does. */
static bool is_text_of_a_map(cw_span start) {
    const cw_format *format = cw_format_by_content(start, NULL);
    if (format)
        return cw_word_is(cw_span_of(format->name), "geojson geojsonseq cityjson cityjsonseq gml kml csv");
    bool is_mapinfo = holds(start, CW_SPAN("!table")) && !holds(start, CW_SPAN("\"RASTER\""));
    return is_mapinfo;
}

bool cw_is_foreign(const char *path, cw_span start) {
    if (cw_path_has_extension(path, wrapper_extensions))
        return wraps_geometry(path);
    if (cw_path_has_extension(path, database_extensions))
        return holds(start, CW_SPAN("geometry_columns"));
    if (cw_path_has_extension(path, text_extensions))
        return is_text_of_a_map(start);
    return cw_path_has_extension(path, foreign_extensions);
}
