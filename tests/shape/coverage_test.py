"""GEOS judges what `check` says of a map, and what `clean` makes of it in each format."""

import itertools
import json
import random
import unittest

from osgeo import gdal, ogr
from support import Case, faces_of, geometries, read_faces, write, write_geojson

SIDE = 5

gdal.PushErrorHandler("CPLQuietErrorHandler")  # GEOS says why a polygon is invalid


def as_geometry(faces):
    closed = [[[point[:2] for point in [*ring, ring[0]]] for ring in face] for face in faces]
    return ogr.CreateGeometryFromJson(json.dumps({"type": "MultiPolygon", "coordinates": closed}))


def rough_squares(seed):
    """Squares of 10 m at map coordinates. Each is a few centimetres off, and has bent sides of its own."""
    chance = random.Random(seed)
    for column, row in itertools.product(range(SIDE), repeat=2):
        ring = []
        for u, v in [(0, 0), (5, 0), (10, 0), (10, 4), (10, 10), (3, 10), (0, 10), (0, 7)]:
            reach = 0.03 if u % 10 == v % 10 == 0 else 0.12
            x = 500000 + 10 * column + u + chance.uniform(-reach, reach)
            y = 5400000 + 10 * row + v + chance.uniform(-reach, reach)
            ring.append((round(x, 3), round(y, 3)))
        yield [[ring]]


def union(shapes):
    return as_geometry([face for shape in shapes for face in faces_of(shape)]).UnionCascaded()


class Coverage(Case):
    def check(self, name):
        return json.loads(self.cellweld("check", name, "--json", status=None).stdout)["map"]

    def assert_clean(self, shapes):
        """They cover one region without holes once, and each side within it is that of two of them."""
        self.assertTrue(all(shape.IsValid() for shape in shapes))
        whole = union(shapes)
        self.assertAlmostEqual(sum(shape.GetArea() for shape in shapes), whole.GetArea(), places=5)
        self.assertEqual([len(face) for face in faces_of(whole)], [1])
        rings = [ring for shape in shapes for face in faces_of(shape) for ring in face]
        sides = {frozenset((ring[i - 1][:2], ring[i][:2])) for ring in rings for i in range(len(ring))}
        lone_sides = 2 * len(sides) - sum(map(len, rings))
        self.assertEqual(lone_sides, len(faces_of(whole)[0][0]))

    def test_check_agrees_on_areas(self):
        features = list(rough_squares(1))
        write_geojson("in.geojson", features)
        shapes = [as_geometry(faces) for faces in features]
        common = [a.Intersection(b) for a, b in itertools.combinations(shapes, 2)]
        holes = [[ring] for face in faces_of(union(shapes)) for ring in face[1:]]
        found = self.check("in.geojson")
        self.assertAlmostEqual(found["area"], union(shapes).GetArea(), places=4)
        self.assertAlmostEqual(
            found["overlap_area"], union(c for c in common if c.GetArea()).GetArea(), places=4
        )
        self.assertAlmostEqual(found["gap_area"], as_geometry(holes).GetArea(), places=4)
        self.assertEqual(found["gaps"], len(holes))

    def test_check_agrees_on_validity(self):
        chance = random.Random(2)

        def ring(x):
            return [(x + chance.randint(0, 5), chance.randint(0, 5)) for _ in range(chance.randint(3, 5))]

        def feature(x):
            frame = [(x, 0), (x + 5, 0), (x + 5, 5), (x, 5)]
            return chance.choice(
                [[[ring(x)]], [[ring(x)], [ring(x)]], [[frame, ring(x)]], [[frame, ring(x), ring(x)]]]
            )

        features = [feature(10 * i) for i in range(3000)]
        valid = [faces for faces in features if as_geometry(faces).IsValid()]
        write_geojson("all.geojson", features)
        write_geojson("valid.geojson", valid)
        self.assertEqual(self.check("all.geojson")["invalid"], len(features) - len(valid))
        self.assertEqual(self.check("valid.geojson")["invalid"], 0)

    def test_each_rule_leaves_a_clean_map_near_the_input(self):
        for seed, rule in enumerate(["longest-border", "first", "last", "largest", "smallest"]):
            with self.subTest(rule=rule):
                features = list(rough_squares(seed))
                write_geojson("in.geojson", features)
                self.cellweld(
                    "clean", "in.geojson", "--overlaps", rule, "-o", "out.geojson", "--force", "--strict"
                )
                cleaned = geometries("out.geojson")
                self.assert_clean(cleaned)
                for before, after in zip(map(as_geometry, features), cleaned, strict=True):
                    self.assertEqual(len(faces_of(after)), 1)
                    self.assertTrue(before.Buffer(0.5).Contains(after) and after.Buffer(0.5).Contains(before))

    def test_every_kind_of_output_has_the_clean_map(self):
        write_geojson("in.geojson", list(rough_squares(7)))
        endings = [
            "geojsonl",
            "gpkg",
            "shp",
            "fgb",
            "csv",
            "topojson",
            "obj",
            "off",
            "city.json",
            "topo.gpkg",
        ]
        outputs = [f"-oout.{ending}" for ending in ["geojson", *endings, "dxf", "ply", "stl"]]
        self.cellweld("clean", "in.geojson", *outputs, "-o", "complex/", "--report", "report.html")
        area = union(geometries("out.geojson")).GetArea()
        for ending in endings:
            with self.subTest(ending=ending):
                if ending == "topo.gpkg":
                    shapes = geometries("out.topo.gpkg", "face")
                else:
                    shapes = [as_geometry([face]) for face in read_faces("out." + ending)]
                self.assert_clean(shapes)
                self.assertAlmostEqual(union(shapes).GetArea(), area, places=2)
        for name in ["out.dxf", "out.ply", "complex/"]:
            self.cellweld("merge", name, "-o", "back.geojson", "--force")
            self.assert_clean(geometries("back.geojson"))

    def test_latitude_first_is_measured_as_such(self):
        def place(x, y):  # at 60° north, where a degree of longitude is half as long
            return [round((60 + y / 111412) * 1e9), round((100 + x / 55800) * 1e9), 0]

        def model(width):
            corners = [(0, 0), (10, 0), (10, 10), (0, 10), (20, 0), (20, 10), (10 + width, 5)]
            rings = {"west": [0, 1, 2, 3], "east": [1, 4, 5, 2, 6]}
            surfaces = {
                name: {"type": "MultiSurface", "lod": "0", "boundaries": [[ring]]}
                for name, ring in rings.items()
            }
            return {
                "type": "CityJSON",
                "version": "2.0",
                "metadata": {"referenceSystem": "https://www.opengis.net/def/crs/EPSG/0/4326"},
                "transform": {"scale": [1e-9, 1e-9, 1], "translate": [0, 0, 0]},
                "CityObjects": {
                    name: {"type": "LandUse", "geometry": [one]} for name, one in surfaces.items()
                },
                "vertices": [place(*corner) for corner in corners],
            }

        for width, gaps in [(1.3, 0), (0.8, 1)]:
            write("in.city.json", json.dumps(model(width)))
            found = self.check("in.city.json")
            self.assertEqual(found["gaps"], gaps)
            self.assertAlmostEqual(found["area"], 200 - 5 * width, delta=0.03)
        self.cellweld("clean", "in.city.json", "-o", "out.geojson", "--changes", "changes.geojson")
        self.assert_clean(geometries("out.geojson"))
        for name in ["out.geojson", "changes.geojson"]:
            longitude, _, latitude, _ = geometries(name)[0].GetEnvelope()
            self.assertEqual((round(longitude), round(latitude)), (100, 60))


if __name__ == "__main__":
    unittest.main()
