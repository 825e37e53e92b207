"""A polygon that came in valid leaves a merge valid, as GEOS judges it, or is named in a warning."""

import json
import math
import random
import unittest

from osgeo import gdal, ogr
from support import Case, faces_of, geometries, plan_areas, read, read_faces, write, write_geojson

NECK = [[[(0, 0), (5, 2), (10, 0), (10, 4), (5, 2.04), (0, 4)]]]
PARTS = [[[(0, 0), (5, 0), (5, 5), (0, 5)]], [[(5.1, 0), (9, 0), (9, 5), (5.1, 5)]]]
HOLE = [[[(0, 0), (10, 0), (10, 10), (0, 10)], [(0.1, 0.1), (0.1, 9.9), (5, 5)]]]
NOTCH = [[[(0, 0), (10, 0), (10, 4), (5, 0.01), (0, 4)]]]
BELOW_NOTCH = [[[(5, -0.03), (4, -3), (6, -3)]]]
FORMATS = ["geojson", "geojsonl", "gpkg", "shp", "fgb", "topojson", "csv", "city.json", "topo.gpkg"]

gdal.PushErrorHandler("CPLQuietErrorHandler")  # GEOS says why a polygon is invalid


def as_geometry(faces):
    closed = [[[*ring, ring[0]] for ring in face] for face in faces]
    return ogr.CreateGeometryFromJson(json.dumps({"type": "MultiPolygon", "coordinates": closed}))


def polygons_in(name):
    if name.endswith(".topo.gpkg"):
        return [face for geometry in geometries(name, "face") for face in faces_of(geometry)]
    return read_faces(name)


def random_ring(chance, x, y):
    """On a coarse lattice and a little off it, so that welding brings corners together and onto sides."""
    corners = chance.randint(3, 9)
    turns = sorted(chance.uniform(0, 2 * math.pi) for _ in range(corners))
    places = [
        (round(r * math.cos(turn)), round(r * math.sin(turn)))
        for turn in turns
        for r in [chance.uniform(0, 3)]
    ]
    return [(x + u + chance.choice((0, 1 / 64)), y + v + chance.choice((0, 1 / 64))) for u, v in places]


def random_feature(chance, x):
    rings = [random_ring(chance, x + chance.randint(-1, 1), chance.randint(-1, 1)) for _ in range(2)]
    frame = [(x - 3.03, -3.03), (x + 3.03, -3.03), (x + 3.03, 3.03), (x - 3.03, 3.03)]
    return chance.choice([[rings[:1]], [rings[:1], rings[1:]], [[frame, rings[0]]], [[frame, *rings]]])


class Welded(Case):
    def test_every_map_format_gets_valid_polygons_of_the_same_area(self):
        for faces, epsilon, parts, area in [
            (NECK, "5cm", 2, 20),
            (PARTS, "0.3", 1, 45),
            (HOLE, "0.3", 1, 74.5),
        ]:
            write_geojson("in.geojson", [faces])
            outputs = [word for ending in FORMATS for word in ("-o", "out." + ending)]
            run = self.cellweld("merge", "in.geojson", "-e", epsilon, "--force", *outputs)
            self.assertIn("note: the merge has made 1 polygon touch itself", run.stderr)
            self.assertNotIn("invalid", run.stderr)
            for ending in FORMATS:
                with self.subTest(ending=ending, area=area):
                    found = polygons_in("out." + ending)
                    self.assertTrue(all(as_geometry([face]).IsValid() for face in found))
                    self.assertAlmostEqual(as_geometry(found).GetArea(), area)
                    if ending != "topo.gpkg":
                        self.assertTrue(as_geometry(found).IsValid())
                        self.assertEqual(len(found), parts)

    def test_the_complex_stays_as_it_is(self):
        write_geojson("in.geojson", [PARTS])
        run = self.cellweld(
            "merge", "in.geojson", "-e", "0.3", "-o", "out.geojson", "-o", "out.obj", "--json"
        )
        self.assertEqual(json.loads(run.stdout)["output"], [6, 7, 2])
        self.assertEqual(len(read_faces("out.obj")), 2)

    def test_a_sheet_is_mended_whatever_was_written_before_it(self):
        write_geojson("a.geojson", [PARTS])
        write_geojson("b.geojson", [[[[(x + 20, y) for x, y in NECK[0][0]]]]])
        endings = ["ply", "topojson", "city.json", "geojson", "off"]
        self.cellweld(
            "merge", "a.geojson", "b.geojson", "-e", "0.3", *[f"-oout/{{source}}.{end}" for end in endings]
        )
        for ending in endings[1:-1]:
            for sheet, parts, area in [("a", 1, 45), ("b", 2, 20)]:
                found = as_geometry(read_faces(f"out/{sheet}.{ending}"))
                self.assertEqual((found.IsValid(), found.GetGeometryCount()), (True, parts))
                self.assertAlmostEqual(found.GetArea(), area)
        self.assertEqual(len(read_faces("out/a.off")), 2)

    def test_each_lobe_keeps_its_own_heights(self):
        ring = [(x, y, 100 + i) for i, (x, y) in enumerate(NECK[0][0])]
        write_geojson("in.geojson", [[[ring]]])
        self.cellweld("merge", "in.geojson", "-e", "5cm", "--plan", "-o", "out.geojson")
        heights = sorted(sorted(z for _, _, z in face[0]) for face in read_faces("out.geojson"))
        self.assertEqual(heights, [[100, 104, 105], [101, 102, 103]])

    def test_each_lobe_keeps_its_semantics_and_direction(self):
        surface = {"type": "MultiSurface", "lod": "0", "boundaries": [[[5, 4, 3, 2, 1, 0]]]}
        surface["semantics"] = {"surfaces": [{"type": "WaterSurface"}], "values": [0]}
        model = {
            "type": "CityJSON",
            "version": "2.0",
            "transform": {"scale": [0.01, 0.01, 0.01], "translate": [0, 0, 0]},
            "CityObjects": {"pond": {"type": "WaterBody", "geometry": [surface]}},
            "vertices": [[round(100 * x), round(100 * y), 0] for x, y in NECK[0][0]],
        }
        write("in.city.json", json.dumps(model))
        self.cellweld("merge", "in.city.json", "-e", "0.05", "-o", "out.city.json")
        found = json.loads(read("out.city.json"))["CityObjects"]["pond"]["geometry"][0]
        self.assertEqual(found["semantics"]["values"], [0, 0])
        self.assertEqual(plan_areas(read_faces("out.city.json")), [-10, -10])

    def test_a_vertex_that_has_passed_through_a_side_is_named(self):
        write_geojson("in.geojson", [NOTCH, BELOW_NOTCH])
        for output in ["out.geojson", "out.gpkg", "out.topojson", "out.topo.gpkg"]:
            run = self.cellweld("merge", "in.geojson", "-e", "5cm", "-o", output, "--json")
            [warning] = [text for text in json.loads(run.stdout)["warnings"] if "invalid" in text]
            self.assertRegex(warning, "made 1 valid polygon invalid.*cellweld clean.*in.geojson:1")
        self.cellweld("clean", "in.geojson", "-e", "5cm", "-o", "clean.geojson")
        self.assertEqual([found.IsValid() for found in geometries("clean.geojson")], [True, True])

    def test_a_side_that_splitting_bends_onto_its_own_polygon_is_mended(self):
        outline = [(0, 0), (10, 0), (10, 10), (0, 10)]
        hole = [(4, 0.02), (5, 3), (6, 0.02)]
        write_geojson("in.geojson", [[[outline, hole]], [[hole[::-1]]]])
        self.cellweld("merge", "in.geojson", "-e", "5cm", "--split-edges", "-o", "out.geojson", "--strict")
        self.assertEqual([found.IsValid() for found in geometries("out.geojson")], [True, True])

    def test_a_polygon_that_came_in_invalid_is_left_without_a_word(self):
        bow_tie = [[[(0, 0), (4, 4), (4, 0), (0, 4)]]]
        pinched = [[[(10, 0), (15, 2), (20, 0), (20, 4), (15, 2), (10, 4)]]]
        between = [[[(4.02, 0), (9.98, 0), (7, -5)]]]
        write_geojson("in.geojson", [bow_tie, pinched, between])
        run = self.cellweld("merge", "in.geojson", "-e", "5cm", "-o", "out.geojson", "--strict")
        self.assertNotIn("the merge has made", run.stderr)
        self.assertEqual([len(face[0]) for face in read_faces("out.geojson")], [4, 6, 3])

    def test_random_polygons_are_valid_or_counted(self):
        chance = random.Random(1)
        features = [random_feature(chance, 16 * i) for i in range(12000)]
        features = [faces for faces in features if as_geometry(faces).IsValid()]
        write_geojson("in.geojson", features)
        run = self.cellweld("merge", "in.geojson", "-e", "0.1", "--keep", "first", "-o", "out.geojson")
        found = [feature["geometry"] for feature in json.loads(read("out.geojson"))["features"]]
        found = [ogr.CreateGeometryFromJson(json.dumps(geometry)) for geometry in found if geometry]
        invalid = sum(not geometry.IsValid() for geometry in found)
        self.assertIn(f"the merge has made {invalid} valid polygons invalid", run.stderr)
        self.assertRegex(run.stderr, r"the merge has made \d{3} polygons touch themselves")


if __name__ == "__main__":
    unittest.main()
