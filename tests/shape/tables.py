"""Makes files with tables, and lists what they hold, through OGR."""

import json
import os

from osgeo import ogr, osr
from support import METRES, write


def box(x, y=0, size=10):
    return f"POLYGON (({x} {y},{x + size} {y},{x + size} {y + size},{x} {y + size},{x} {y}))"


def field(name, kind, subtype=ogr.OFSTNone, width=0, precision=0, nullable=True, unique=False, default=None):
    definition = ogr.FieldDefn(name, kind)
    definition.SetSubType(subtype)
    definition.SetWidth(width)
    definition.SetPrecision(precision)
    definition.SetNullable(nullable)
    definition.SetUnique(unique)
    if default:
        definition.SetDefault(default)
    return definition


def table(name, geometry_type, fields, records, options=()):
    """A record is a key, a list of values and WKT."""
    return name, geometry_type, fields, records, list(options)


def make(path, driver, *tables):
    os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
    system = osr.SpatialReference()
    system.ImportFromEPSG(25832)
    dataset = ogr.GetDriverByName(driver).CreateDataSource(path)
    for name, geometry_type, fields, records, options in tables:
        layer = dataset.CreateLayer(name, system, geometry_type, options)
        for definition in fields:
            layer.CreateField(definition)
        for key, values, wkt in records:
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetFID(key)
            for index, value in enumerate(values):
                feature[index] = value
            feature.SetGeometry(wkt and ogr.CreateGeometryFromWkt(wkt))
            layer.CreateFeature(feature)
        layer.SyncToDisk()  # or an empty table would come last
    return path


def write_map(path, *features):
    """A feature is its attributes, WKT, and perhaps an id."""
    os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
    collection = {"type": "FeatureCollection", "crs": METRES, "features": []}
    for attributes, wkt, *identity in features:
        geometry = json.loads(ogr.CreateGeometryFromWkt(wkt).ExportToJson())
        feature = {"type": "Feature", "properties": attributes, "geometry": geometry}
        collection["features"].append(feature | dict(zip(["id"], identity)))
    write(path, json.dumps(collection))
    return path


def describe_field(definition):
    return {
        "name": definition.GetName(),
        "type": (definition.GetType(), definition.GetSubType()),
        "width": (definition.GetWidth(), definition.GetPrecision()),
        "nullable": definition.IsNullable(),
        "unique": definition.IsUnique(),
        "default": definition.GetDefault(),
    }


def describe(path):
    """What ogrinfo lists of each layer's schema."""
    dataset = ogr.Open(path)
    return {
        layer.GetName(): {
            "key": layer.GetFIDColumn(),
            "geometry": layer.GetGeometryColumn(),
            "geometry type": layer.GetGeomType(),
            "geometry nullable": layer.GetLayerDefn().GetGeomFieldDefn(0).IsNullable(),
            "fields": [describe_field(definition) for definition in layer.schema],
        }
        for layer in dataset
    }


def rows(path):
    """For each layer, the key, the values and the WKT of its records."""

    def record(feature):
        geometry = feature.GetGeometryRef()
        return feature.GetFID(), feature.items(), geometry and geometry.ExportToIsoWkt()

    dataset = ogr.Open(path)
    return {layer.GetName(): [record(feature) for feature in layer] for layer in dataset}
