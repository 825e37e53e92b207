"""CityGML as output. ElementTree and OGR read it, and xmllint checks it; see roundtrip/files_citygml.py."""

import filecmp
import glob
import json
import os
import sys
import unittest
from pathlib import Path
from unittest import mock
from xml.etree import ElementTree

from cities import instance, solid, surfaces, write_city
from osgeo import gdal
from support import Case, cube, faces_of, plan_areas, read, square, volume, write, write_geojson

sys.path.append(str(Path(__file__).resolve().parent.parent / "roundtrip"))
from files_citygml import GML, HREF, citygml_errors, generic_values, local_name  # noqa: E402
from files_citygml import points_in, rings_of, unescaped  # noqa: E402

BOX = cube(0, 0, 0, 2)
PATCH = [[square(0, 0, 1)]]


def house(x=0, lod="2"):
    kinds = [
        {"type": "GroundSurface"},
        {"type": "RoofSurface", "id": "roof", "slope": 0.5},
        {"type": "WallSurface"},
    ]
    return solid(cube(x, 0, 0, 2), lod, semantics={"surfaces": kinds, "values": [[0, 1, 2, 2, 2, 2]]})


def thing(kind, *geometries, **members):
    return {"type": kind, "geometry": list(geometries)} | members


def find(element, path):
    """The steps of the path need no namespaces."""
    return element.findall(".//" + "/".join("{*}" + step for step in path.split("/")))


def names(element):
    return [local_name(child) for child in element]


def text(element, path):
    return [found.text for found in find(element, path)]


class Written(Case):
    def convert(self, source="in.city.json"):
        self.messages = self.merge(source, "out.gml").stderr
        self.assertEqual(citygml_errors("out.gml"), [])
        return ElementTree.parse("out.gml").getroot()

    def convert_city(self, objects, **members):
        write_city("in.city.json", objects, **members)
        return self.convert()

    def read_back(self):
        self.merge("out.gml", "back.city.json")
        return json.loads(read("back.city.json"))["CityObjects"]


class Geometry(Written):
    def test_a_solid_links_to_the_polygons_of_its_surfaces(self):
        model = self.convert_city({"a": thing("Building", house()), "b": thing("Building", house(2))})
        for building in find(model, "Building"):
            polygons = {f"#{polygon.get(GML + 'id')}": polygon for polygon in find(building, "Polygon")}
            linked = [
                polygons[member.get(HREF)] for member in find(building, "Solid/exterior/CompositeSurface/*")
            ]
            self.assertEqual((len(polygons), volume(map(rings_of, linked))), (6, 8))
            [roof] = find(building, "RoofSurface")
            self.assertEqual(
                ({z for _, _, z in points_in(roof)}, generic_values(roof)), ({2}, {"slope": 0.5})
            )
        self.assertEqual(
            [roof.get(GML + "id") for roof in find(model, "RoofSurface")], ["roof", "roof-in-object-2"]
        )
        self.assertIn("1 id got a suffix", self.messages)

    def test_ogr_reads_a_map_with_its_system_holes_and_fields(self):
        write_geojson("in.geojson", [[[square(0, 0, 4)[::-1], square(1, 1, 1)]]])
        self.convert("in.geojson")
        self.assertNotIn("warning", self.messages)
        dataset = gdal.OpenEx("out.gml", open_options=["DOWNLOAD_SCHEMA=NO"], allowed_drivers=["GML"])
        [feature] = dataset.GetLayer(0)
        self.assertEqual((plan_areas(faces_of(feature.GetGeometryRef())), feature["n"]), ([16, -1], 0))
        self.assertEqual(dataset.GetLayer(0).GetSpatialRef().GetAuthorityCode(None), "25832")

    def test_the_name_of_the_system_tells_the_axis_order(self):
        model = self.convert_city({"a": thing("LandUse", surfaces([[square(35, 139, 1)]]))}, code=6697)
        self.assertEqual(find(model, "Envelope")[0].get("srsName"), "urn:ogc:def:crs:EPSG::6697")
        write("in.geojson", '{"type":"Point","coordinates":[139,35]}')
        model = self.convert("in.geojson")
        self.assertEqual(
            (find(model, "Envelope")[0].get("srsName"), text(model, "pos")), ("EPSG:4326", ["139 35 0"])
        )

    def test_one_surface_holds_several_levels_and_a_window_stands_in_its_wall(self):
        kinds = [{"type": "WallSurface", "id": "w"}, {"type": "Window", "parent": 0}, {"type": "Door"}]
        coarse = surfaces(BOX[2:3], "2", semantics={"surfaces": kinds[:1], "values": [0]})
        fine = surfaces(BOX[2:], "3", semantics={"surfaces": kinds, "values": [0, 1, 2, None]})
        edge = surfaces(PATCH, "0", semantics={"surfaces": [{"type": "RoofSurface"}], "values": [0]})
        model = self.convert_city({"a": thing("Building", edge, coarse, fine)})
        self.assertEqual(
            names(find(model, "Building")[0]), ["lod0RoofEdge", "boundedBy", "boundedBy", "lod3MultiSurface"]
        )
        walls = [names(wall) for wall in find(model, "WallSurface")]
        self.assertEqual(walls, [["lod2MultiSurface", "lod3MultiSurface", "opening"], ["opening"]])
        self.assertEqual(len(find(model, "Polygon")), 6)
        self.assertNotIn("warning", self.messages)

    def test_surfaces_without_ids_are_one_if_they_have_a_name_and_all_else_in_common(self):
        walls = [{"type": "WallSurface", "name": "west"}, {"type": "WallSurface"}]
        shapes = [surfaces(BOX[2:4], lod, semantics={"surfaces": walls, "values": [0, 1]}) for lod in "23"]
        model = self.convert_city({"a": thing("Building", *shapes)})
        self.assertEqual([len(find(wall, "Polygon")) for wall in find(model, "WallSurface")], [2, 1, 1])

    def test_what_has_no_place_is_named(self):
        points = {"type": "MultiPoint", "lod": "1", "boundaries": [(9, 9, 9)]}
        objects = {
            "a": thing("Building", solid(cube(0, 0, 0, 1), "1.2"), house(0, "1.3"), points),
            "b": thing("Road", solid(cube(5, 0, 0, 1), "0")),
            "c": thing("+Wall", surfaces(PATCH), colour="red"),
        }
        model = self.convert_city(objects)
        self.assertEqual(volume(map(rings_of, find(find(model, "lod1Solid")[0], "Polygon"))), 8)
        self.assertEqual(len(find(model, "Road/lod1MultiSurface/MultiSurface/*")), 6)
        for words in (
            "1 geometry beside a finer one.*: 1.2",
            "lose their decimals: 1.3",
            "left out the semantics.*: GroundSurface, RoofSurface, WallSurface",
            "1 geometry of a kind.*: a",
            "nearest level of detail.*: b",
            "1 solid becomes its faces: b",
            r"became generic ones.*: \+Wall",
            'members of features: "colour"',
        ):
            self.assertRegex(self.messages, words)

    def test_every_type_takes_surfaces_and_solids_of_every_level(self):
        kinds = """Building BuildingPart BuildingInstallation BuildingRoom BuildingFurniture Bridge BridgePart
            BridgeInstallation BridgeConstructiveElement BridgeRoom BridgeFurniture Tunnel TunnelPart
            TunnelInstallation TunnelHollowSpace TunnelFurniture Road Railway TransportSquare CityFurniture
            CityObjectGroup LandUse PlantCover SolitaryVegetationObject WaterBody GenericCityObject""".split()
        labels = [{"type": name} for name in ("WallSurface", "Door", "WaterSurface", "TrafficArea")]
        semantics = {"surfaces": labels, "values": [0, 1, 2, 3, None, None]}
        shapes = [
            shape for lod in "01234" for shape in (surfaces(BOX, lod, semantics=semantics), house(0, lod))
        ]
        values = {"class": "c", "usage": ["u", "v"], "height": 3, "yearOfConstruction": 1999, "roofType": "r"}
        model = self.convert_city({kind: thing(kind, *shapes, attributes=values) for kind in kinds})
        self.assertEqual([len(find(member, "Polygon")) for member in model[1:]], [60] * len(kinds))
        self.assertNotIn("generic ones", self.messages)
        self.assertTrue(all(each["attributes"] == values for each in self.read_back().values()))

    def test_terrain_is_a_relief_of_triangles(self):
        triangles = [[[(0, 0, 0), (1, 0, 0), (0, 1, 1)]]]
        model = self.convert_city(
            {"t": thing("TINRelief", surfaces(triangles, "1", type="CompositeSurface"))}
        )
        self.assertEqual(text(model, "lod"), ["1", "1"])
        [relief] = find(model, "ReliefFeature/reliefComponent/TINRelief")
        self.assertEqual(list(map(rings_of, find(relief, "Triangle"))), triangles)

    def test_an_instance_stays_one_where_the_type_allows_that(self):
        placed = instance((10, 0, 0), (2, 2, 2))
        objects = {"tree": thing("SolitaryVegetationObject", placed), "hut": thing("Building", placed)}
        model = self.convert_city(objects, templates=[solid(cube(0, 0, 0, 1))])
        [implicit] = find(model, "lod2ImplicitRepresentation/ImplicitGeometry")
        self.assertEqual(text(implicit, "transformationMatrix"), ["2 0 0 0 0 2 0 0 0 0 2 0 0 0 0 1"])
        self.assertEqual(text(implicit, "referencePoint/Point/pos"), ["10 0 0"])
        self.assertEqual(volume(map(rings_of, find(implicit, "Polygon"))), 1)
        self.assertEqual(list(map(rings_of, find(find(model, "Building")[0], "Polygon"))), cube(10, 0, 0, 2))

    def test_a_forest_stays_inside_the_budget(self):
        leaves = surfaces([[square(0, 0, 1, z)] for z in range(200)])
        trees = {f"t{x}": thing("CityFurniture", instance((x, 0, 0), (1, 1, 1))) for x in range(1000)}
        write_city("in.city.json", trees, templates=[leaves])
        self.cellweld("merge", "in.city.json", "-o", "out.gml", "--memory", "32M")
        self.assertGreater(os.path.getsize("out.gml"), 40e6)
        self.assertEqual(read("out.gml").count("<gml:Polygon>"), 200000)

    def test_tiles_and_budgets_change_no_object(self):
        write_city("in.city.json", {f"h{x}": thing("Building", house(7 * x % 300)) for x in range(300)})
        self.convert()
        with mock.patch.dict(os.environ, CELLWELD_BLOCK_SHIFT="2"):
            self.cellweld("merge", "in.city.json", "-o", "small.gml", "--threads", "3", "--memory", "32M")
            self.cellweld("run", "retile", "in.city.json", "--tile", "100", "-o", "tile{x}_{y}.gml")
        self.assertTrue(filecmp.cmp("out.gml", "small.gml", shallow=False))
        tiles = glob.glob("tile*.gml")
        self.assertEqual([error for name in tiles for error in citygml_errors(name)], [])
        self.assertEqual(sum(len(find(ElementTree.parse(name), "Polygon")) for name in tiles), 1800)


class Values(Written):
    def test_attributes_get_their_elements_and_come_back(self):
        standard = {
            "name": "Town hall",
            "creationDate": "2024-02-29",
            "externalReference": {"informationSystem": "urn:register", "externalObject": {"name": "17"}},
            "function": ["1000", "1010"],
            "function_codeSpace": ["codes.xml", None],
            "measuredHeight": 30.5,
            "measuredHeight_uom": "ft",
            "storeyHeightsAboveGround": [3, 2.5],
        }
        generic = {
            "terminationDate": "2023-02-29",
            "yearOfConstruction": "about 1900",
            "storeysAboveGround": -1,
            'a "<b>" &\n': " <![CDATA[ ]]> &amp;\r\n",
            "survey": {"count": 3, "by": ["A", "B"]},
        }
        attributes = standard | generic | {"area": {"value": 42, "uom": "m2"}}
        [building] = find(
            self.convert_city({"a": thing("Building", house(), attributes=attributes)}), "Building"
        )
        self.assertEqual(generic_values(building), generic | {"name": "Town hall"})
        self.assertEqual(
            [each.attrib for each in find(building, "function")], [{"codeSpace": "codes.xml"}, {}]
        )
        self.assertEqual(find(building, "measuredHeight")[0].get("uom"), "ft")
        self.assertEqual(text(building, "measureAttribute/value"), ["42"])
        self.assertNotIn("warning", self.messages)
        self.assertEqual(self.read_back()["a"]["attributes"], attributes)

    def test_what_xml_or_citygml_cannot_hold_is_named(self):
        model = self.convert_city(
            {"a": thing("Building", attributes={"bell": "a\x07b", "old": True, "none": None})}
        )
        self.assertEqual(generic_values(find(model, "Building")[0]), {"bell": "a\ufffdb", "old": "true"})
        self.assertRegex(self.messages, "(?s)1 character that XML cannot hold.*became JSON text: old")

    def test_any_id_comes_back(self):
        ids = ["123", "{a b}:c", "Łódź-東京.1", "🏠", "_x0031_23", "_x0031 ", '"><x', "\x01"]
        model = self.convert_city({name: thing("Building", house(3 * i)) for i, name in enumerate(ids)})
        written = [building.get(GML + "id") for building in find(model, "Building")]
        self.assertEqual((written[0], written[2], list(map(unescaped, written))), ("_x0031_23", ids[2], ids))
        self.assertEqual(list(self.read_back()), ids)

    def test_an_address_is_xal(self):
        address = {
            "country": "NL",
            "locality": "Delft",
            "thoroughfareName": "Markt",
            "thoroughfareNumber": "87",
        }
        address |= {"postcode": "2611", "administrativeArea": "Zuid-Holland"}
        location = {"type": "MultiPoint", "lod": "1", "boundaries": [(1, 2, 3)]}
        model = self.convert_city(
            {"a": thing("Building", house(), address=[address | {"location": location}])}
        )
        self.assertEqual(text(model, "Locality/Thoroughfare/*"), ["87", "Markt"])
        self.assertEqual(points_in(find(model, "Address/multiPoint")[0]), [(1, 2, 3)])
        [back] = self.read_back()["a"]["address"]
        self.assertEqual({name: back[name] for name in address}, address)

    def test_parts_stand_in_their_wholes_and_members_in_their_groups(self):
        objects = {
            "block": thing("CityObjectGroup", children=["house", "wing"], children_roles=["main", None]),
            "house": thing("Building", parents=["block"], children=["wing"]),
            "wing": thing("BuildingPart", house(), parents=["block", "house"], children=["hall"]),
            "hall": thing("BuildingRoom", parents=["wing"], children=["stairs"]),
            "stairs": thing("BuildingInstallation", parents=["hall"]),
        }
        model = self.convert_city(objects)
        path = "groupMember/Building/consistsOfBuildingPart/BuildingPart/interiorRoom/Room/roomInstallation/*"
        self.assertEqual([local_name(each) for each in find(model, path)], ["IntBuildingInstallation"])
        self.assertEqual(find(model, "groupMember")[0].get("role"), "main")
        self.assertRegex(self.messages, "1 object loses a parent.*: wing")

    def test_a_group_that_only_links_to_its_member_is_named(self):
        self.convert_city({"a": thing("Building", house())})
        group = '<grp:CityObjectGroup gml:id="g"><grp:groupMember xlink:href="#a"/></grp:CityObjectGroup>'
        end = "</core:CityModel>"
        write(
            "in.gml",
            read("out.gml").replace(end, f"<core:cityObjectMember>{group}</core:cityObjectMember>{end}"),
        )
        self.assertEqual(
            [names(member) for member in self.convert("in.gml")[1:]], [["Building"], ["CityObjectGroup"]]
        )
        self.assertIn("1 link to a member that stands outside its group: g", self.messages)

    def test_materials_and_textures_name_their_polygons(self):
        looks = {
            "material": {"paint": {"values": [None, 0]}},
            "texture": {"photo": {"values": [[[0, 0, 1, 2, 3]], [[None]]]}},
        }
        appearance = {
            "materials": [{"name": "red", "diffuseColor": [1, 0, 0]}],
            "textures": [{"type": "JPG", "image": "images/a.jpg", "wrapMode": "clamp"}],
            "vertices-texture": [[0, 0], [1, 0], [1, 0.5], [0, 0.5]],
        }
        model = self.convert_city({"a": thing("Building", surfaces(BOX[:2], **looks))}, appearance=appearance)
        floor, roof = find(model, "Polygon")
        self.assertEqual(text(model, "theme"), ["paint", "photo"])
        self.assertEqual(text(model, "X3DMaterial/*"), ["red", "1 0 0", "#" + roof.get(GML + "id")])
        self.assertEqual(text(model, "ParameterizedTexture/*")[:3], ["images/a.jpg", "image/jpeg", "clamp"])
        [coordinates] = find(model, "textureCoordinates")
        self.assertEqual(coordinates.get("ring"), "#" + find(floor, "LinearRing")[0].get(GML + "id"))
        self.assertEqual(coordinates.text, "0 0 1 0 1 0.5 0 0.5 0 0")


if __name__ == "__main__":
    unittest.main()
