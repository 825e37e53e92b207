"""CityJSON and its sequences, as plain JSON."""

import json
from pathlib import Path
from random import Random

from files_geojson import dump, epsg_in
from model import ID, LOD, TYPE, Face, Feature, Numbering, Point, Scene, wound

SCALE = 0.001


def geometry_of(feature: Feature, vertices: Numbering) -> list[dict]:
    def indices(path: list[Point]) -> list[int]:
        return [vertices[tuple(round(value / SCALE) for value in point)] for point in path]

    # A surface of a city model is seen from where it is anticlockwise, so that a map has no choice.
    faces = [face if feature.is_body else wound(face, is_up=True) for face in feature.faces]
    surfaces = [[indices(ring) for ring in face.rings] for face in faces]
    kinds = {
        "Solid": [surfaces] if feature.is_solid else [],
        "MultiSurface": [] if feature.is_solid else surfaces,
        "MultiLineString": [indices(line) for line in feature.lines],
        "MultiPoint": indices(feature.points),
    }
    return [{"type": kind, "lod": "1", "boundaries": parts} for kind, parts in kinds.items() if parts]


def objects_of(features: list[Feature], first_number: int) -> dict:
    vertices = Numbering()
    objects = {
        feature.attributes.get(ID, f"object-{number}"): {
            "type": "Building" if feature.is_solid else "GenericCityObject",
            "attributes": feature.plain_attributes(),
            "geometry": geometry_of(feature, vertices),
        }
        for number, feature in enumerate(features, first_number)
    }
    return {"CityObjects": objects, "vertices": list(vertices)}


def header_of(scene: Scene) -> dict:
    header = {"type": "CityJSON", "version": "2.0", "transform": {"scale": [SCALE] * 3, "translate": [0] * 3}}
    if scene.epsg:
        header["metadata"] = {"referenceSystem": f"https://www.opengis.net/def/crs/EPSG/0/{scene.epsg}"}
    return header


def write_cityjson(scene: Scene, path: Path, random: Random) -> None:
    path.write_text(dump(header_of(scene) | objects_of(scene.features, 0), random), "utf-8")


def write_cityjsonseq(scene: Scene, path: Path, random: Random) -> None:
    lines = [header_of(scene) | objects_of([], 0)]
    for number, feature in enumerate(scene.features):
        members = objects_of([feature], number)
        lines.append({"type": "CityJSONFeature", "id": next(iter(members["CityObjects"]))} | members)
    path.write_text("".join(dump(line, random) + "\n" for line in lines), "utf-8")


def add_geometry(feature: Feature, geometry: dict, vertices: list[Point]) -> None:
    kind, parts = geometry["type"], geometry["boundaries"]
    feature.attributes[LOD] = geometry["lod"]
    if kind == "MultiPoint":
        feature.points += [vertices[index] for index in parts]
    elif kind == "MultiLineString":
        feature.lines += [[vertices[index] for index in line] for line in parts]
    else:
        feature.is_solid = kind == "Solid"
        surfaces = [surface for shell in parts for surface in shell] if feature.is_solid else parts
        feature.faces += [Face([[vertices[index] for index in ring] for ring in rings]) for rings in surfaces]


def read_documents(documents: list[dict]) -> Scene:
    transform = documents[0]["transform"]
    axes = list(zip(transform["scale"], transform["translate"]))
    features = []
    for document in documents:
        vertices = [
            tuple(value * scale + shift for value, (scale, shift) in zip(vertex, axes))
            for vertex in document["vertices"]
        ]
        for name, members in document["CityObjects"].items():
            features.append(Feature(attributes={ID: name, TYPE: members["type"]}))
            features[-1].attributes |= members.get("attributes", {})
            for geometry in members.get("geometry", []):
                add_geometry(features[-1], geometry, vertices)
    system = documents[0].get("metadata", {}).get("referenceSystem")
    return Scene(features, epsg_in(system) if system else None)


def documents_in(path: Path) -> list[dict]:
    text = path.read_bytes()
    return [json.loads(part) for part in (text.splitlines() if path.suffix == ".jsonl" else [text])]


def read_cityjson(path: Path) -> Scene:
    return read_documents(documents_in(path))
