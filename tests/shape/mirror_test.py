"""A transform keeps bodies outside out, with their normals and texture coordinates."""

import json
import struct
import unittest

from support import Case, cube, obj_rows, read, read_faces, volume, write, write_cityjson, write_geojson

SWAP_X_AND_Y = "{ { 0, 1, 0, 0 }, { 1, 0, 0, 0 }, { 0, 0, 1, 0 } }"


class Transforms(Case):
    def transform(self, source, matrix, output):
        return self.recipe(
            f"""
            store:import("{source}", {{ transform = {matrix} }})
            store:merge()
            store:export("{output}", {{ force = true }})
            """
        )

    def test_a_mirrored_body_keeps_its_volume(self):
        write_geojson("in.geojson", [cube(1, 5, 2, 2)])
        write_cityjson("in.city.json", cube(1, 5, 2, 2), "Solid", "1")
        made = ["in.ply", "in.off", "in.stl", "in.obj", "in.city.jsonl", "in.shp", "complex/"]
        self.merge("in.city.json", *made)
        for source in ["in.geojson", "in.city.json", *made]:
            self.transform(source, SWAP_X_AND_Y, "o.obj")
            self.assertAlmostEqual(volume(read_faces("o.obj")), 8, msg=source)

    def test_the_corners_of_a_feature_keep_their_values(self):
        write("in.obj", "v 0 0 0\nv 2 0 0\nv 0 0 3\nvt 0 0\nvt 1 0\nvt 0 1\nvn 0 -1 0\nf 1/1/1 2/2/1 3/3/1\n")
        self.transform("in.obj", SWAP_X_AND_Y, "o.obj")
        tables = [obj_rows("o.obj", keyword) for keyword in ("v", "vt", "vn")]
        corners = [
            [" ".join(table[int(index) - 1]) for table, index in zip(tables, corner.split("/"))]
            for corner in obj_rows("o.obj", "f")[0]
        ]
        expected = [["0 0 0", "0 0", "-1 0 0"], ["0 0 3", "0 1", "-1 0 0"], ["0 2 0", "1 0", "-1 0 0"]]
        self.assertEqual(corners, expected)

    def test_the_values_of_a_bare_mesh_follow(self):
        header = ["ply", "format ascii 1.0", "element vertex 3"]
        header += [f"property float {name}" for name in ("x", "y", "z", "nx", "ny", "nz")]
        header += ["element face 1", "property list uchar int vertex_indices"]
        header += ["property list uchar float texcoord", "end_header"]
        vertices = ["0 0 0 0 -1 0", "2 0 0 0 -1 0", "0 0 3 0 -1 0"]
        write("in.ply", "\n".join([*header, *vertices, "3 0 1 2 6 0 0 1 0 0 1", ""]))
        self.transform("in.ply", SWAP_X_AND_Y, "o.ply")
        with open("o.ply", "rb") as file:
            values = struct.unpack("<" + "3d3f" * 3 + "B3iB6f", file.read().split(b"end_header\n")[1])
        self.assertEqual(values[6:12], (0, 2, 0, -1, 0, 0))
        self.assertEqual(values[18:], (3, 0, 2, 1, 6, 0, 0, 0, 1, 1, 0))

    def test_a_normal_stays_upright_on_a_stretched_face(self):
        write("in.off", "NOFF\n1 0 0\n0 0 0 0.6 0 0.8\n")
        self.transform("in.off", "{ { 0.5625, 0, 0, 0 }, { 0, 1, 0, 0 }, { 0, 0, 1, 0 } }", "o.ply")
        with open("o.ply", "rb") as file:
            found = struct.unpack("<3f", file.read()[-12:])
        self.assertEqual([round(value, 6) for value in found], [0.8, 0, 0.6])

    def test_a_template_follows_only_a_shift(self):
        write_cityjson("in.city.json", cube(0, 0, 0, 1), "Solid", "1")
        model = json.loads(read("in.city.json"))
        thing = model["CityObjects"]["a"]
        templates = {"templates": thing["geometry"], "vertices-templates": model["vertices"]}
        model["geometry-templates"] = templates
        instance = {"type": "GeometryInstance", "template": 0, "boundaries": [0]}
        instance["transformationMatrix"] = [int(row == column) for row in range(4) for column in range(4)]
        thing["geometry"] = [instance]
        write("in.city.json", json.dumps(model))
        mirrored = self.transform("in.city.json", SWAP_X_AND_Y, "o.city.json")
        self.assertIn("1 template instance", mirrored.stderr)
        shift = "{ { 1, 0, 0, 5 }, { 0, 1, 0, 0 }, { 0, 0, 1, 0 } }"
        self.assertNotIn("template", self.transform("in.city.json", shift, "o.city.json").stderr)


unittest.main()
