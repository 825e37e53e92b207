"""Tables of features, written and read by OGR."""

import json
from dataclasses import replace
from datetime import date, datetime, timedelta, timezone
from pathlib import Path
from random import Random

from osgeo import gdal, ogr, osr

from model import Face, Feature, Point, Scene, as_point, wound

gdal.UseExceptions()
ogr.UseExceptions()
gdal.PushErrorHandler("CPLQuietErrorHandler")
gdal.SetConfigOption("OGR_SQLITE_SYNCHRONOUS", "OFF")
# OGR takes some holes for outlines when it winds the rings of a Shapefile, so they are wound here.
gdal.SetConfigOption("SHAPE_REWIND_ON_WRITE", "NO")

OGR_UTC = 100  # OGR counts time zones in quarters of an hour from this
QUARTER_HOUR = timedelta(minutes=15)
SHAPE_TYPE_OFFSET, MULTIPATCH = 32, 31
DBF_NAME_BYTES = 10
OWN_KEY = "parcel_no"  # a key column that is an attribute, where "fid" only numbers the records


def geometry_of(feature: Feature) -> dict | None:
    """The geometry as GeoJSON has it."""
    size = 3 if feature.has_heights() else 2

    def path(points: list[Point]) -> list:
        return [point[:size] for point in points]

    polygons = [[path(ring + ring[:1]) for ring in face.rings] for face in feature.faces]
    lines = [path(line) for line in feature.lines]
    for kind, parts in (("Polygon", polygons), ("LineString", lines), ("Point", path(feature.points))):
        if len(parts) == 1:
            return {"type": kind, "coordinates": parts[0]}
        if parts:
            return {"type": "Multi" + kind, "coordinates": parts}
    return None


def add_geometry(feature: Feature, geometry: ogr.Geometry | None) -> None:
    if geometry is None or geometry.IsEmpty():
        return
    kind = ogr.GT_Flatten(geometry.GetGeometryType())
    parts = [geometry.GetGeometryRef(i) for i in range(geometry.GetGeometryCount())]
    if kind == ogr.wkbPoint:
        feature.points.append(as_point(geometry.GetPoint()))
    elif kind == ogr.wkbLineString:
        feature.lines.append([as_point(point) for point in geometry.GetPoints()])
    elif kind in (ogr.wkbPolygon, ogr.wkbTriangle):
        rings = [[as_point(point) for point in ring.GetPoints()] for ring in parts]
        assert all(ring[0] == ring[-1] for ring in rings), "a ring is not closed"
        feature.faces.append(Face([ring[:-1] for ring in rings]))
    else:
        for part in parts:
            add_geometry(feature, part)


def define_field(name: str, values: list) -> ogr.FieldDefn:
    types = {type(value) for value in values if value is not None}
    subtype = ogr.OFSTNone
    if types == {bool}:
        kind, subtype = ogr.OFTInteger, ogr.OFSTBoolean
    elif types == {int} and all(abs(value or 0) < 2**63 for value in values):
        kind = ogr.OFTInteger if all(abs(value or 0) < 2**31 for value in values) else ogr.OFTInteger64
    elif types == {float}:
        kind = ogr.OFTReal
    elif types == {date}:
        kind = ogr.OFTDate
    elif types == {datetime}:
        kind = ogr.OFTDateTime
    elif types and types <= {list, dict}:
        kind, subtype = ogr.OFTString, ogr.OFSTJSON
    else:
        kind = ogr.OFTString
    definition = ogr.FieldDefn(name, kind)
    definition.SetSubType(subtype)
    return definition


def as_text(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bool):
        return str(int(value))
    return value if isinstance(value, str) else json.dumps(value)


def value_of(record: ogr.Feature, index: int) -> object:
    if not record.IsFieldSetAndNotNull(index):
        return None
    definition = record.GetFieldDefnRef(index)
    if definition.GetType() == ogr.OFTDate:
        return date(*record.GetFieldAsDateTime(index)[:3])
    if definition.GetType() == ogr.OFTDateTime:
        *minute, seconds, zone = record.GetFieldAsDateTime(index)
        known_zone = timezone((zone - OGR_UTC) * QUARTER_HOUR) if zone > 1 else None
        return datetime(*minute, tzinfo=known_zone) + timedelta(seconds=round(seconds, 3))
    if definition.GetSubType() == ogr.OFSTJSON:
        return json.loads(record.GetFieldAsString(index))
    return record.GetField(index)


def write_layer(scene: Scene, path: Path, driver: str, options: list[str], names: dict[str, str]) -> None:
    """`names` has the attributes to write, each with the name of its field."""
    system = None
    if scene.epsg:
        system = osr.SpatialReference()
        system.ImportFromEPSG(scene.epsg)
    has_heights = any(feature.has_heights() for feature in scene.features)
    kind = ogr.GT_SetZ(ogr.wkbUnknown) if has_heights else ogr.wkbUnknown
    dataset = ogr.GetDriverByName(driver).CreateDataSource(str(path))
    layer = dataset.CreateLayer(path.stem, system, kind, options)
    for name, field in names.items():
        layer.CreateField(define_field(field, [feature.attributes[name] for feature in scene.features]))
    for feature in scene.features:
        record = ogr.Feature(layer.GetLayerDefn())
        for index, name in enumerate(names):
            if feature.attributes[name] is not None:
                record.SetField(index, as_text(feature.attributes[name]))
        if feature.positions():
            geometry = ogr.CreateGeometryFromJson(json.dumps(geometry_of(feature)))
            geometry.Set3D(has_heights)
            record.SetGeometry(geometry)
        layer.CreateFeature(record)


def field_names(scene: Scene, longest: int | None = None, reserved: tuple[str, ...] = ()) -> dict[str, str]:
    names = {}
    taken = set(reserved)
    for name in scene.features[0].plain_attributes():
        field = name.encode()[:longest].decode(errors="ignore").strip()
        if field.lower() not in taken:
            taken.add(field.lower())
            names[name] = field
    return names


def write_geopackage(scene: Scene, path: Path, random: Random) -> None:
    key = random.choice(["fid", OWN_KEY])
    write_layer(scene, path, "GPKG", [f"FID={key}"], field_names(scene, reserved=("fid", "geom")))


def write_flatgeobuf(scene: Scene, path: Path, random: Random) -> None:
    located = Scene([feature for feature in scene.features if feature.positions()], scene.epsg)
    index = random.choice(["YES", "NO"])
    write_layer(located, path, "FlatGeobuf", [f"SPATIAL_INDEX={index}"], field_names(scene))


def wound_for_shapefile(feature: Feature, is_patch: bool) -> Feature:
    if feature.is_body:
        return feature
    return replace(feature, faces=[wound(face, is_up=is_patch) for face in feature.faces])


def write_shapefile(scene: Scene, path: Path, random: Random) -> None:
    """A Shapefile holds one kind of geometry, so one feature picks it."""
    sample = random.choice([feature for feature in scene.features if feature.positions()])
    if sample.faces:
        kind, features = "POLYGON", [each for each in scene.features if not each.lines and not each.points]
    elif sample.lines:
        kind, features = "ARC", [sample]
    else:
        kind, features = "MULTIPOINT" if len(sample.points) > 1 else "POINT", [sample]
    has_bodies = any(feature.is_body for feature in features)
    features = [wound_for_shapefile(feature, has_bodies) for feature in features]
    if has_bodies:
        kind = "MULTIPATCH"
    elif any(feature.has_heights() for feature in features):
        kind += "Z"
    options = ["ENCODING=UTF-8", f"SHPT={kind}"]
    names = field_names(scene, DBF_NAME_BYTES)
    write_layer(Scene(features, scene.epsg), path, "ESRI Shapefile", options, names)


def read_layer(layer: ogr.Layer) -> Scene:
    features = []
    for record in layer:
        feature = Feature()
        add_geometry(feature, record.GetGeometryRef())
        if layer.GetFIDColumn() == OWN_KEY:
            feature.attributes[OWN_KEY] = record.GetFID()
        for index in range(record.GetFieldCount()):
            feature.attributes[record.GetFieldDefnRef(index).GetName()] = value_of(record, index)
        features.append(feature)
    system = layer.GetSpatialRef()
    code = system and system.GetAuthorityCode(None)
    return Scene(features, int(code) if code else None)


def read_table(path: Path, options: tuple[str, ...] = ()) -> Scene:
    dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR, open_options=options)
    assert dataset.GetLayerCount() == 1, "OGR does not find one layer"
    return read_layer(dataset.GetLayer())


def read_shapefile(path: Path) -> Scene:
    """Reads the files for other kinds of geometry too."""
    scene = read_table(path, ("ADJUST_TYPE=YES",))  # or OGR reads 19 digits as a real
    for feature in scene.features:
        feature.is_body = path.read_bytes()[SHAPE_TYPE_OFFSET] == MULTIPATCH
    for other in sorted(path.parent.glob(path.stem + "_*.shp")):
        scene.features += read_shapefile(other).features
        scene.remarks.add("one file")
    return scene


def read_topology(path: Path) -> Scene:
    dataset = ogr.Open(str(path))
    nodes, edges, scene = (read_layer(dataset.GetLayerByName(name)) for name in ("node", "edge", "face"))
    position = {record.GetFID(): record.GetGeometryRef().GetPoint() for record in dataset.GetLayer("node")}
    free = Feature()
    ends = set()
    for edge in edges.features:
        fields = edge.attributes
        assert edge.lines == [[position[fields["from_node"]], position[fields["to_node"]]]], "wrong nodes"
        ends.update(edge.lines[0])
        if fields["face_count"] == 0:
            free.lines += edge.lines
        if fields["face_count"] > (fields["left_face"] is not None) + (fields["right_face"] is not None):
            scene.remarks.add("sides")
    free.points = [node.points[0] for node in nodes.features if node.points[0] not in ends]
    if free.positions():
        scene.features.append(free)
    return scene
