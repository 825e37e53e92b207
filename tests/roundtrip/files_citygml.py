"""CityGML 2.0, through ElementTree.

Its schemas are in no Debian package, so xmllint holds files to them only where CITYGML_SCHEMAS names a folder
with citygml-2.0-all.xsd, which imports all modules, and a catalog.xml that keeps xmllint off the network."""

import os
import re
import subprocess
from collections import Counter
from datetime import date
from pathlib import Path
from random import Random
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from model import ID, LOD, TYPE, Face, Feature, Point, Scene, wound

OFFICIAL_FOLDER = os.environ.get("CITYGML_SCHEMAS")
GML = "{http://www.opengis.net/gml}"
CORE = "{http://www.opengis.net/citygml/2.0}"
GENERICS = "{http://www.opengis.net/citygml/generics/2.0}"
HREF = "{http://www.w3.org/1999/xlink}href"
CONVERSIONS = {"stringAttribute": str, "intAttribute": int, "doubleAttribute": float, "dateAttribute": str}


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def unescaped(name: str) -> str:
    return re.sub(r"_x([0-9A-F]{4}|[0-9A-F]{8})_", lambda found: chr(int(found[1], 16)), name)


def points_in(element: Element) -> list[Point]:
    lists = (each for each in element.iter() if each.tag in (GML + "pos", GML + "posList"))
    numbers = [float(word) for each in lists for word in each.text.split()]
    return list(zip(numbers[0::3], numbers[1::3], numbers[2::3], strict=True))


def rings_of(polygon: Element) -> list[list[Point]]:
    rings = [points_in(ring) for ring in polygon.iter(GML + "LinearRing")]
    assert all(ring[0] == ring[-1] for ring in rings), "a ring does not close"
    return [ring[:-1] for ring in rings]


def generic_values(holder: Element) -> dict[str, object]:
    """A name that comes several times gives a list."""
    values = {}
    for child in holder:
        if local_name(child) in CONVERSIONS:
            value = CONVERSIONS[local_name(child)](child.findtext(GENERICS + "value"))
        elif child.tag == GENERICS + "genericAttributeSet":
            value = generic_values(child)
        elif child.tag == GML + "name":
            value = child.text
        else:
            continue
        values.setdefault(child.get("name", "name"), []).append(value)
    return {name: items[0] if len(items) == 1 else items for name, items in values.items()}


def feature_of(element: Element) -> Feature:
    feature = Feature(attributes={TYPE: local_name(element)} | generic_values(element))
    if element.get(GML + "id"):
        feature.attributes[ID] = unescaped(element.get(GML + "id"))
    for child in element:
        if re.match(r"lod\d", local_name(child)):
            feature.attributes[LOD] = local_name(child)[3]
    feature.is_solid = element.find(f".//{GML}Solid") is not None
    feature.faces = [Face(rings_of(polygon)) for polygon in element.iter(GML + "Polygon")]
    feature.lines = [points_in(line) for line in element.iter(GML + "LineString")]
    feature.points = [points_in(point)[0] for point in element.iter(GML + "Point")]
    return feature


def read_citygml(path: Path) -> Scene:
    model = ElementTree.parse(path).getroot()
    system = model.find(f"{GML}boundedBy/{GML}Envelope[@srsName]")
    epsg = None if system is None else int(system.get("srsName").rpartition(":")[2])
    return Scene([feature_of(member[0]) for member in model.findall(CORE + "cityObjectMember")], epsg)


def citygml_errors(path: Path | str) -> list[str]:
    """Ids come once, links stay within their member, and the schemas hold if they are at hand."""
    model = ElementTree.parse(path).getroot()
    counts = Counter(element.get(GML + "id") for element in model.iter())
    errors = [f"the id {name} comes {count} times" for name, count in counts.items() if name and count > 1]
    for member in model:
        targets = {f"#{element.get(GML + 'id')}" for element in member.iter()}
        links = [element.get(name) for element in member.iter() for name in (HREF, "uri", "ring")]
        links += [element.text for element in member.iterfind(".//{*}X3DMaterial/{*}target")]
        errors += [f"the link {link} leaves its object" for link in links if link and link not in targets]
    if OFFICIAL_FOLDER:
        command = [
            "xmllint",
            "--nonet",
            "--noout",
            "--schema",
            f"{OFFICIAL_FOLDER}/citygml-2.0-all.xsd",
            path,
        ]
        catalogue = {"XML_CATALOG_FILES": f"{OFFICIAL_FOLDER}/catalog.xml"}
        run = subprocess.run(command, capture_output=True, text=True, env=os.environ | catalogue)
        errors += run.stderr.splitlines() if run.returncode else []
    return errors


def nested(parent: Element, tags: str) -> Element:
    for tag in tags.split():
        parent = SubElement(parent, GML + tag)
    return parent


def add_positions(parent: Element, tags: str, points: list[Point]) -> None:
    nested(parent, tags).text = " ".join(repr(float(value)) for point in points for value in point)


def add_geometry(thing: Element, feature: Feature) -> None:
    holder = SubElement(thing, GENERICS + "lod1Geometry")
    if feature.faces:
        members = nested(holder, "Solid exterior CompositeSurface" if feature.is_solid else "MultiSurface")
        for face in feature.faces:
            polygon = nested(members, "surfaceMember Polygon")
            for number, ring in enumerate((face if feature.is_body else wound(face, is_up=True)).rings):
                add_positions(
                    polygon, f"{'interior' if number else 'exterior'} LinearRing posList", ring + ring[:1]
                )
    else:
        members = nested(holder, "MultiCurve" if feature.lines else "MultiPoint")
        for line in feature.lines:
            add_positions(members, "curveMember LineString posList", line)
        for point in feature.points:
            add_positions(members, "pointMember Point pos", [point])


def write_citygml(scene: Scene, path: Path, random: Random) -> None:
    elements = {str: "stringAttribute", int: "intAttribute", float: "doubleAttribute", date: "dateAttribute"}
    model = Element(CORE + "CityModel")
    if scene.epsg:
        envelope = nested(model, "boundedBy Envelope")
        envelope.attrib = {"srsName": f"urn:ogc:def:crs:EPSG::{scene.epsg}", "srsDimension": "3"}
        axes = list(zip(*(point for feature in scene.features for point in feature.positions())))
        add_positions(envelope, "lowerCorner", [tuple(map(min, axes))])
        add_positions(envelope, "upperCorner", [tuple(map(max, axes))])
    for number, feature in enumerate(scene.features):
        thing = SubElement(SubElement(model, CORE + "cityObjectMember"), GENERICS + "GenericCityObject")
        thing.set(GML + "id", f"object-{number}")
        for name, value in feature.plain_attributes().items():
            if type(value) in elements:
                attribute = SubElement(thing, GENERICS + elements[type(value)], name=name)
                SubElement(attribute, GENERICS + "value").text = str(value)
        if feature.positions():
            add_geometry(thing, feature)
    ElementTree.ElementTree(model).write(path, random.choice(["UTF-8", "ISO-8859-1"]), xml_declaration=True)
