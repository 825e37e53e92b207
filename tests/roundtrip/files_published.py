"""The forms in which maps are published: CSV, geodatabases, GML, KML and zipped Shapefiles. OGR reads all."""

import csv
import io
import json
import re
import tempfile
import zipfile
from pathlib import Path
from random import Random
from xml.etree.ElementTree import Element, ElementTree, SubElement

from osgeo import gdal, ogr

from files_ogr import add_geometry, as_text, field_names, read_shapefile, read_table
from files_ogr import write_layer, write_shapefile
from model import Feature, Point, Scene

KML_OWN_FIELDS = (
    "name description timestamp begin end altitudemode tessellate extrude visibility draworder icon".split()
)


def write_csv(scene: Scene, path: Path, random: Random) -> None:
    separator = random.choice(["COMMA", "SEMICOLON", "TAB"])
    options = ["GEOMETRY=AS_WKT", "CREATE_CSVT=YES", f"SEPARATOR={separator}"]
    write_layer(scene, path, "CSV", options, field_names(scene, reserved=("wkt",)))


def read_csv(path: Path) -> Scene:
    """OGR drops the quotes within a name, and takes an empty cell for a text, so Python's reader helps."""
    scene = read_table(path, ("KEEP_GEOM_COLUMNS=NO",))
    text = path.read_text(encoding="utf-8")
    separator = text[len("WKT")]
    marked = re.sub(f'(?<={separator})""(?=[{separator}\\n])', "empty", text)
    names, *rows = csv.reader(io.StringIO(marked), delimiter=separator)
    for feature, row in zip(scene.features, rows, strict=True):
        cells = zip(names[1:], row[1:], feature.attributes.values())
        feature.attributes = {name: value if cell else None for name, cell, value in cells if name}
    return scene


def as_surface(patches: ogr.Geometry) -> ogr.Geometry:
    feature = Feature()
    add_geometry(feature, patches)
    surface = ogr.Geometry(ogr.wkbPolyhedralSurfaceZ)
    for face in feature.faces:
        rings = [ring + ring[:1] for ring in face.rings]
        surface.AddGeometry(ogr.CreateGeometryFromJson(json.dumps({"type": "Polygon", "coordinates": rings})))
    return surface


def write_geodatabase(scene: Scene, path: Path, random: Random) -> None:
    """A table holds one kind of geometry, so it is made from a Shapefile, as most are."""
    shapes = path.with_name("shapes.shp")
    write_shapefile(scene, shapes, random)
    source = ogr.Open(str(shapes))
    rows = source.GetLayer()
    has_patches = any(feature.is_body for feature in read_shapefile(shapes).features)
    kind = ogr.wkbGeometryCollection25D if has_patches else rows.GetGeomType()  # which makes a MultiPatch
    database = ogr.GetDriverByName("OpenFileGDB").CreateDataSource(str(path))
    table = database.CreateLayer(path.stem, rows.GetSpatialRef(), kind)
    table.CreateFields(rows.schema)
    for row in rows:
        record = ogr.Feature(table.GetLayerDefn())
        record.SetFromWithMap(row, True, list(range(row.GetFieldCount())))
        if has_patches and row.GetGeometryRef():
            record.SetGeometry(as_surface(row.GetGeometryRef()))
        table.CreateFeature(record)


def read_geodatabase(path: Path) -> Scene:
    scene = read_table(path)
    has_patches = any(feature.is_body for feature in read_shapefile(path.with_name("shapes.shp")).features)
    for feature in scene.features:
        feature.is_body = has_patches
    return scene


def write_gml(scene: Scene, path: Path, random: Random) -> None:
    """XML takes only some names for elements, and no control characters."""
    table = path.with_suffix(".gpkg")
    names = {name: name for name in field_names(scene, reserved=("fid", "geom")) if name.isidentifier()}
    write_layer(scene, table, "GPKG", [], names)
    version = random.choice(["GML2", "GML3", "GML3.2"])
    spelling = "OGC_URN" if scene.epsg else "SHORT"  # without a system, OGR would put y first
    options = f"-f GML -dsco FORMAT={version} -dsco SRSNAME_FORMAT={spelling}"
    gdal.VectorTranslate(str(path), str(table), options=options)


def read_gml(path: Path) -> Scene:
    return read_table(path, ("EXPOSE_GML_ID=NO", "EXPOSE_FID=NO", "EMPTY_AS_NULL=NO", "WRITE_GFS=NO"))


def add_path(parent: Element, tags: str, points: list[Point], size: int) -> None:
    for tag in tags.split():
        parent = SubElement(parent, tag)
    SubElement(parent, "coordinates").text = " ".join(",".join(map(repr, point[:size])) for point in points)


def add_placemark(document: Element, feature: Feature, names: dict[str, str]) -> None:
    placemark = SubElement(document, "Placemark")
    data = SubElement(placemark, "ExtendedData")
    for name in names:
        if feature.attributes[name] is not None:
            SubElement(SubElement(data, "Data", name=name), "value").text = as_text(feature.attributes[name])
    size = 3 if feature.has_heights() else 2
    has_parts = len(feature.faces) + len(feature.lines) + len(feature.points) > 1
    shape = SubElement(placemark, "MultiGeometry") if has_parts else placemark
    for face in feature.faces:
        polygon = SubElement(shape, "Polygon")
        for number, ring in enumerate(face.rings):
            add_path(polygon, f"{'inner' if number else 'outer'}BoundaryIs LinearRing", ring + ring[:1], size)
    for line in feature.lines:
        add_path(shape, "LineString", line, size)
    for point in feature.points:
        add_path(shape, "Point", [point], size)


def write_kml(scene: Scene, path: Path, random: Random) -> None:
    """Without OGR, since that would reproject the scene off its plots."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    for feature in scene.features:
        add_placemark(document, feature, field_names(scene, reserved=tuple(KML_OWN_FIELDS)))
    ElementTree(root).write(path, encoding=random.choice(["utf-8", "iso-8859-1"]), xml_declaration=True)


def read_kml(path: Path) -> Scene:
    gdal.SetConfigOption("LIBKML_LAUNDER_FIELD_NAMES", "NO")
    scene = read_table(path)
    for feature in scene.features:
        own = feature.attributes
        feature.attributes = {name: own[name] for name in own if name.lower() not in KML_OWN_FIELDS}
    return scene


def write_zip(scene: Scene, path: Path, random: Random) -> None:
    write_shapefile(scene, path.with_name("sheet.shp"), random)
    parts = sorted(path.parent.glob("sheet.*"))
    random.shuffle(parts)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for part in parts:
            archive.write(part, f"map/{part.name}")


def read_zip(path: Path) -> Scene:
    with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory() as folder:
        archive.extractall(folder)
        return read_shapefile(Path(folder, "map", "sheet.shp"))
