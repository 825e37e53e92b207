#include "formats/gdal/gdal.h"

const cw_format cw_format_shapefile = {"shapefile", ".shp", .read_path = cw_shapefile_read,
                                       .write = cw_shapefile_write};
const cw_format cw_format_geopackage = {"geopackage", ".gpkg", .read_path = cw_geopackage_read,
                                        .write = cw_geopackage_write};
const cw_format cw_format_flatgeobuf = {"flatgeobuf", ".fgb", .read_path = cw_flatgeobuf_read,
                                        .write = cw_flatgeobuf_write};
const cw_format cw_format_dxf = {"dxf", ".dxf", .read_path = cw_dxf_read, .write = cw_dxf_write};
const cw_format cw_format_topology = {"topology", ".topo.gpkg", .write = cw_topology_write,
                                      .numbers = CW_NUMBERS_CELLS};
