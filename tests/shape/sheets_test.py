"""{source} and {layer} in the name of an output. OGR reads the sheets that come back."""

import filecmp
import glob
import json
import os
import subprocess
import unittest
import zipfile

from osgeo import ogr
from support import PROGRAM, Case, cube, geometries, read, read_faces, volume, write, write_cityjson
from tables import box, describe, field, make, rows, table, write_map


def files(folder):
    found = glob.glob("**", root_dir=folder, recursive=True, include_hidden=True)
    return sorted(name for name in found if os.path.isfile(os.path.join(folder, name)))


def features(name, member="properties"):
    return [feature.get(member) for feature in json.loads(read(name))["features"]]


def write_off(name, faces):
    points = [point for [ring] in faces for point in ring]
    lines = ["OFF", f"{len(points)} {len(faces)} 0", *(" ".join(map(str, point)) for point in points)]
    lines += [f"4 {4 * i} {4 * i + 1} {4 * i + 2} {4 * i + 3}" for i in range(len(faces))]
    write(name, "\n".join(lines) + "\n")


def write_overlapping_sheets():
    """Both have the parcel in the middle, and each has another one with the id 1."""
    shared = ({"n": "shared"}, box(10), "middle")
    write_map("in/a.geojson", ({"n": "west"}, box(0), 1), shared)
    write_map("in/b.geojson", shared, ({"n": "east"}, box(20), 1), shared)


class Sheets(Case):
    def test_each_has_its_own_schema_and_they_match_at_the_seam(self):
        fields = [field("code", ogr.OFTString, width=12), field("none", ogr.OFTInteger)]
        lots = table("lots", ogr.wkbPolygon, fields, [(4, ["007", None], box(0))], ["FID=lot"])
        make("in/west.gpkg", "GPKG", lots)
        plots = table("plots", ogr.wkbPolygon, [field("code", ogr.OFTReal)], [(1, [1.0], box(10.004))])
        make("in/east.gpkg", "GPKG", plots)
        self.cellweld("merge", "in", "-e", "1cm", "--strict", "-o", "new/deep/{source}.gpkg")
        for name in "west.gpkg", "east.gpkg":
            self.assertEqual(describe("new/deep/" + name), describe("in/" + name))
        self.assertEqual(rows("new/deep/west.gpkg")["lots"][0][:2], (4, {"code": "007", "none": None}))
        [west], [east] = geometries("new/deep/west.gpkg"), geometries("new/deep/east.gpkg")
        self.assertEqual(west.Intersection(east).Length(), 10)
        self.assertEqual(west.Intersection(east).GetDimension(), 1)

    def test_shapefiles_and_flatgeobuf_keep_widths_and_precisions(self):
        fields = [
            field("name", ogr.OFTString, width=40),
            field("small", ogr.OFTInteger, width=3),
            field("large", ogr.OFTInteger64, width=12),
            field("area", ogr.OFTReal, width=12, precision=3),
            field("none", ogr.OFTReal, width=8, precision=1),
        ]
        for driver, extension in ("ESRI Shapefile", "shp"), ("FlatGeobuf", "fgb"):
            full = table("a", ogr.wkbPolygon, fields, [(0, ["x", -12, 5, 1.5, None], box(0))])
            names = [make("a." + extension, driver, full)]
            names.append(make("b." + extension, driver, table("b", ogr.wkbLineString25D, fields[:2], [])))
            self.cellweld("merge", *names, "--strict", "-o", "out/{source}." + extension)
            for name in names:
                self.assertEqual(describe("out/" + name), describe(name))
            self.assertEqual(rows("out/" + names[0])["a"][0][1], rows(names[0])["a"][0][1])

    def test_a_number_that_outgrows_its_width_keeps_its_precision(self):
        fields = [field("area", ogr.OFTReal, width=6, precision=3)]
        make("a.shp", "ESRI Shapefile", table("a", ogr.wkbPolygon, fields, [(0, [1.5], box(0))]))
        self.recipe(
            """store:import "a.shp"
            store:merge()
            store:export("out/{source}.shp", { attributes = function() return { area = -12345.5 } end })"""
        )
        self.assertEqual(describe("out/a.shp")["a"]["fields"][0]["width"], (10, 3))
        self.assertEqual(rows("out/a.shp")["a"][0][1], {"area": -12345.5})

    def test_a_sheet_with_tables_gets_them_back_or_a_file_for_each(self):
        for name, x in ("a", 0), ("b", 10):
            plots = table("plots", ogr.wkbPolygon, [field("n", ogr.OFTInteger)], [(1, [x], box(x))])
            make(f"in/{name}.gpkg", "GPKG", plots, table(f"wells of {name}", ogr.wkbPoint, [], []))
        self.merge("in", "g/{source}.gpkg", "j/{source}.geojson", "k/{source}/{layer}.fgb", "all.gpkg")
        for name in "a.gpkg", "b.gpkg":
            self.assertEqual(describe("g/" + name), describe("in/" + name))
            self.assertEqual(rows("g/" + name), rows("in/" + name))
        self.assertEqual(features("j/b.geojson"), [{"n": 10, "layer": "plots"}])
        self.assertEqual(files("k"), ["a/plots.fgb", "a/wells of a.fgb", "b/plots.fgb", "b/wells of b.fgb"])
        self.assertEqual(len(rows("all.gpkg")["all"]), 2)

    def test_each_is_whole_with_its_own_ids(self):
        write_overlapping_sheets()
        self.cellweld("merge", "in", "--strict", "-o", "out/{source}.geojson")
        self.assertEqual(features("out/a.geojson", "id"), [1, "middle"])
        self.assertEqual(features("out/b.geojson", "id"), ["middle", 1])

    def test_an_id_is_unique_within_a_sheet(self):
        write_map("in/a.geojson", ({}, box(0), "x"), ({}, box(10), "x-2"))
        write_map("in/b.geojson", ({}, box(20), "x"), ({}, box(30), "x"))
        self.cellweld("merge", "in", "-o", "out/{source}.geojson")
        self.assertEqual(features("out/b.geojson", "id"), ["x", "x-2"])

    def test_a_repeat_fares_as_its_original_in_callbacks(self):
        write_overlapping_sheets()
        self.recipe(
            """store:import "in"
            store:merge()
            store:export("changed/{source}.geojson", { attributes = function(feature)
              return { number = feature.number }
            end })
            store:export("chosen/{source}.geojson", { filter = function(feature)
              return feature.attributes.n == "east"
            end })"""
        )
        self.assertEqual(features("changed/b.geojson"), [{"number": 2}, {"number": 4}])
        self.assertEqual(features("chosen/a.geojson"), [])
        self.assertEqual(features("chosen/b.geojson"), [{"n": "east"}])

    def test_they_combine_with_tiles(self):
        write_overlapping_sheets()
        self.cellweld("retile", "in", "--tile", "20", "-o", "out/{source}/{x}_{y}.geojson")
        self.assertEqual(files("out"), ["a/0_0.geojson", "b/0_0.geojson", "b/1_0.geojson"])
        self.assertEqual(features("out/b/0_0.geojson"), [{"n": "shared"}])
        layers = ["--layer-per-file", "--keep-layers"]
        self.cellweld("retile", "in", "--tile", "20", *layers, "-o", "{x}_{y}.gpkg")
        counts = [{name: len(found) for name, found in rows(f"{x}_0.gpkg").items()} for x in (0, 1)]
        self.assertEqual(counts, [{"a": 2, "b": 1}, {"b": 1}])

    def test_meshes_each_keep_the_wall_that_they_share_and_stay_outside_out(self):
        os.mkdir("in")
        write_off("in/a.off", cube(0, 0, 0, 1))
        write_off("in/b.off", cube(1, 0, 0, 1))
        write_cityjson("in/c.city.json", cube(2, 0, 0, 1), "Solid", "1")
        for extension in ".obj", ".off", ".city.json", ".gpkg":
            self.cellweld("merge", "in", "-o", "out/{source}" + extension)
            for name in "abc":
                faces = read_faces("out/" + name + extension)
                self.assertEqual(len(faces), 6)
                self.assertAlmostEqual(volume(faces), 1)

    def test_every_format_writes_full_and_empty_sheets(self):
        write_overlapping_sheets()
        write_map("in/empty.geojson")
        endings = ".city.json .city.jsonl .geojson .geojsonl .topojson .ply .off .stl .obj .csv"
        for ending in [*endings.split(), ".shp", ".gpkg", ".fgb", ".dxf", ".topo.gpkg", "/"]:
            self.merge("in", "out/{source}" + ending)
            self.assertTrue(os.path.exists("out/empty" + ending), ending)
            if ending not in (".topojson", ".topo.gpkg"):
                run = self.cellweld("merge", "out/b" + ending, "--json", "--force", "-o", "again/")
                self.assertEqual(json.loads(run.stdout)["output"][0], 6, ending)

    def test_a_table_and_a_shapefile_of_one_sheet_share_their_system(self):
        write_overlapping_sheets()
        self.merge("in", "out/{source}.csv", "out/{source}.shp")
        for name in "out/b.csv", "out/b.shp":
            dataset = ogr.Open(name)
            self.assertEqual(dataset.GetLayer(0).GetFeatureCount(), 2)
        self.assertIn("ETRS_1989_UTM_Zone_32N", read("out/b.prj"))

    def test_members_of_an_archive_are_sheets(self):
        with zipfile.ZipFile("all.zip", "w") as archive:
            for x, name in enumerate(["25/plots.geojson", "26/plots.geojson", "26/roads.geojson"]):
                archive.write(write_map(name, ({"n": x}, box(10 * x))))
        self.merge("all.zip", "out/{source}.geojson")
        self.assertEqual(files("out"), ["25_plots.geojson", "26_plots.geojson", "roads.geojson"])
        self.cellweld("merge", "all.zip", "--layer-per-file", "--keep-layers", "-o", "layers.gpkg")
        self.assertEqual([len(found) for found in rows("layers.gpkg").values()], [2, 1])

    def test_no_byte_depends_on_threads_or_blocks(self):
        for sheet in range(4):
            places = [(x, y) for x in (sheet, sheet + 1) for y in range(40)]
            parcels = [({"y": y}, box(10 * x, 10 * y), f"{x}/{y}") for x, y in places]
            write_map(f"in/{sheet}.geojson", *parcels, ({}, box(100 + 10 * sheet), "taken"))
        self.cellweld("merge", "in", "--threads", "1", "-o", "one/{source}.geojson")
        command = [PROGRAM, "merge", "in", "--threads", "4", "--quiet", "-o", "many/{source}.geojson"]
        subprocess.run(command, env=os.environ | {"CELLWELD_BLOCK_SHIFT": "2"}, check=True)
        self.assertEqual(filecmp.cmpfiles("one", "many", files("one"), shallow=False)[0], files("in"))
        self.assertEqual(features("many/3.geojson", "id"), features("in/3.geojson", "id"))


class Names(Case):
    def names_for(self, *paths):
        for x, path in enumerate(paths):
            write_map(path, ({"n": x}, box(10 * x)))
        self.cellweld("merge", "-o", "out/{source}.geojson", "--", *paths)
        return sorted(files("out"), key=lambda name: features("out/" + name)[0]["n"])

    def test_sources_with_one_stem_get_their_folders_and_then_numbers(self):
        paths = ["in/25/p.json", "in/26/x/p.json", "in/q.geojson", "in/q.json", "in/Q.json", "q-2.json"]
        names = ["25_p", "26_x_p", "q", "q-3", "Q-4", "q-2"]
        self.assertEqual(self.names_for(*paths), [name + ".geojson" for name in names])

    def test_odd_characters_are_replaced(self):
        paths = ["in/...geojson", "in/a\\b:c\n.geojson", "in/{layer} é.geojson", "in/" + "é" * 120 + ".json"]
        names = ["_.", "a_b_c_", "{layer} é", "é" * 100]
        self.assertEqual(self.names_for(*paths), [name + ".geojson" for name in names])

    def test_a_name_from_the_data_stays_in_its_folder(self):
        write_map("a.geojson", ({}, box(0)))
        self.recipe(
            """for _, name in ipairs { "..", "../up", "/top", "." } do
              store:import("a.geojson", { as_layer = name })
            end
            store:merge()
            store:export "out/in/{layer}/x.geojson" """
        )
        self.assertEqual(files("out"), [f"in/{name}/x.geojson" for name in ("_.", "_._up", "_", "_top")])

    def test_an_input_is_never_replaced_and_a_failure_leaves_nothing(self):
        write_overlapping_sheets()
        before = read("in/a.geojson")
        outputs = ["-o", "new/{source}/x.obj", "-o", "in/{source}.geojson"]
        run = self.cellweld("merge", "in", "--force", *outputs, status=1)
        self.assertIn("would overwrite the input", run.stderr)
        self.assertEqual((os.listdir(), files("in")), (["in"], ["a.geojson", "b.geojson"]))
        self.assertEqual(read("in/a.geojson"), before)

    def test_nor_is_the_last_of_many(self):
        for sheet in range(40):
            write_map(f"in/{sheet}.json", ({}, box(10 * sheet)))
        os.mkdir("out")
        last = write_map("out/last.geojson", ({}, box(-10)))
        run = self.cellweld("merge", "in", last, "--force", "-o", "out/{source}.geojson", status=1)
        self.assertIn("would overwrite the input out/last.geojson", run.stderr)

    def test_what_cannot_work_is_refused_before_the_inputs_are_read(self):
        write("file", "")
        for output, message in ("file/x/{source}.obj", "Not a directory"), ("{layer}.html", "whole store"):
            self.assertIn(message, self.cellweld("merge", "missing", "-o", output, status=1).stderr)

    def test_there_may_be_more_sheets_than_open_files(self):
        for sheet in range(300):
            write_map(f"in/{sheet}.geojson", ({"n": sheet}, box(10 * sheet)))
        command = [PROGRAM, "merge", "in", "--quiet", "--memory", "32M", "-o", "out/{source}.geojson"]
        subprocess.run(["sh", "-c", 'ulimit -n 64 && exec "$@"', "sh", *command], check=True)
        self.assertEqual([features(f"out/{n}.geojson") for n in range(300)], [[{"n": n}] for n in range(300)])


if __name__ == "__main__":
    unittest.main()
