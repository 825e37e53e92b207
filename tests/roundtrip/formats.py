"""The formats. A new row joins as a source, if it has a writer, and as a target, if cellweld writes it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random

from files_citygml import citygml_errors, read_citygml, write_citygml
from files_cityjson import read_cityjson, write_cityjson, write_cityjsonseq
from files_complex import read_complex, write_complex
from files_dxf import read_dxf, write_dxf
from files_geojson import read_geojson, read_geojsonseq, read_topojson, write_geojson, write_geojsonseq
from files_gltf import read_glb
from files_mesh import read_obj, read_off, read_ply, read_stl
from files_mesh import write_ascii_stl, write_obj, write_off, write_ply, write_stl
from files_published import read_csv, read_geodatabase, read_gml, read_kml, read_zip
from files_published import write_csv, write_geodatabase, write_gml, write_kml, write_zip
from files_ogr import read_shapefile, read_table, read_topology
from files_ogr import write_flatgeobuf, write_geopackage, write_shapefile
from model import Scene
from schema_cityjson import schema_errors


@dataclass(frozen=True)
class Format:
    name: str  # as --to takes it
    extension: str
    write: Callable[[Scene, Path, Random], None] | None
    read: Callable[[Path], Scene]
    winding: str = "anticlockwise"  # of the outlines of a map, seen from above; or "clockwise", or "any"
    keeps_winding_of: tuple[str, ...] = ()  # the sources whose rings stay as they are
    has_holes: bool = True  # in every face that it can hold
    most_corners: float = math.inf  # that a face is sure to keep
    has_features: bool = True  # or only cells, so that lines have no direction and faces no owner
    has_dates: bool = False  # as a type apart from text
    negligible_shift: float = 1e-6  # that rounding may cause without a warning; the default epsilon
    is_written: bool = True  # by cellweld
    check_schema: Callable[[Path], list[str]] | None = None


GEOJSON = {"keeps_winding_of": ("geojson", "geojsonseq")}
CITYJSON = {"check_schema": schema_errors}
TABLE = {"has_dates": True}
INPUT = TABLE | {"is_written": False}
MESH = {"has_holes": False, "has_features": False}
STL = MESH | {"most_corners": 3}

FORMATS = [
    Format("cityjson", ".city.json", write_cityjson, read_cityjson, **CITYJSON),
    Format("cityjsonseq", ".city.jsonl", write_cityjsonseq, read_cityjson, **CITYJSON),
    Format("citygml", ".gml", write_citygml, read_citygml, check_schema=citygml_errors),
    Format("geojson", ".geojson", write_geojson, read_geojson, **GEOJSON),
    Format("geojsonseq", ".geojsonl", write_geojsonseq, read_geojsonseq, **GEOJSON),
    Format("topojson", ".topojson", None, read_topojson, winding="any"),
    Format("geopackage", ".gpkg", write_geopackage, read_table, winding="any", **TABLE),
    Format("topology", ".topo.gpkg", None, read_topology, has_features=False),
    Format("shapefile", ".shp", write_shapefile, read_shapefile, winding="clockwise", **TABLE),
    Format("flatgeobuf", ".fgb", write_flatgeobuf, read_table, winding="any", **TABLE),
    Format("dxf", ".dxf", write_dxf, read_dxf, winding="any", has_holes=False, most_corners=4),
    Format("csv", ".csv", write_csv, read_csv, winding="any"),
    Format("filegdb", ".gdb", write_geodatabase, read_geodatabase, **INPUT),
    Format("gml", ".gml", write_gml, read_gml, **INPUT),
    Format("kml", ".kml", write_kml, read_kml, **INPUT),
    Format("zip", ".zip", write_zip, read_zip, **INPUT),
    Format("obj", ".obj", write_obj, read_obj, **MESH),
    Format("ply", ".ply", write_ply, read_ply, **MESH),
    Format("off", ".off", write_off, read_off, **MESH),
    Format("stl", ".stl", write_stl, read_stl, **STL),
    Format("stl-ascii", ".stl", write_ascii_stl, read_stl, **STL),
    Format("glb", ".glb", None, read_glb, has_holes=False, most_corners=3, negligible_shift=1e-3),
    Format("complex", "", write_complex, read_complex, has_features=False),
]
