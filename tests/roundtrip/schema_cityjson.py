"""Holds whole CityJSON files to schemas.

The official ones are in no Debian package, so they are used where CITYJSON_SCHEMAS names their folder. The
one below is always used. It is narrower: it allows only the objects and geometries that scenes give."""

import functools
import json
import os
from collections.abc import Iterator
from pathlib import Path

import jsonschema

from files_cityjson import documents_in

OFFICIAL_FOLDER = os.environ.get("CITYJSON_SCHEMAS")

DEPTH_OF_BOUNDARIES = {
    "MultiPoint": 1,
    "MultiLineString": 2,
    "MultiSurface": 3,
    "CompositeSurface": 3,
    "Solid": 4,
}
LOD = {"type": "string", "pattern": r"^[0-3](\.[0-3])?$"}
REFERENCE_SYSTEM = {"type": "string", "pattern": r"^https?://www\.opengis\.net/def/crs/\w+/[\d.]+/\w+$"}


def closed(required: dict, optional: dict | None = None) -> dict:
    return {
        "type": "object",
        "properties": required | (optional or {}),
        "required": list(required),
        "additionalProperties": False,
    }


def list_of(item: dict, **limits: int) -> dict:
    return {"type": "array", "items": item, **limits}


def numbers(count: int, kind: str = "number") -> dict:
    return list_of({"type": kind}, minItems=count, maxItems=count)


def boundaries(depth: int) -> dict:
    return list_of(boundaries(depth - 1), minItems=1) if depth else {"type": "integer", "minimum": 0}


def city_object(kind: str, shapes: list[str]) -> dict:
    geometries = [
        closed({"type": {"const": shape}, "lod": LOD, "boundaries": boundaries(DEPTH_OF_BOUNDARIES[shape])})
        for shape in shapes
    ]
    optional = {
        "attributes": {"type": "object"},
        "geographicalExtent": numbers(6),
        "geometry": list_of({"oneOf": geometries}),
    }
    return closed({"type": {"const": kind}}, optional)


OBJECTS = [
    city_object("Building", ["MultiSurface", "CompositeSurface", "Solid"]),
    city_object("GenericCityObject", list(DEPTH_OF_BOUNDARIES)),
]
CONTENT = {
    "CityObjects": {"type": "object", "additionalProperties": {"oneOf": OBJECTS}},
    "vertices": list_of(numbers(3, "integer")),
}
HEADER = {
    "type": {"const": "CityJSON"},
    "version": {"const": "2.0"},
    "transform": closed({"scale": numbers(3), "translate": numbers(3)}),
}
METADATA = closed({}, {"geographicalExtent": numbers(6), "referenceSystem": REFERENCE_SYSTEM})
OWN_SCHEMAS = {
    "cityjson": closed(HEADER | CONTENT, {"metadata": METADATA}),
    "cityjsonfeature": closed({"type": {"const": "CityJSONFeature"}, "id": {"type": "string"}} | CONTENT),
}


def one_of(validator, schemas: list[dict], instance: object, parent: dict) -> Iterator[Exception]:
    """As jsonschema's own, which is slow because it collects every error of each choice that fails."""
    count = sum(validator.evolve(schema=schema).is_valid(instance) for schema in schemas)
    if count != 1:
        yield jsonschema.ValidationError(f"{instance!r:.200} fits {count} choices instead of one")


Validator = jsonschema.validators.extend(jsonschema.Draft7Validator, {"oneOf": one_of})


@functools.cache
def validator_for(name: str, is_official: bool) -> Validator:
    if is_official:
        return Validator(json.loads(Path(OFFICIAL_FOLDER, f"{name}.min.schema.json").read_bytes()))
    return Validator(OWN_SCHEMAS[name])


def errors_against(path: Path, is_official: bool) -> list[str]:
    errors = []
    for number, document in enumerate(documents_in(path)):
        validator = validator_for("cityjsonfeature" if number > 0 else "cityjson", is_official)
        errors += [f"{error.json_path}: {error.message}" for error in validator.iter_errors(document)]
    return errors


def schema_errors(path: Path) -> list[str]:
    official_errors = errors_against(path, is_official=True) if OFFICIAL_FOLDER else []
    return official_errors + errors_against(path, is_official=False)
