"""GeoJSON, its sequences and TopoJSON. OGR reads the geometry of the first two. Attributes are read as plain
JSON, because OGR would give each column one type."""

import json
import re
from datetime import date
from pathlib import Path
from random import Random

from osgeo import ogr

from files_ogr import add_geometry, geometry_of
from model import ID, LOD, TYPE, Feature, Scene

WGS_84 = 4326


def dump(value: object, random: Random) -> str:
    return json.dumps(value, default=date_as_text, ensure_ascii=random.random() < 0.5)


def date_as_text(value: date) -> str:
    return value.isoformat()


def as_json(feature: Feature) -> dict:
    members = {"type": "Feature", "properties": feature.plain_attributes(), "geometry": geometry_of(feature)}
    if ID in feature.attributes:
        members["id"] = feature.attributes[ID]
    return members


def write_geojson(scene: Scene, path: Path, random: Random) -> None:
    document = {"type": "FeatureCollection", "features": [as_json(feature) for feature in scene.features]}
    if scene.epsg:
        document["crs"] = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{scene.epsg}"}}
    path.write_text(dump(document, random), "utf-8")


def write_geojsonseq(scene: Scene, path: Path, random: Random) -> None:
    path.write_text("".join(dump(as_json(feature), random) + "\n" for feature in scene.features), "utf-8")


def attributes_of(members: dict, geometry: dict | None) -> dict[str, object]:
    labels = {ID: members.get("id"), TYPE: members.get("featureType"), LOD: (geometry or {}).get("lod")}
    return labels | (members.get("properties") or {})


def epsg_in(name: str) -> int:
    code = re.split("[:/]", name)[-1]
    return WGS_84 if code == "CRS84" else int(code)


def scene_of(features: list[Feature], document: dict) -> Scene:
    if "crs" in document:
        return Scene(features, epsg_in(document["crs"]["properties"]["name"]))
    fits = all(abs(x) <= 180 and abs(y) <= 90 for feature in features for x, y, _ in feature.positions())
    return Scene(features, WGS_84 if fits else None)


def read_features(path: Path, objects: list[dict]) -> list[Feature]:
    dataset = ogr.Open(str(path))
    features = []
    for members, record in zip(objects, dataset.GetLayer(), strict=True):
        features.append(Feature(attributes=attributes_of(members, members["geometry"])))
        add_geometry(features[-1], record.GetGeometryRef())
    return features


def read_geojson(path: Path) -> Scene:
    document = json.loads(path.read_bytes())
    return scene_of(read_features(path, document["features"]), document)


def read_geojsonseq(path: Path) -> Scene:
    return scene_of(read_features(path, [json.loads(line) for line in path.read_bytes().splitlines()]), {})


def follow_arcs(nested: list, arcs: list) -> list:
    if not isinstance(nested[0], int):
        return [follow_arcs(item, arcs) for item in nested]
    path = []
    for index in nested:
        arc = arcs[index] if index >= 0 else arcs[~index][::-1]
        assert not path or path[-1] == arc[0], "two arcs do not meet"
        path = path[:-1] + arc
    return path


def read_topojson(path: Path) -> Scene:
    """Follows the arcs itself, because OGR drops their heights."""
    document = json.loads(path.read_bytes())
    features = []
    for members in document["objects"]["features"]["geometries"]:
        features.append(Feature(attributes=attributes_of(members, members)))
        if members["type"]:
            coordinates = members.get("coordinates") or follow_arcs(members["arcs"], document["arcs"])
            geometry = {"type": members["type"], "coordinates": coordinates}
            add_geometry(features[-1], ogr.CreateGeometryFromJson(json.dumps(geometry)))
    return scene_of(features, document)
