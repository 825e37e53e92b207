"""Splits the faces of maps, and has GEOS judge the regions and the features.

SEEDS=FIRST-END in the environment picks other seeds than the few that every run of the tests takes.
"""

import json
import logging
import os
import pathlib
import random
import shutil
import unittest
import warnings
from unittest import mock

import hard_maps
from guarantees_test import is_over, regions_of, shapes_in
from osgeo import gdal
from shapely.affinity import affine_transform
from shapely.geometry import LineString, MultiLineString, Point, Polygon, shape
from shapely.ops import polygonize, unary_union
from shapely.strtree import STRtree
from support import Case, normal, obj_rows, read, read_faces, square, write

logging.getLogger("shapely.geos").setLevel(logging.ERROR)

FIRST_SEED, END_SEED = map(int, os.environ.get("SEEDS", "0-32").split("-"))

DUMP = """
local cw = require "cellweld"
local store <close> = cw.open("store", { read_only = true })
assert(store:verify())
local function points(piece, corners)
  local list = {}
  for i, corner in ipairs(corners) do
    list[i] = { piece.vertices[corner][1], piece.vertices[corner][2] }
  end
  return list
end
for edge in store:cells(1) do
  local from, to = store:cell(0, edge.boundary[1]).point, store:cell(0, edge.boundary[2]).point
  print(cw.json.encode { edge = { { from[1], from[2] }, { to[1], to[2] } } })
end
for region in store:regions() do
  local piece, rings, cover = region.geometry, {}, cw.json.array {}
  assert(#piece.faces == 1)
  for i, ring in ipairs(type(piece.faces[1][1]) == "table" and piece.faces[1] or piece.faces) do
    rings[i] = points(piece, ring)
  end
  for i, feature in ipairs(region.features) do
    cover[i] = feature.attributes.n
  end
  print(cw.json.encode { rings = rings, cover = cover })
end
"""


def in_metres(geometry, place):
    (x, y), (east, north) = place.origin, place.metres
    moved = affine_transform(geometry, [1, 0, 0, 1, -x, -y])
    return affine_transform(moved, [east, 0, 0, north, 0, 0])


def near_pairs(shapes):
    numbers = {id(one): number for number, one in enumerate(shapes)}
    with warnings.catch_warnings(action="ignore"):  # that Shapely 2 gives numbers
        tree = STRtree(shapes)
    for number, one in enumerate(shapes):
        for found in tree.query(one):
            other = numbers[id(found)] if hasattr(found, "geom_type") else found
            if other > number:
                yield one, shapes[other]


class HardMaps(Case):
    def dump(self):
        write("dump.lua", DUMP)
        rows = [json.loads(line) for line in self.cellweld("run", "dump.lua").stdout.splitlines()]
        edges = [LineString(row["edge"]) for row in rows if "edge" in row]
        regions = [
            (shape({"type": "Polygon", "coordinates": row["rings"]}), row["cover"])
            for row in rows
            if "rings" in row
        ]
        return edges, regions

    def judge_complex(self, edges, regions):
        """Exactly, on the coordinates as they are stored."""
        self.assertTrue(not edges or MultiLineString(edges).is_simple, "edges cross")
        for region, _ in regions:
            self.assertTrue(region.is_valid, region.wkt)
        for a, b in near_pairs([region for region, _ in regions]):
            self.assertEqual(a.relate(b)[0], "F", "two regions overlap")

    def judge_features(self, features, regions, written, reach):
        truth = list(regions_of(features))
        for number, polygons in enumerate(features):
            rings = [ring for polygon in polygons for ring in polygon]
            slack = 1e-6 + reach * sum(LineString([*ring, ring[0]]).length for ring in rings)
            area = sum(region.area for region, cover in regions if number in cover)
            expected = sum(region.area for region, cover in truth if number in cover)
            self.assertAlmostEqual(area, expected, delta=slack)
            self.assertAlmostEqual(written[number].area, area, delta=1e-6)

    def judge_samples(self, rng, features, regions, reach):
        rings = [ring for polygons in features for polygon in polygons for ring in polygon]
        sides = MultiLineString([[*ring, ring[0]] for ring in rings])
        west, south, east, north = sides.bounds
        samples = [Point(rng.uniform(west, east), rng.uniform(south, north)) for _ in range(30)]
        samples += [region.representative_point() for region, _ in regions[:60] if region.area > 1e-6]
        for point in samples:
            if sides.distance(point) > reach:
                claims = [number for region, cover in regions if region.contains(point) for number in cover]
                self.assertEqual(
                    claims, [n for n, polygons in enumerate(features) if is_over(polygons, point)]
                )

    def run_seed(self, seed):
        rng = random.Random(seed)
        features = hard_maps.KINDS[seed % len(hard_maps.KINDS)](rng)
        place = rng.choice(hard_maps.PLACES)
        epsilon = rng.choice([0, 0, 1e-6, 1e-3, 0.05])
        option = rng.choice(["--split-faces", "--partition"])
        write("in.geojson", json.dumps(hard_maps.collection(features, place)))
        merging = ["merge", "in.geojson", option, "-e", f"{epsilon}m", "--force"]
        shutil.rmtree("store", ignore_errors=True)
        self.cellweld(*merging, "--store", "store", "-o", "out.geojson", "-o", "out.off")

        edges, regions = self.dump()
        self.judge_complex(edges, regions)
        if option == "--partition" and edges:
            self.assertEqual(len(regions), len(list(polygonize(edges))))
        written = shapes_in("out.geojson")
        for polygon in written:
            self.assertTrue(polygon.is_valid, polygon.wkt)

        regions = [(in_metres(region, place), cover) for region, cover in regions]
        reach = 2.02 * epsilon + 1e-7
        self.judge_features(features, regions, [in_metres(one, place) for one in written], reach)
        self.judge_samples(rng, features, regions, reach)

        with mock.patch.dict(os.environ, CELLWELD_BLOCK_SHIFT=str(rng.randint(2, 5))):
            self.cellweld(*merging, "--threads", "3", "-o", "again.geojson", "-o", "again.off")
        self.assertEqual(read("again.geojson"), read("out.geojson"), "the strips change a feature")
        self.assertEqual(read("again.off"), read("out.off"), "the strips change a cell")

    def test_hard_maps(self):
        for seed in range(FIRST_SEED, END_SEED):
            with self.subTest(seed=seed):
                self.run_seed(seed)


def write_map(name, *geometries):
    """The attribute n is a feature's place in the list."""
    features = [
        {"type": "Feature", "id": f"f{n}", "properties": {"n": n}, "geometry": geometry.__geo_interface__}
        for n, geometry in enumerate(geometries)
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:25832"}}
    write(name, json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))


def write_city(name, *surfaces, **more):
    """A surface is a ring of whole numbers, and the further members of its geometry."""
    vertices = [corner for ring, _ in surfaces for corner in ring]
    objects = {
        f"o{n}": {
            "type": "Building",
            "geometry": [
                {
                    "type": "MultiSurface",
                    "lod": "2",
                    "boundaries": [[[vertices.index(c) for c in ring]]],
                    **members,
                }
            ],
        }
        for n, (ring, members) in enumerate(surfaces)
    }
    transform = {"scale": [1, 1, 1], "translate": [0, 0, 0]}
    model = {"type": "CityJSON", "version": "2.0", "transform": transform, "vertices": vertices}
    write(name, json.dumps({**model, "CityObjects": objects, **more}))


def box(x, y, size):
    return Polygon(hard_maps.rectangle(x, y, size, size))


def areas_in(name):
    return sorted(round(abs(sum(normal(ring)[2] for ring in face)), 6) for face in read_faces(name))


class Cases(Case):
    def split(self, *arguments):
        return json.loads(self.cellweld("merge", *arguments, "--force", "--json").stdout)

    def test_lines_cut_faces_only_in_a_partition(self):
        across, dangling = LineString([(1, -1), (1, 5)]), LineString([(5, 2), (3, 2)])
        loop = LineString([(10, 0), (14, 0), (13, -1), (13, 2), (10, -1)])
        write_map("in.geojson", box(0, 0, 4), across, dangling, loop)
        self.split("in.geojson", "--split-faces", "-o", "a.off")
        self.assertEqual(areas_in("a.off"), [16])
        self.split("in.geojson", "--partition", "-o", "a.off", "-o", "a.obj", "-o", "a.geojson")
        self.assertEqual(areas_in("a.off"), [0.5, 2, 4, 12])
        self.assertEqual(areas_in("a.obj"), [0.5, 2, 4, 12])
        written = shapes_in("a.geojson")
        self.assertEqual([one.geom_type for one in written], ["Polygon"] + ["LineString"] * 3)
        self.assertTrue(written[0].equals(box(0, 0, 4)))
        self.assertLess({(1, 0), (1, 4), (4, 2)}, set(written[0].exterior.coords))

    def test_faces_between_mere_lines(self):
        grid = [[(i, -1), (i, 3)] for i in range(3)] + [[(-1, i), (3, i)] for i in range(3)]
        write_map("in.geojson", *map(LineString, grid))
        summary = self.split(
            "in.geojson", "--partition", "--store", "s", "-o", "cells/", "--report", "r.html"
        )
        self.assertEqual(summary["output"], [21, 24, 4])
        self.cellweld("verify", "s")
        self.assertEqual(self.split("cells", "-o", "a.off")["output"], [21, 24, 4])
        self.cellweld("run", "polygonize", "in.geojson", "-o", "rooms.geojson")
        self.assertEqual([room.area for room in shapes_in("rooms.geojson")], [1] * 4)

    def test_lines_without_features_stay_lines(self):
        write_map("in.geojson", LineString([(0, 0), (4, 0), (3, -1), (3, 2), (0, -1)]))
        self.split("in.geojson", "-o", "cells/")
        self.split("cells", "--partition", "-o", "a.geojson")
        self.assertAlmostEqual(
            sum(line.length for line in shapes_in("a.geojson")), shapes_in("in.geojson")[0].length
        )

    def test_a_store_remembers_and_grows(self):
        write_map("a.geojson", box(0, 0, 2), LineString([(-1, 0.5), (5, 0.5)]))
        write_map("b.geojson", box(1, 1, 2))
        self.split("a.geojson", "--split-edges", "--store", "s")
        self.split("a.geojson", "--split-faces", "--store", "s")
        self.split("a.geojson", "--partition", "--store", "s")
        self.split("b.geojson", "--store", "s", "-o", "grown.off")
        self.cellweld("verify", "s")
        self.split("a.geojson", "b.geojson", "--partition", "-o", "fresh.off")
        self.assertEqual(read("grown.off"), read("fresh.off"))
        self.assertEqual(areas_in("grown.off"), [1, 1, 2, 3])

    def test_a_map_that_nothing_cuts_stays_as_it_is(self):
        write_map("in.geojson", box(0, 0, 2), box(2, 0, 2), box(9, 0, 2), box(10, 1, 2))
        self.split("in.geojson", "-o", "whole.off")
        self.split("in.geojson", "--split-faces", "-o", "cut.off")
        self.assertEqual(read_faces("cut.off")[:2], read_faces("whole.off")[:2])

    def test_own_corners_cut_too(self):
        neck = Polygon([(0, 0), (8, 0), (8, 3), (4, 0.004), (0, 3)])
        write_map("in.geojson", neck)
        self.split("in.geojson", "-e", "1cm", "--split-edges", "--store", "s", "-o", "a.geojson")
        self.assertEqual(shapes_in("a.geojson")[0].geom_type, "Polygon")
        self.split("in.geojson", "--split-faces", "--store", "s", "-o", "a.geojson")
        (parts,) = shapes_in("a.geojson")
        self.assertTrue(parts.is_valid and len(parts.geoms) == 2)

    def test_a_hole_outside_its_outline_covers_nothing(self):
        astray, bare = box(5, 0, 1).exterior, box(9, 0, 4).exterior
        write_map("in.geojson", Polygon(box(0, 0, 4).exterior, [astray]), Polygon(bare, [bare, astray]))
        self.split("in.geojson", "--split-faces", "--store", "s", "-o", "a.geojson")
        self.cellweld("verify", "s")
        self.assertEqual([one.area for one in shapes_in("a.geojson")], [16, 0])

    def test_parts_of_an_export(self):
        write_map("a.geojson", box(0, 0, 4))
        write_map("b.geojson", box(1, 1, 1), box(3, 3, 2))
        outputs = [
            "out/{source}" + ending for ending in (".city.json", ".topojson", ".obj", ".geojson", ".gpkg")
        ]
        os.mkdir("out")
        self.split("a.geojson", "b.geojson", "--split-faces", *(f"--output={name}" for name in outputs))
        for ending in (".topojson", ".geojson", ".gpkg"):
            self.assertEqual(areas_in("out/a" + ending), [16], ending)
        self.assertEqual(shapes_in("out/a.geojson")[0].geom_type, "Polygon")
        self.assertEqual(areas_in("out/a.city.json"), [1, 1, 14])
        self.assertEqual(sum(areas_in("out/a.obj")), 16)

    def test_each_feature_keeps_its_heights_in_plan(self):
        slope = Polygon([(0, 0, 0), (8, 0, 8), (8, 8, 8), (0, 8, 0)])
        write_map("in.geojson", slope, Polygon(square(7, 4, 2, 50)))
        refusal = self.cellweld("merge", "in.geojson", "--split-faces", "--store", "s", status=1)
        self.assertIn("--plan", refusal.stderr)
        self.split("in.geojson", "--store", "s")
        self.split("in.geojson", "--plan", "--split-faces", "-o", "a.city.json")
        corners = {tuple(corner) for face in read_faces("a.city.json") for corner in face[0]}
        self.assertLess({(7, 4, 8), (8, 4, 8), (7, 4, 50), (8, 4, 50)}, corners)

    def test_fixed_sides_do_not_bend(self):
        fixed = Polygon([(0, 0), (10, 3), (0, 7)])
        write_map("fixed.geojson", fixed)
        write_map("in.geojson", box(3, -1, 3), box(6.5, 1.99, 1))
        self.split("--fixed", "fixed.geojson", "in.geojson", "-e", "10cm", "--split-faces", "-o", "a.geojson")
        (written,) = [one for one in shapes_in("a.geojson") if one.area > 30]
        self.assertGreater(len(written.exterior.coords), 5)
        self.assertLess(written.hausdorff_distance(fixed), 1e-12)

    def test_fragments_keep_what_hangs_on_their_face(self):
        outline = [(0, 0, 0), (8, 0, 0), (8, 8, 0), (4, 5, 0), (0, 8, 0)]
        looks = {
            "semantics": {"surfaces": [{"type": "RoofSurface"}], "values": [0]},
            "material": {"paint": {"values": [0]}},
            "texture": {"photo": {"values": [[[0, 0, 1, 2, 3, 4]]]}},
        }
        appearance = {
            "materials": [{"name": "red"}],
            "textures": [{"type": "PNG", "image": "a.png"}],
            "vertices-texture": [[x / 8, (x + y) / 16] for x, y, _ in outline],
        }
        gdal.GetDriverByName("PNG").CreateCopy("a.png", gdal.GetDriverByName("MEM").Create("", 1, 1))
        write_city("in.city.json", (outline, looks), (square(6, 1, 3), {}), appearance=appearance)
        self.split("in.city.json", "--split-faces", "-o", "a.city.json", "-o", "a.obj", "-o", "a.glb")
        model = json.loads(read("a.city.json"))
        (cut,) = model["CityObjects"]["o0"]["geometry"]
        self.assertEqual(cut["semantics"]["values"], [0, 0])
        self.assertIn(cut["material"]["paint"], ({"values": [0, 0]}, {"value": 0}))
        for (ring,), ((_, *places),) in zip(
            cut["boundaries"], cut["texture"]["photo"]["values"], strict=True
        ):
            for corner, place in zip(ring, places, strict=True):
                x, y, _ = model["vertices"][corner]
                u, v = model["appearance"]["vertices-texture"][place]
                self.assertAlmostEqual(abs(u - x / 8) + abs(v - (x + y) / 16), 0)
        self.assertEqual(len(obj_rows("a.obj", "vt")), 9)
        self.assertIn(b"TEXCOORD_0", pathlib.Path("a.glb").read_bytes())

    def test_the_scale_of_cityjson_holds_the_fragments(self):
        write_city("in.city.json", (square(0, 0, 10), {}), ([(9, 9, 0), (30, 10, 0), (30, 11, 0)], {}))
        run = self.cellweld("merge", "in.city.json", "--split-faces", "--strict", "-o", "a.city.json")
        self.assertIn("more decimal", run.stderr)
        self.assertTrue(all(Polygon(face[0]).is_valid for face in read_faces("a.city.json")))

    def test_the_colours_of_a_mesh(self):
        vertices = "".join(f"{x} {y} 0 255 0 0 255\n" for x, y, _ in square(0, 0, 2) + square(1, 1, 2))
        write("in.off", f"COFF\n8 2 0\n{vertices}4 0 1 2 3 255 0 0\n4 4 5 6 7 0 0 255\n")
        run = self.cellweld("merge", "in.off", "--split-faces", "-o", "a.off")
        self.assertIn("2 vertices are new", run.stderr)
        faces = [line.split() for line in read("a.off").splitlines()[-3:]]
        reds = [float(face[1 + int(face[0])]) > 0 for face in faces]
        self.assertEqual(reds, [True, True, False])

    def test_levels_of_detail_are_cut_apart(self):
        def areas(*surfaces):
            write_city("in.city.json", *((ring, {"lod": lod}) for ring, lod in surfaces))
            shutil.rmtree("s", ignore_errors=True)
            self.split("in.city.json", "--split-faces", "--store", "s", "-o", "a.off")
            self.cellweld("verify", "s")
            return areas_in("a.off")

        large, corner, other = square(0, 0, 4), square(3, 3, 2), square(-1, -1, 3)
        self.assertEqual(areas((large, "0"), (corner, "0"), (other, "1")), [1, 3, 9, 15])
        self.assertEqual(areas((large, "0"), (large, "1"), (corner, "0"), (other, "1")), [1, 3, 4, 5, 11])
        refusal = self.cellweld("merge", "in.city.json", "--partition", "-o", "b.off", status=1)
        self.assertIn("--lod", refusal.stderr)

    def test_cleaning_takes_the_features_whole(self):
        write_map("in.geojson", box(0, 0, 4), box(3.5, 1, 2))
        self.split("in.geojson", "--split-faces", "--store", "s")
        self.assertEqual(
            json.loads(self.cellweld("check", "s", "--json", status=3).stdout)["map"]["invalid"], 0
        )
        self.assertIn("whole again", self.cellweld("clean", "s", "-o", "a.geojson").stderr)
        self.assertEqual(sum(one.area for one in shapes_in("a.geojson")), 19)
        self.assertIn("cleaned", self.cellweld("run", "overlay", "s", "-o", "b.geojson", status=1).stderr)

    def test_overlay(self):
        write_map("plots.geojson", box(0, 0, 4), box(4, 0, 4))
        write_map("zones.geojson", box(3, 1, 2), box(4, 2, 2))
        self.cellweld(
            "run", "overlay", "plots.geojson", "zones.geojson", "--layer-per-file", "-o", "a.geojson"
        )
        rows = [feature["properties"] for feature in json.loads(read("a.geojson"))["features"]]
        found = {
            (row["plots_n"], row.get("zones_n"), row.get("zones_n_2"), row["features"]): region.area
            for row, region in zip(rows, shapes_in("a.geojson"))
            if "zones_n" in row
        }
        self.assertEqual(found, {(0, 0, None, 2): 2, (1, 0, None, 2): 1, (1, 0, 1, 3): 1, (1, 1, None, 2): 3})
        self.assertEqual(unary_union(shapes_in("a.geojson")).area, 32)

    def test_regions_say_what_to_ask_for(self):
        write_map("in.geojson", box(0, 0, 4))
        self.split("in.geojson", "--store", "s")
        self.assertIn(
            "--split-faces", self.cellweld("run", "overlay", "s", "-o", "a.geojson", status=1).stderr
        )


if __name__ == "__main__":
    unittest.main()
