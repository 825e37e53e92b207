"""What the tests of shape share: running the program, writing inputs, and measuring outputs with OGR."""

import json
import os
import subprocess
import tempfile
import unittest

from osgeo import gdal, ogr

gdal.UseExceptions()

PROGRAM = os.path.abspath(os.environ["CELLWELD"])
METRES = {"type": "name", "properties": {"name": "EPSG:25832"}}


class Case(unittest.TestCase):
    """Each test has a fresh working folder."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)

    def cellweld(self, *arguments, status=0):
        """With a status of None, a check may hold or not."""
        run = subprocess.run([PROGRAM, *arguments], capture_output=True, text=True)
        self.assertIn(run.returncode, (0, 3) if status is None else (status,), run.stderr)
        return run

    def merge(self, source, *outputs):
        return self.cellweld("merge", source, "--force", *[word for name in outputs for word in ("-o", name)])

    def recipe(self, body):
        write("recipe.lua", 'local cw = require "cellweld"\nlocal store <close> = cw.open(nil)\n' + body)
        return self.cellweld("run", "recipe.lua")


def write(name, text):
    with open(name, "w") as file:
        file.write(text)


def read(name):
    with open(name) as file:
        return file.read()


def write_geojson(name, features, crs=METRES):
    """A feature is a list of faces, a face a list of open rings. Its attribute n is its place in the list."""
    collection = {"type": "FeatureCollection", "crs": crs, "features": []}
    for number, faces in enumerate(features):
        closed = [[[*ring, ring[0]] for ring in face] for face in faces]
        geometry = {"type": "MultiPolygon", "coordinates": closed}
        collection["features"].append({"type": "Feature", "properties": {"n": number}, "geometry": geometry})
    write(name, json.dumps(collection))


def write_cityjson(name, faces, kind, lod):
    vertices = sorted({tuple(point) for face in faces for ring in face for point in ring})
    boundaries = [[[vertices.index(tuple(point)) for point in ring] for ring in face] for face in faces]
    geometry = {"type": kind, "lod": lod, "boundaries": [boundaries] if kind == "Solid" else boundaries}
    model = {
        "type": "CityJSON",
        "version": "2.0",
        "transform": {"scale": [1, 1, 1], "translate": [0, 0, 0]},
        "CityObjects": {"a": {"type": "GenericCityObject", "geometry": [geometry]}},
        "vertices": vertices,
    }
    write(name, json.dumps(model))


def geometries(name, layer=0):
    dataset = ogr.Open(name)
    return [feature.GetGeometryRef().Clone() for feature in dataset.GetLayer(layer)]


def faces_of(geometry):
    if ogr.GT_Flatten(geometry.GetGeometryType()) in (ogr.wkbPolygon, ogr.wkbTriangle):
        return [[[ring.GetPoint(i) for i in range(ring.GetPointCount() - 1)] for ring in geometry]]
    return [face for part in geometry for face in faces_of(part)]


def obj_rows(name, keyword):
    return [line.split()[1:] for line in read(name).splitlines() if line.startswith(keyword + " ")]


def read_faces(name):
    """All faces of a file, as lists of open rings."""
    if name.endswith(".obj"):
        points = [tuple(map(float, row)) for row in obj_rows(name, "v")]
        return [[[points[int(corner.split("/")[0]) - 1] for corner in row]] for row in obj_rows(name, "f")]
    if name.endswith(".off"):
        _, counts, *rows = [line.split() for line in read(name).splitlines()]
        points = [tuple(map(float, row[:3])) for row in rows[: int(counts[0])]]
        return [[[points[int(corner)] for corner in row[1:]]] for row in rows[len(points) :]]
    if name.endswith(".city.json"):
        model = json.loads(read(name))
        grid = list(zip(model["transform"]["scale"], model["transform"]["translate"]))
        points = [[n * scale + shift for n, (scale, shift) in zip(row, grid)] for row in model["vertices"]]
        shapes = [shape for thing in model["CityObjects"].values() for shape in thing["geometry"]]
        shells = [one["boundaries"][0] if one["type"] == "Solid" else one["boundaries"] for one in shapes]
        return [[[points[corner] for corner in ring] for ring in face] for shell in shells for face in shell]
    return [face for geometry in geometries(name) for face in faces_of(geometry)]


def normal(ring):
    """As long as the ring's area."""
    sides = list(zip(ring, [*ring[1:], ring[0]]))
    return [sum(a[u] * b[v] - a[v] * b[u] for a, b in sides) / 2 for u, v in ((1, 2), (2, 0), (0, 1))]


def plan_areas(faces):
    """Of each ring; positive if it runs anticlockwise."""
    return [round(normal(ring)[2], 9) for face in faces for ring in face]


def volume(faces):
    return sum(n * x for face in faces for ring in face for n, x in zip(normal(ring), ring[0])) / 3


def square(x, y, size, z=0):
    return [(x, y, z), (x + size, y, z), (x + size, y + size, z), (x, y + size, z)]


def reverse(ring):
    return [ring[0], *ring[:0:-1]]


def cube(x, y, z, size):
    floor, roof = square(x, y, size, z), square(x, y, size, z + size)
    walls = [[floor[i - 1], floor[i], roof[i], roof[i - 1]] for i in range(4)]
    return [[ring] for ring in (reverse(floor), roof, *walls)]
