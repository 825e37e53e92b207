"""Shows that each judge can fail: a sound trip is spoilt in one way at a time. Reports in TAP."""

import copy
import json
import sys
import tempfile
from pathlib import Path

from files_cityjson import header_of, objects_of
from formats import FORMATS
from judges import complaints_of
from make_scenes import Site
from model import ID, Face, Feature, Scene
from schema_cityjson import OFFICIAL_FOLDER, errors_against
from trip import Trip, undo_rounding

MAP, BODY, ROAD, WELL, RECORD = range(5)
GEOJSON, GEOPACKAGE = (next(row for row in FORMATS if row.name == name) for name in ("geojson", "geopackage"))


def square(west, south, size, z=0):
    return [(west + size * x, south + size * y, z) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]


def sound_trip():
    values = {ID: "a", "big": 2**53 + 1, "flag": True, "long name": "text "}
    features = [
        Feature([Face([square(0, 0, 5), square(1, 1, 1)[::-1]])], attributes=values),
        Feature([Face([square(7, 0, 2)[::-1]]), Face([square(7, 0, 2, z=3)])], is_body=True, is_solid=True),
        Feature(lines=[[(13, 0, 0), (14, 1, 0), (15, 0, 0)]]),
        Feature(points=[(19, 0, 0), (20, 0, 0)]),
        Feature(attributes={"big": 1}),
    ]
    scene = Scene(features, epsg=28992)
    return Trip(Site(scene, (0, 0)), GEOPACKAGE, GEOJSON, scene, copy.deepcopy(scene), Path(), [])


def rings(scene, feature=MAP):
    return scene.features[feature].faces[0].rings


def values(scene):
    return scene.features[MAP].attributes


def make_hole_a_part(scene):
    scene.features[MAP].faces.append(Face([rings(scene).pop()[::-1]]))


def shift_a_corner(scene):
    rings(scene)[0][0] = (0.01, 0, 0)


def rename(scene):
    values(scene)["long"] = values(scene).pop("long name")


def leave_alone(scene):
    pass


RENAMED = "1 field was renamed: long name as long"

# How the output is spoilt, the warnings, and the start of a complaint that has to come, or None for silence.
CASES = [
    (leave_alone, [], None),
    (lambda scene: rings(scene).pop(), [], "wrong area"),
    (lambda scene: rings(scene).pop(), ["1 face with holes was cut into triangles"], "wrong area"),
    (lambda scene: rings(scene, BODY)[0].reverse(), [], "wrong signed volume"),
    (lambda scene: rings(scene)[0].append((0, 2, 0)), [], "wrong corners"),
    (make_hole_a_part, [], "wrong faces"),
    (make_hole_a_part, [], "wrong validity"),
    (lambda scene: rings(scene)[0].reverse(), [], "wrong winding: an outline"),
    (lambda scene: rings(scene)[1].reverse(), [], "wrong winding: a hole"),
    (lambda scene: rings(scene, BODY).append(square(7.5, 0.5, 1)[::-1]), [], "wrong winding: a hole of a"),
    (lambda scene: scene.features[ROAD].lines[0].reverse(), [], "wrong segments"),
    (lambda scene: scene.features[WELL].points.pop(), [], "wrong positions"),
    (lambda scene: setattr(scene, "epsg", 4326), [], "wrong EPSG code"),
    (lambda scene: scene.features.pop(ROAD), [], "silent loss of lines"),
    (lambda scene: scene.features.pop(WELL), [], "silent loss of points"),
    (lambda scene: scene.features.pop(RECORD), [], "silent loss of features without geometry"),
    (lambda scene: setattr(scene.features[BODY], "is_solid", False), [], "silent loss of solids"),
    (lambda scene: setattr(scene, "epsg", None), [], "silent loss of reference system"),
    (lambda scene: scene.remarks.add("sides"), [], "silent loss of sides"),
    (shift_a_corner, [], "silent loss of digits"),
    (lambda scene: values(scene).update(big=float(2**53)), [], "wrong value"),
    (lambda scene: values(scene).update({"long name": "te"}), [], "silent loss of the end of a text"),
    (lambda scene: values(scene).update({"long name": "text"}), [], "silent loss of blanks"),
    (lambda scene: values(scene).update(flag=1), [], "silent loss of field type"),
    (lambda scene: values(scene).pop("flag"), [], "silent loss of attributes"),
    (lambda scene: values(scene).pop(ID), ["left out what it cannot hold: attributes"], "silent loss of ids"),
    (rename, [], "silent loss of field name"),
    (rename, [RENAMED], None),
    (rename, [RENAMED, RENAMED], "2 warnings for one loss"),
    (rename, [RENAMED + ", flag as f"], "warning that names a sound field"),
    (leave_alone, [RENAMED], "warning without a loss"),
]


def is_judged_rightly(spoil, warnings, expected):
    trip = sound_trip()
    trip.warnings = warnings
    spoil(trip.after)
    undo_rounding(trip)
    complaints = complaints_of(trip)
    return any(complaint.startswith(expected) for complaint in complaints) if expected else not complaints


# A text in a sound file, and what spoils it.
BREACHES = [
    ('"lod": "1"', '"lod": "4"'),
    ('"lod": "1"', '"lod": 1'),
    ('"GenericCityObject"', '"Building"'),
    ('"Solid"', '"MultiSurface"'),
    ('"version": "2.0"', '"version": "1.0"'),
    ('"transform"', '"grid"'),
    ("https://www.opengis.net/def/crs/EPSG/0/", "EPSG:"),
]


def schema_tells_good_from_bad(is_official):
    def errors_in(text):
        with tempfile.NamedTemporaryFile(suffix=".city.json") as file:
            Path(file.name).write_text(text)
            return errors_against(Path(file.name), is_official)

    scene = sound_trip().before
    good = json.dumps(header_of(scene) | objects_of(scene.features, 0))
    return not errors_in(good) and all(errors_in(good.replace(*breach)) for breach in BREACHES)


def main():
    results = [(is_judged_rightly(*case), case[-1] or "no complaint") for case in CASES]
    results.append((schema_tells_good_from_bad(is_official=False), "our own CityJSON schema"))
    if OFFICIAL_FOLDER:
        results.append((schema_tells_good_from_bad(is_official=True), "the official CityJSON schema"))
    else:
        results.append((True, "the official CityJSON schema # SKIP CITYJSON_SCHEMAS names no folder"))
    for number, (has_passed, name) in enumerate(results, 1):
        print(f"{'ok' if has_passed else 'not ok'} {number} - {name}")
    print(f"1..{len(results)}")
    return int(not all(has_passed for has_passed, _ in results))


if __name__ == "__main__":
    sys.exit(main())
