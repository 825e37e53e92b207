"""Binary glTF. Assimp measures the files, and a reader that follows the specification looks into them."""

import filecmp
import glob
import json
import math
import os
import shutil
import subprocess
import sys
import unittest
from pathlib import Path
from unittest import mock

import numpy
from cities import instance, solid, surfaces, write_city, write_image
from support import Case, cube, normal, read_faces, square, volume, write, write_geojson

sys.path.append(str(Path(__file__).resolve().parent.parent / "roundtrip"))
from files_gltf import Document  # noqa: E402

HOUSE = {
    "surfaces": [{"type": f"{kind}Surface"} for kind in ("Ground", "Roof", "Wall")],
    "values": [[0, 1, 2, 2, 2, 2]],
}
PLAIN_SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]


def triangles(name):
    document = Document(name)
    return [[corners] for pair in document.primitives() for corners in document.positions(*pair).tolist()]


def area(faces):
    return sum(math.hypot(*normal(ring)) for [ring] in faces)


def materials(document):
    return {material["name"]: material for material in document.top["materials"]}


def write_textured(image):
    wall = surfaces([[square(0, 0, 2)]], texture={"photo": {"values": [[[0, 0, 1, 2, 3]]]}})
    appearance = {"textures": [{"type": "PNG", "image": image}], "vertices-texture": PLAIN_SQUARE}
    write_city("in.city.json", {"a": {"type": "Building", "geometry": [wall]}}, appearance=appearance)


class Shape(Case):
    @unittest.skipUnless(shutil.which("assimp"), "Assimp is not installed")
    def test_assimp_reads_the_area_and_the_volume_with_y_up(self):
        write_city(
            "in.city.json", {"a": {"type": "Building", "geometry": [solid(cube(85000, 445000, 1, 4))]}}
        )
        self.merge("in.city.json", "out.glb")
        subprocess.run(["assimp", "export", "out.glb", "out.obj"], check=True, capture_output=True)
        faces = read_faces("out.obj")
        self.assertEqual((area(faces), volume(faces)), (96, 64))
        self.assertEqual({y for [ring] in faces for _, y, _ in ring}, {1, 5})
        self.assertEqual(
            Document("out.glb").extras, {"origin": [85002, 445002, 0], "referenceSystem": "EPSG:7415"}
        )

    def test_a_map_faces_up_and_keeps_its_holes_and_north_is_minus_z(self):
        write_geojson("in.geojson", [[[square(0, 0, 4)[::-1], square(1, 1, 1)]]])
        self.merge("in.geojson", "out.glb")
        faces = triangles("out.glb")
        self.assertEqual(sum(normal(ring)[1] for [ring] in faces), 15)
        self.assertEqual({z for [ring] in faces for _, _, z in ring}, {0, -1, -2, -4})

    def test_degrees_and_feet_become_metres(self):
        # A thousandth of a degree at 60° north is 55.8 m wide and 111.4 m long.
        for code, ring, expected in (4326, square(10, 60, 0.001), 55.8 * 111.41), (
            2263,
            square(1e6, 2e5, 100),
            929.03,
        ):
            write_geojson("in.geojson", [[[ring]]], {"type": "name", "properties": {"name": f"EPSG:{code}"}})
            self.merge("in.geojson", "out.glb")
            self.assertAlmostEqual(area(triangles("out.glb")) / expected, 1, places=3)

    def test_latitude_first_is_not_mirrored(self):
        ring = [(35, 139, 0), (35, 139.002, 0), (35.001, 139.002, 0)]
        write_city("in.city.json", {"a": {"type": "Building", "geometry": [surfaces([[ring]])]}}, code=6697)
        self.merge("in.city.json", "out.glb")
        [[corners]] = triangles("out.glb")
        numpy.testing.assert_allclose(
            numpy.subtract(corners[1:], corners[0]), [(182.6, 0, 0), (182.6, 0, -110.9)], atol=0.1
        )

    def test_instances_are_placed_and_a_mirrored_one_stays_outside_out(self):
        trees = [instance((10, 0, 0), (2, 2, 2)), instance((20, 0, 0), (-1, 1, 1))]
        objects = {f"t{i}": {"type": "CityFurniture", "geometry": [tree]} for i, tree in enumerate(trees)}
        write_city("in.city.json", objects, templates=[solid(cube(0, 0, 0, 1))])
        self.merge("in.city.json", "out.glb")
        faces = triangles("out.glb")
        self.assertAlmostEqual(volume(faces), 9)
        self.assertEqual({x for [ring] in faces for x, _, _ in ring}, {10, 12, 19, 20})

    def test_tiles_share_their_origin_and_keep_their_digits(self):
        write_geojson("in.geojson", [[[square(x + 0.001, 5e6, 1)]] for x in (300000, 700000)])
        self.assertIn("more than a millimetre", self.merge("in.geojson", "all.glb").stderr)
        self.cellweld("run", "retile", "in.geojson", "--tile", "1000", "-o", "{x}_{y}.glb")
        for name, west in zip(sorted(glob.glob("*_*.glb")), (300000.001, 700000.001), strict=True):
            origin = Document(name).extras["origin"]
            self.assertEqual(origin[0], 500001)
            self.assertAlmostEqual(
                origin[0] + min(x for [ring] in triangles(name) for x, _, _ in ring), west, places=6
            )

    def test_an_export_in_another_system_has_its_origin_there(self):
        write_geojson("in.geojson", [[[square(500000, 0, 100)]]])
        outputs = '{ "out.glb", "out.gml" }, { crs = "EPSG:4326" }'
        self.recipe(f'store:import "in.geojson"\nstore:merge()\nstore:export({outputs})')
        self.assertEqual(Document("out.glb").extras, {"origin": [9, 0, 0], "referenceSystem": "EPSG:4326"})
        self.assertAlmostEqual(area(triangles("out.glb")), (100 / 0.9996) ** 2, places=1)
        self.assertIn('srsName="EPSG:4326"', Path("out.gml").read_text())

    def test_a_large_mesh_is_the_same_for_any_budget(self):
        side = 190  # its vertices fill more than one primitive
        points = [f"{x} {y} {x * y % 3}" for y in range(side) for x in range(side)]
        cells = [x + side * y for y in range(side - 1) for x in range(side - 1)]
        quads = [f"4 {i} {i + 1} {i + side + 1} {i + side}" for i in cells]
        write("in.off", "\n".join(["OFF", f"{len(points)} {len(quads)} 0", *points, *quads, ""]))
        self.cellweld("merge", "in.off", "-o", "a.glb", "--threads", "1", "--strict")
        with mock.patch.dict(os.environ, CELLWELD_BLOCK_SHIFT="6"):
            self.cellweld("merge", "in.off", "-o", "b.glb", "--threads", "3", "--memory", "32M")
        self.assertTrue(filecmp.cmp("a.glb", "b.glb", shallow=False))
        self.assertEqual(len(list(Document("a.glb").primitives())), 2)
        self.assertEqual(sum(normal(ring)[1] for [ring] in triangles("a.glb")), len(quads))


class Appearance(Case):
    def test_surfaces_are_coloured_by_kind_and_ids_lead_to_the_table(self):
        parts = {
            name: {
                "type": "BuildingPart",
                "parents": ["house"],
                "geometry": [solid(cube(x, 0, 0, 2), semantics=HOUSE)],
            }
            for name, x in (("west", 0), ("east", 5))
        }
        house = {"type": "Building", "attributes": {"year": 1900}, "children": list(parts)}
        write_city("in.city.json", {"house": house} | parts)
        self.assertIn("glTF cannot hold: semantics, solids", self.merge("in.city.json", "out.glb").stderr)
        document = Document("out.glb")
        rows = document.table()
        self.assertEqual(json.loads(rows[0]["attributes"]), {"year": 1900})
        red, green, blue, _ = materials(document)["RoofSurface"]["pbrMetallicRoughness"]["baseColorFactor"]
        self.assertGreater(red, 2 * max(green, blue))
        for node, primitive in document.primitives():
            positions = document.positions(node, primitive)
            heights = {"GroundSurface": {0}, "RoofSurface": {2}, "WallSurface": {0, 2}}
            self.assertEqual(
                set(positions[..., 1].flat), heights[document.top["materials"][primitive["material"]]["name"]]
            )
            [ids] = primitive["extensions"]["EXT_mesh_features"]["featureIds"]
            self.assertEqual(ids, {"featureCount": 2, "attribute": 0, "propertyTable": 0})
            for x, row in zip(positions[..., 0].flat, document.corners(primitive, "_FEATURE_ID_0").flat):
                self.assertEqual(
                    rows[int(row)],
                    {"id": "west" if x < 3 else "east", "type": "BuildingPart", "parent": "house"},
                )

    def test_each_level_of_detail_is_a_node(self):
        levels = [solid(cube(0, 0, 0, 2), lod="2.2"), surfaces([[square(0, 0, 2)]], lod="0")]
        write_city("in.city.json", {"a": {"type": "Building", "geometry": levels}})
        self.assertIn("note: several levels of detail", self.merge("in.city.json", "out.glb").stderr)
        self.assertEqual([node["name"] for node in Document("out.glb").top["nodes"]], ["LoD 0", "LoD 2.2"])

    def test_a_material_has_linear_colours_and_one_theme(self):
        themes = {"day": {"value": 0}, "night": {"value": 1}}
        glass = {"name": "glass", "diffuseColor": [1, 0.5, 0], "transparency": 0.25}
        objects = {"a": {"type": "Building", "geometry": [surfaces([[square(0, 0, 1)]], material=themes)]}}
        write_city("in.city.json", objects, appearance={"materials": [glass, {"name": "dark"}]})
        self.assertIn("themes are left out: night", self.merge("in.city.json", "out.glb").stderr)
        [material] = Document("out.glb").top["materials"]
        self.assertEqual(material["pbrMetallicRoughness"]["baseColorFactor"], [1, 0.214041, 0, 0.75])
        self.assertEqual((material["name"], material["alphaMode"]), ("glass", "BLEND"))

    def test_an_image_is_embedded_and_counts_its_rows_from_the_top(self):
        write_image("photo.png")
        write_textured("photo.png")
        self.cellweld("merge", "in.city.json", "-o", "out.glb", "--strict")
        document = Document("out.glb")
        self.assertEqual(
            document.view(document.top["images"][0]["bufferView"]), Path("photo.png").read_bytes()
        )
        [(node, primitive)] = document.primitives()
        expected = document.positions(node, primitive)[..., (0, 2)] / 2 + (0, 1)
        numpy.testing.assert_array_equal(document.corners(primitive, "TEXCOORD_0"), expected)

    def test_only_images_are_embedded(self):
        write("notes.png", "this is private")
        for image in "notes.png", "missing.png":
            write_textured(image)
            self.assertRegex(self.merge("in.city.json", "out.glb").stderr, f"left out the textures .*{image}")
            self.assertNotIn("images", Document("out.glb").top)

    def test_past_four_gigabytes_it_says_to_write_tiles(self):
        write_image("photo.png")
        os.truncate("photo.png", 1 << 32)  # a hole, which takes no room
        write_textured("photo.png")
        self.assertRegex(
            self.cellweld("merge", "in.city.json", "-o", "out.glb", status=1).stderr, "4 GiB; write tiles"
        )
        self.assertFalse(os.path.exists("out.glb"))

    def test_normals_are_turned_with_the_mesh(self):
        write("in.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nvn 0 3 4\nf 1//1 2//1 3//1\n")
        self.merge("in.obj", "out.glb")
        document = Document("out.glb")
        [(_, primitive)] = document.primitives()
        numpy.testing.assert_allclose(
            document.corners(primitive, "NORMAL")[0], [(0, 0.8, -0.6)] * 3, atol=1e-7
        )


if __name__ == "__main__":
    unittest.main()
