#include "formats/gdal/gdal.h"
#include "io/lines.h"

const cw_format cw_format_shapefile = {"shapefile", ".shp", .read_path = cw_shapefile_read,
                                       .write = cw_shapefile_write};
const cw_format cw_format_geopackage = {"geopackage",
                                        ".gpkg",
                                        .read_path = cw_geopackage_read,
                                        .reads_tables = true,
                                        .write = cw_geopackage_write,
                                        .has_tables = true};
const cw_format cw_format_flatgeobuf = {"flatgeobuf", ".fgb", .read_path = cw_flatgeobuf_read,
                                        .write = cw_flatgeobuf_write};
const cw_format cw_format_dxf = {"dxf", ".dxf", .read_path = cw_dxf_read, .write = cw_dxf_write};
const cw_format cw_format_topology = {"topology", ".topo.gpkg", .write = cw_topology_write,
                                      .numbers = CW_NUMBERS_CELLS};

static bool has_text(cw_span start, const char *text) {
    return memmem(start.data, start.size, text, strlen(text)) != NULL;
}

static bool is_xml(cw_span start) {
    start = cw_trim(start);
    return start.size > 0 && start.data[0] == '<';
}

/* Schemas and metadata use its namespace too. */
static bool is_gml(cw_span start) {
    if (!is_xml(start) || !has_text(start, "opengis.net/gml") || has_text(start, "MD_Metadata"))
        return false;
    return has_text(start, "FeatureCollection") || has_text(start, "featureMember") ||
           has_text(start, ":member>") || has_text(start, "CityModel");
}

static bool is_kml(cw_span start) {
    return is_xml(start) && (has_text(start, "<kml") || has_text(start, ":kml "));
}

const cw_format cw_format_filegdb = {
    .name = "filegdb",
    .extensions = ".gdb",
    .read_path = cw_geodatabase_read,
    .reads_tables = true,
    .precedence = CW_SECOND_CHOICE,
};

const cw_format cw_format_gml = {
    .name = "gml",
    .extensions = ".gml",
    .recognise = is_gml,
    .read = cw_gml_read,
    .reads_tables = true,
    .precedence = CW_SECOND_CHOICE,
};

const cw_format cw_format_kml = {
    .name = "kml",
    .extensions = ".kml",
    .recognise = is_kml,
    .read = cw_kml_read,
    .reads_tables = true,
    .precedence = CW_SECOND_CHOICE,
};
