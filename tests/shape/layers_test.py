"""Layers in and out. OGR makes the inputs, and lists the schemas and values of the outputs."""

import json
import os
import sqlite3
import unittest

from osgeo import ogr
from support import Case, read, write
from tables import box, describe, field, make, rows, table, write_map


def town():
    plots = table(
        "plots",
        ogr.wkbMultiPolygon,
        [
            field("owner", ogr.OFTString, width=5, nullable=False),
            field("code", ogr.OFTString, unique=True),
            field("never", ogr.OFTDate),
            field("use", ogr.OFTString, default="'park'"),
            field("rank", ogr.OFTInteger, subtype=ogr.OFSTInt16),
            field("area", ogr.OFTReal),
        ],
        [
            (7, ["Žofíe", "a", None, None, 1, 100.0], f"MULTIPOLYGON ({box(0)[8:]})"),
            (12, ["Al", "b", None, "yard", None, 100.0], f"MULTIPOLYGON ({box(10)[8:]})"),
        ],
        ["FID=plot_no", "GEOMETRY_NAME=shape", "GEOMETRY_NULLABLE=NO"],
    )
    houses = table(
        "houses",
        ogr.wkbPolygon,
        [field("area", ogr.OFTInteger64), field("layer", ogr.OFTString), field("owner", ogr.OFTInteger)],
        [(1, [5, "top", 3], box(0)), (2, [None, None, None], None)],
        ["FID=OBJECTID"],
    )
    wells = table("wells", ogr.wkbPoint25D, [field("depth", ogr.OFTReal, subtype=ogr.OFSTFloat32)], [])
    marks = table("odd/marks", ogr.wkbUnknown, [], [(1, [], "LINESTRING (0 0,10 0)")])
    groups = table("groups", ogr.wkbGeometryCollection, [], [(1, [], "GEOMETRYCOLLECTION (POINT (0 0))")])
    return make("town.gpkg", "GPKG", plots, houses, wells, marks, groups)


def properties(name):
    return [feature["properties"] for feature in json.loads(read(name))["features"]]


class KeepLayers(Case):
    def test_tables_come_back_with_their_schemas_keys_and_values(self):
        self.cellweld("merge", town(), "--keep-layers", "--strict", "-o", "out.gpkg")
        self.assertEqual(describe("out.gpkg"), describe("town.gpkg"))
        self.assertEqual(list(rows("out.gpkg").items()), list(rows("town.gpkg").items()))

    def test_keys_that_only_number_the_records_stay_unless_sheets_share_them(self):
        def sheet(name, x, keys):
            records = [(key, [], box(x + 10 * i)) for i, key in enumerate(keys)]
            return make(name, "GPKG", table("plots", ogr.wkbPolygon, [], records, ["FID=OBJECTID"]))

        def keys(name):
            return [key for found in rows(name).values() for key, _, _ in found]

        sheets = sheet("a.gpkg", 0, [-5, 0, 9, 2**40]), sheet("b.gpkg", 40, [9, 30])
        self.cellweld("merge", *sheets, "--keep-layers", "-o", "back/{source}.gpkg", "-o", "all.gpkg")
        self.assertEqual((keys("back/a.gpkg"), keys("back/b.gpkg")), ([-5, 0, 9, 2**40], [9, 30]))
        self.assertEqual(keys("all.gpkg"), [1, 2, 3, 4, 5, 6])
        self.cellweld("merge", "b.gpkg", "-o", "plain.gpkg")
        self.assertEqual(keys("plain.gpkg"), [1, 2])

    def test_a_sheet_keeps_the_name_of_a_table_that_another_has_in_another_case(self):
        for sheet, name in ("a", "plots"), ("b", "Plots"):
            tables = [table(one, ogr.wkbPolygon, [], [(1, [], box(0))]) for one in (name, "houses")]
            make(f"in/{sheet}.gpkg", "GPKG", *tables)
        self.cellweld("merge", "in", "-o", "back/{source}.gpkg")
        self.assertEqual(set(rows("back/b.gpkg")), {"Plots", "houses"})

    def test_csv_keeps_dates_and_the_fields_of_an_empty_layer(self):
        fields = [field("day", ogr.OFTDate), field("seen", ogr.OFTDateTime), field("n", ogr.OFTInteger64)]
        values = ["2020/02/29", "2021/03/04 05:06:07", 2**40]
        trees = table("trees", ogr.wkbPoint, fields, [(1, values, "POINT (0 0)")])
        make("a.gpkg", "GPKG", trees, table("wells", ogr.wkbPoint, fields, []))
        self.cellweld("merge", "a.gpkg", "--strict", "-o", "{layer}.csv")
        for name in "trees", "wells":
            found = describe(f"{name}.csv")[name]["fields"][-3:]
            declared = [(one.name, one.type) for one in fields]
            self.assertEqual([(one["name"], one["type"][0]) for one in found], declared)
        self.assertLessEqual(rows("a.gpkg")["trees"][0][1].items(), rows("trees.csv")["trees"][0][1].items())

    def test_a_store_keeps_the_schemas(self):
        self.cellweld("merge", town(), "--store", "s")
        os.rename("town.gpkg", "away.gpkg")
        self.cellweld("export", "s", "--keep-layers", "-o", "out.gpkg")
        self.assertEqual(describe("out.gpkg"), describe("away.gpkg"))

    def test_without_it_all_is_one_table_that_names_the_layers(self):
        self.cellweld("merge", town(), "-o", "out.gpkg")
        [(name, found)] = rows("out.gpkg").items()
        self.assertEqual(name, "out")
        layers = [values["source_layer"] or values["layer"] for _, values, _ in found]
        self.assertEqual(layers, ["plots", "plots", "houses", "houses", "odd/marks", "groups"])

    def test_a_format_without_tables_gets_a_file_for_each_layer(self):
        run = self.cellweld("merge", town(), "--keep-layers", "-o", "out.geojson", "-o", "m.city.json.gz")
        names = ["groups", "houses", "odd_marks", "plots", "wells"]
        expected = [f"m_{name}.city.json.gz" for name in names] + [f"out_{name}.geojson" for name in names]
        self.assertEqual(sorted(os.listdir()), expected + ["town.gpkg"])
        self.assertIn("odd/marks as odd_marks", run.stderr)
        self.assertEqual(properties("out_houses.geojson")[0], {"area": 5, "layer": "top", "owner": 3})
        self.assertEqual(properties("out_wells.geojson"), [])
        run = self.cellweld("merge", "town.gpkg", "--keep-layers", "-o", "-", "--to", "geojson", status=1)
        self.assertIn("each layer needs a file", run.stderr)

    def test_one_layer_keeps_the_name_of_the_output(self):
        self.cellweld("merge", town(), "--layer", "plots", "--keep-layers", "-o", "a.gpkg", "-o", "a.geojson")
        self.assertEqual(describe("a.gpkg"), {"plots": describe("town.gpkg")["plots"]})
        self.assertEqual(len(properties("a.geojson")), 2)

    def test_layer_may_be_repeated(self):
        chosen = ["--layer", "houses", "--layer", "plots", "--layer", "houses"]
        self.cellweld("merge", town(), *chosen, "--keep-layers", "-o", "out.gpkg")
        self.assertEqual(rows("out.gpkg"), {name: rows("town.gpkg")[name] for name in ("houses", "plots")})
        run = self.cellweld("merge", "town.gpkg", *chosen, "--layer", "no", "-o", "b.gpkg", status=1)
        self.assertIn('no layer "no"', run.stderr)

    def test_a_sheet_may_lack_the_layer_that_is_named(self):
        make("east.gpkg", "GPKG", table("wells", ogr.wkbPoint, [], [(1, [], "POINT (50 0)")]))
        run = self.cellweld("merge", "east.gpkg", town(), "--layer", "plots", "--strict", "-o", "a.geojson")
        self.assertIn("without a layer that was named: east.gpkg", run.stderr)
        self.assertEqual([values["plot_no"] for values in properties("a.geojson")], [7, 12])
        run = self.cellweld("merge", "east.gpkg", "town.gpkg", "--layer", "no", "-o", "b.gpkg", status=1)
        self.assertIn('no layer "no"', run.stderr)

    def test_files_of_one_table_get_advice(self):
        files = [write_map(f"{name}.geojson", ({}, box(0))) for name in ("plots", "houses")]
        run = self.cellweld("merge", *files, "--keep-layers", "--strict", "-o", "out.gpkg")
        self.assertIn("--layer-per-file", run.stderr)

    def test_a_geodatabase_that_lacks_a_table_is_not_whole(self):
        tables = [table(name, ogr.wkbPoint, [], [(1, [], "POINT (0 0)")]) for name in ("wells", "trees")]
        self.cellweld("merge", make("a.gdb", "OpenFileGDB", *tables), "--strict", "-o", "a.gpkg")
        os.remove("a.gdb/a0000000a.gdbtable")
        run = self.cellweld("merge", "a.gdb", "--strict", "-o", "b.gpkg", status=3)
        self.assertIn("lacks its file, and is left out: trees", run.stderr)

    def test_nor_is_a_page_of_a_web_service(self):
        make("a.gml", "GML", table("wells", ogr.wkbPoint, [], [(0, [], "POINT (0 0)")]))
        for matched, status in ("1", 0), ("unknown", 0), ("50", 3):
            root = f'<ogr:FeatureCollection numberMatched="{matched}" numberReturned="1"'
            write("page.gml", read("a.gml").replace("<ogr:FeatureCollection", root))
            self.cellweld("merge", "page.gml", "--strict", "--force", "-o", "a.gpkg", status=status)

    def test_the_tables_of_sheets_join_by_name_and_lose_constraints_that_no_longer_hold(self):
        def sheet(name, x, code, more):
            fields = [field("code", ogr.OFTString, unique=True, nullable=False), *more]
            values = [code, *[1 for _ in more]]
            plots = table("plots", ogr.wkbPolygon, fields, [(7, values, box(x))], ["FID=plot_no"])
            return make(name, "GPKG", plots, table("wells", ogr.wkbPoint, [], [(1, [], f"POINT ({x} 0)")]))

        east = sheet("east.gpkg", 10, "a", [field("only", ogr.OFTInteger, nullable=False)])
        self.cellweld("merge", sheet("west.gpkg", 0, "a", []), east, "--keep-layers", "-o", "out.gpkg")
        found = rows("out.gpkg")
        self.assertEqual(
            [values for _, values, _ in found["plots"]],
            [{"plot_no": 7, "code": "a", "only": None}, {"plot_no": 7, "code": "a", "only": 1}],
        )
        self.assertEqual(len(found["wells"]), 2)
        self.assertFalse(describe("out.gpkg")["plots"]["fields"][1]["nullable"])

    def test_names_that_differ_by_case_or_hold_quotes_are_tables_of_their_own(self):
        names = ["a/plots", "b/Plots", "it's \"x\";"]
        for x, name in enumerate(names):
            write_map(name + ".geojson", ({"n": x}, box(10 * x)))
        files = [name + ".geojson" for name in names]
        self.cellweld("merge", *files, "--layer-per-file", "--keep-layers", "-o", "out.gpkg")
        found = {name: values["n"] for name, [(_, values, _)] in rows("out.gpkg").items()}
        self.assertEqual(found, {"plots": 0, "Plots-2": 1, "it's \"x\";": 2})
        self.assertEqual(sqlite3.connect("out.gpkg").execute("PRAGMA integrity_check").fetchone(), ("ok",))

    def test_a_recipe_may_drop_add_and_change_fields(self):
        self.recipe(
            f"""store:import "{town()}"
            store:merge()
            store:export("out.gpkg", {{ keep_layers = true, attributes = function(feature)
              local values = feature.attributes
              if feature.layer == "plots" then
                values.code, values.never, values.owner, values.added = "same", nil, "a long name", true
              end
            end }})"""
        )
        plots = describe("out.gpkg")["plots"]
        self.assertEqual([one["name"] for one in plots["fields"]], "owner code use rank area added".split())
        self.assertEqual([values["owner"] for _, values, _ in rows("out.gpkg")["plots"]], ["a long name"] * 2)


class WhatALayerIs(Case):
    def layers(self, *arguments):
        return json.loads(self.cellweld("info", "--json", *arguments).stdout)["layers"]

    def test_info_lists_them(self):
        write_map("a.geojson", ({}, box(0)))
        write_map("b.geojson", ({}, box(10)), ({}, box(20)))
        self.assertEqual(self.layers("a.geojson"), [{"name": "a", "features": 1}])
        self.assertEqual(self.layers("a.geojson", "b.geojson"), [{"features": 3}])
        self.assertEqual(
            self.layers("a.geojson", "b.geojson", "--layer-per-file"),
            [{"name": "a", "features": 1}, {"name": "b", "features": 2}],
        )
        names = [layer["name"] for layer in self.layers(town(), "b.geojson")]
        self.assertEqual(names, ["plots", "houses", "wells", "odd/marks", "groups", "b"])
        self.assertEqual(self.layers("town.gpkg", "b.geojson", "--layer", "plots"), [{"features": 4}])
        self.assertIn("layer wells\n  features 0\n", self.cellweld("info", "town.gpkg").stdout)

    def test_features_of_different_layers_are_no_repeats_and_keep_their_ids_apart(self):
        for name in "houses", "plots":
            write_map(name + ".geojson", ({"uid": 1}, box(0), "one"))

        def merge(*arguments):
            run = self.cellweld("merge", "houses.geojson", "plots.geojson", "--json", "--force", *arguments)
            return json.loads(run.stdout)

        def ids(name):
            return [feature["id"] for feature in json.loads(read(name))["features"]]

        self.assertEqual(merge("-o", "all.geojson")["repeats"], 1)
        self.assertEqual(merge("--layer-per-file", "-o", "all.geojson")["repeats"], 0)
        self.assertEqual(ids("all.geojson"), ["one", "one-2"])
        merge("--layer-per-file", "--strict", "-o", "out/{layer}.geojson")
        self.assertEqual(ids("out/houses.geojson") + ids("out/plots.geojson"), ["one", "one"])

    def test_as_layer_names_one_and_the_rest_stay_together(self):
        for name in "abc":
            write_map(name + ".geojson", ({"k": name}, box(0)))
        run = self.recipe(
            """store:import("a.geojson", { as_layer = "roads" })
            for layer in store:layers() do print(layer.name) end
            store:import { "b.geojson", "c.geojson" }
            store:merge()
            for feature in store:features() do print(feature.layer) end
            print(store:export("{layer}.out.geojson"))"""
        )
        self.assertEqual(run.stdout.split(), ["roads", "roads", "nil", "nil", "2"])
        self.assertEqual(properties("features.out.geojson"), [{"k": "b"}, {"k": "c"}])

    def test_a_store_refuses_a_file_that_it_has_as_another_layer(self):
        write_map("a.geojson", ({}, box(0)))
        self.cellweld("merge", "a.geojson", "--store", "s")
        run = self.cellweld("merge", "a.geojson", "--store", "s", "--layer-per-file", status=1)
        self.assertIn("other import options", run.stderr)


class SourceField(Case):
    def test_it_names_the_source_and_leaves_repeats_repeats(self):
        write_map("in/a.geojson", ({"n": 1}, box(0)), (None, box(30)))
        write_map("in/b.geojson", ({"n": 1}, box(0)), ({"n": 2}, box(10)))
        write("in/c.off", "OFF\n3 1 0\n50 0 0\n51 0 0\n50 1 0\n3 0 1 2\n")
        self.cellweld("merge", "in", "--source-field", 'from "x"', "-o", "out.geojson", "-o", "out.gpkg")
        sources = ["in/a.geojson", "in/a.geojson", "in/b.geojson", "in/c.off"]
        self.assertEqual([values['from "x"'] for values in properties("out.geojson")], sources)
        self.assertEqual([values['from "x"'] for _, values, _ in rows("out.gpkg")["out"]], sources)

    def test_replacing_an_attribute_is_a_warning(self):
        write_map("a.geojson", ({"n": 1}, box(0)))
        options = ["--source-field", "n", "--strict"]
        run = self.cellweld("merge", "a.geojson", *options, "-o", "o.geojson", status=3)
        self.assertIn("replaced", run.stderr)
        self.assertEqual(properties("o.geojson"), [{"n": "a.geojson"}])


if __name__ == "__main__":
    unittest.main()
