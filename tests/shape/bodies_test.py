"""Bodies keep the direction of their faces, and maps follow the rule of each format."""

import math
import struct
import unittest

from osgeo import gdal, ogr
from support import (
    Case,
    cube,
    geometries,
    normal,
    plan_areas,
    read_faces,
    reverse,
    square,
    volume,
    write,
    write_cityjson,
    write_geojson,
)

POLYGON_Z, MULTIPATCH = 15, 31
DEGREES = {"type": "name", "properties": {"name": "EPSG:4326"}}


def shapefile_type(name):
    with open(name, "rb") as file:
        return struct.unpack("<32xi", file.read(36))[0]


def write_shapes(name, driver, texts, options=()):
    dataset = ogr.GetDriverByName(driver).CreateDataSource(name)
    layer = dataset.CreateLayer("shapes", options=list(options))
    for text in texts:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(text))
        layer.CreateFeature(feature)


class Bodies(Case):
    def test_a_cube_with_a_skylight_survives_a_chain_of_formats(self):
        faces = cube(10, 20, 5, 4)
        faces[1].append(reverse(square(11, 21, 1, 9)))
        faces.append([square(11, 21, 1, 9)])
        write_cityjson("in.city.json", faces, "Solid", "1")
        chain = ["in.city.json", "a.shp", "b.shp", "c.geojson", "d.gpkg", "e.fgb", "f.shp", "g.city.json"]
        for source, output in zip(chain, chain[1:]):
            self.merge(source, output, "cells.off")
            found = read_faces(output)
            self.assertEqual([len(face) for face in found], [1, 2, 1, 1, 1, 1, 1], output)
            self.assertAlmostEqual(volume(found), 64, msg=output)
            self.assertAlmostEqual(volume(read_faces("cells.off")), 64, msg=source)

    def test_the_floor_of_a_mesh_stays_down_in_formats_that_can_say_so(self):
        write_geojson("in.geojson", [cube(1, 1, 1, 2)])
        self.merge("in.geojson", "mesh.off")
        self.merge("mesh.off", "a.shp", "a.city.json")
        for source in ("a.shp", "a.city.json"):
            self.merge(source, "back.off")
            self.assertAlmostEqual(volume(read_faces("back.off")), 8, msg=source)

    def test_a_tin_keeps_its_direction(self):
        write_shapes("in.gpkg", "GPKG", ["TIN Z (((0 0 1,0 2 1,2 0 1,0 0 1)))"])
        self.merge("in.gpkg", "o.off", "o.geojson", "o.shp")
        for name in ("o.off", "o.geojson", "o.shp"):
            self.assertEqual(plan_areas(read_faces(name)), [-2], name)

    def test_a_multipatch_is_one_surface_whose_strips_look_one_way(self):
        strip = "((0 0 1,0 1 1,1 0 1,0 0 1)),((0 1 1,1 0 1,1 1 1,0 1 1)),((1 0 1,1 1 1,2 0 1,1 0 1))"
        ring = "((5 0 1,5 2 1,7 2 1,7 0 1,5 0 1))"
        write_shapes("in.shp", "ESRI Shapefile", [f"MULTIPOLYGON Z ({strip},{ring})"], ["SHPT=MULTIPATCH"])
        self.merge("in.shp", "o.shp")
        self.assertEqual(len(geometries("o.shp")), 1)
        self.assertEqual(sorted(plan_areas(read_faces("o.shp"))), [-4, -0.5, -0.5, -0.5])

    def test_walls_and_roofs_among_the_polygons_of_a_shapefile_are_no_holes(self):
        house = cube(500, 500, 1, 4)
        house[3].append([(501, 500, 2), (501, 500, 3), (502, 500, 3), (502, 500, 2)])
        house.append([reverse(house[3][1])])
        base = square(510, 500, 2, 1)
        pyramid = [[reverse(base)], *[[[base[i - 1], base[i], (511, 501, 4)]] for i in range(4)]]
        write_geojson("in.geojson", [house, pyramid])
        gdal.SetConfigOption("SHAPE_REWIND_ON_WRITE", "NO")
        self.addCleanup(gdal.SetConfigOption, "SHAPE_REWIND_ON_WRITE", None)
        gdal.VectorTranslate("in.shp", "in.geojson")
        self.assertEqual(shapefile_type("in.shp"), POLYGON_Z)
        self.assertIn("2 bodies are in a Shapefile of polygons", self.merge("in.shp", "o.geojson").stderr)
        found = read_faces("o.geojson")
        self.assertEqual([len(face) for face in found], [1, 1, 1, 2, 1, 1, 1] + [1] * 5)
        self.assertAlmostEqual(volume(found), 64 + 4)

    def test_triangles_that_disagree_are_not_written_as_a_strip(self):
        write("in.obj", "v 0 0 1\nv 0 1 1\nv 1 0 1\nv 1 1 1\no a\nf 1 2 3\nf 2 3 4\n")
        self.merge("in.obj", "a.shp")
        self.merge("a.shp", "b.off")
        self.assertEqual(plan_areas(read_faces("b.off")), [-0.5, 0.5])

    def test_maps_face_up_beside_bodies_in_a_multipatch(self):
        write_geojson("in.geojson", [[[reverse(square(9, 9, 2))]], cube(0, 0, 0, 1)])
        self.merge("in.geojson", "o.shp")
        self.assertEqual(shapefile_type("o.shp"), MULTIPATCH)
        self.assertEqual(plan_areas(read_faces("o.shp")), [4, -1, 1, 0, 0, 0, 0])

    def test_a_recipe_adds_a_body_face_by_face_and_a_map_as_one(self):
        self.recipe(
            """
            local function floor(x) return { { x, 0, 1 }, { x, 2, 1 }, { x + 2, 0, 1 } } end
            store:add { vertices = floor(0), faces = { { 1, 2, 3 } } }
            store:add { vertices = floor(5), faces = { { 1, 2, 3 } }, upward = true }
            store:merge()
            store:export "o.off"
            """
        )
        self.assertEqual(plan_areas(read_faces("o.off")), [-2, 2])


class Telling(Case):
    """The first face of each feature looks down, and stays so only in a body."""

    def stays_down(self, faces, **options):
        write_geojson("in.geojson", [faces], **options)
        self.cellweld("merge", "in.geojson", "-e", "0", "-o", "o.obj", "--force")
        return normal(read_faces("o.obj")[0][0])[2] < 0

    def test_what_makes_a_body(self):
        floor = [reverse(square(500, 500, 10, 1))]
        road = [[(500, 500, 1), (500, 501, 1), (600, 601, 1), (600, 600, 1)]]
        bridge = [[(500, 520, 6), (600, 490, 6), (600, 491, 6), (500, 521, 6)]]
        bodies = {
            "a wall": [floor, [[(520, 500, 1), (530, 503, 1), (530, 503, 4), (520, 500, 4)]]],
            "a rounded wall": [floor, [[(520, 500, 1), (530, 503, 1), (523.333, 501, 4)]]],
            "a ceiling": [floor, [square(500, 500, 10, 3)]],
            "a ceiling over one corner": [floor, [square(509.9, 509.9, 10, 3)]],
            "a roof that rises from the floor": [floor, [[(500, 500, 1), (510, 500, 1), (505, 505, 4)]]],
            "a bridge": [road, bridge],
        }
        for name, faces in bodies.items():
            self.assertTrue(self.stays_down(faces), name)

    def test_what_stays_a_map(self):
        floor = [reverse(square(500, 500, 10, 1))]
        maps = {
            "a terrace beside it": [floor, [square(510, 500, 10, 3)]],
            "an overlap at one height": [floor, [square(505, 505, 10, 1)], [square(530, 500, 1, 3)]],
            "an island in a hole": [[*floor, square(502, 502, 6, 1)], [square(503, 503, 4, 3)]],
            "a steep slope": [[[(500, 500, 0), (500, 510, 0), (501, 510, 50), (501, 500, 50)]]],
        }
        for name, faces in maps.items():
            self.assertFalse(self.stays_down(faces), name)

    def test_a_hillside_in_degrees_is_no_wall(self):
        hillside = [[(8, 50, 100), (8, 50.001, 100), (8.001, 50.001, 180), (8.001, 50, 180)]]
        self.assertFalse(self.stays_down([hillside], crs=DEGREES))

    def test_a_feature_of_many_faces(self):
        def tile(x, y):
            corners = reverse(square(x, y, 1))
            return [[(500 + u + v / 997, 500 + v + u / 991, math.sin(u + v)) for u, v, _ in corners]]

        terrain = [tile(x, y) for x in range(100) for y in range(100)]
        self.assertFalse(self.stays_down(terrain))
        self.assertTrue(self.stays_down([*terrain, [square(550, 550, 2, 9)]]))

    def test_the_transform_comes_first(self):
        write_geojson("in.geojson", [[[[(0, 0), (2, 0), (2, 2), (0, 2)]]]])
        self.recipe(
            """
            store:import("in.geojson", { transform = { { 1, 0, 0, 0 }, { 0, 0, -1, 0 }, { 0, 1, 0, 0 } } })
            store:merge()
            store:export "o.shp"
            """
        )
        self.assertEqual(shapefile_type("o.shp"), MULTIPATCH)
        self.assertEqual(normal(read_faces("o.shp")[0][0]), [0, -4, 0])


class Maps(Case):
    def test_rings_follow_the_rule_of_each_format(self):
        rings = [reverse(square(0, 0, 4)), reverse(square(1, 1, 1))]
        write_geojson("in.geojson", [[[[corner[:2] for corner in ring] for ring in rings]]])
        gdal.VectorTranslate("in.gpkg", "in.geojson")
        rules = {"o.geojson": [16, -1], "o.city.json": [16, -1], "o.shp": [-16, 1]}
        rules.update({name: [-16, -1] for name in ("o.gpkg", "o.fgb", "o.topojson")})
        self.merge("in.gpkg", *rules, "o.obj", "o.off")
        for name, areas in rules.items():
            self.assertEqual(plan_areas(read_faces(name)), areas, name)
        for name in ("o.obj", "o.off"):
            self.assertEqual(sum(plan_areas(read_faces(name))), 15, name)

    def test_geojson_keeps_only_its_own_rings(self):
        write_geojson("a.geojson", [[[reverse(square(0, 0, 4))]]])
        write_geojson("b.geojson", [[[reverse(square(9, 0, 2))]]])
        gdal.VectorTranslate("b.shp", "b.geojson")
        self.cellweld("merge", "a.geojson", "b.shp", "-o", "o.geojson")
        self.assertEqual(plan_areas(read_faces("o.geojson")), [-16, 4])

    def test_a_footprint_of_a_city_model_is_a_map(self):
        write_cityjson("in.city.json", [[reverse(square(0, 0, 4, 7))]], "MultiSurface", "0")
        self.merge("in.city.json", "o.geojson", "o.obj", "o.shp", "o.city.json")
        self.assertEqual(shapefile_type("o.shp"), POLYGON_Z)
        for name, area in {"o.geojson": 16, "o.obj": 16, "o.city.json": -16}.items():
            self.assertEqual(plan_areas(read_faces(name)), [area], name)

    def test_holes_with_heights_stay_holes_in_a_shapefile(self):
        def draped(ring):
            return [(x, y, 5 + x * y / 50) for x, y, _ in ring]

        faces = [[draped(square(0, 0, 10)), draped(square(2, 2, 6))], [draped(square(4, 4, 2))]]
        write_geojson("in.geojson", [faces])
        self.merge("in.geojson", "o.shp")
        self.assertEqual(shapefile_type("o.shp"), POLYGON_Z)
        (found,) = geometries("o.shp")
        self.assertTrue(found.IsValid())
        self.assertEqual(found.GetArea(), 68)

    def test_a_hole_outside_its_outline_is_named(self):
        touching = [(0, 0, 0), (1, 2, 0), (2, 1, 0)]
        in_the_bay = [(0, 0, 0), (9, 0, 0), (9, 9, 0), (8, 9, 0), (8, 1, 0), (0, 1, 0)], square(2, 4, 2)
        features = [[[square(0, 0, 9), touching]], [[square(0, 0, 9), square(20, 0, 2)]], [in_the_bay]]
        write_geojson("in.geojson", features)
        run = self.cellweld("merge", "in.geojson", "-o", "o.geojson", "--strict", status=3)
        self.assertIn("2 features have a hole outside", run.stderr)
        write_geojson("sound.geojson", features[:1])
        self.cellweld("merge", "sound.geojson", "-o", "sound.gpkg", "--strict")


unittest.main()
