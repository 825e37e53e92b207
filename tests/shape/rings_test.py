"""Traced polygons are valid, as GEOS judges them, wherever their rings touch."""

import json
import os
import random
import unittest

from osgeo import ogr
from support import METRES, Case, faces_of, geometries, normal, read_faces, write

SIZE = 9


def random_boards(seed, count):
    """Sets of unit squares, side by side. Dense ones have holes that touch, and sparse ones parts."""
    chance = random.Random(seed)
    for board in range(count):
        density = chance.uniform(0.4, 0.85)
        cells = [(board * (SIZE + 1) + x, y) for x in range(SIZE) for y in range(SIZE)]
        chance.shuffle(cells)
        yield [cell for cell in cells if chance.random() < density]


def corners_of(cell):
    x, y = cell
    return [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)]


def rings_of(cell, place):
    ring = [place(*corner) for corner in corners_of(cell)]
    return [[*ring, ring[0]]]


def multipolygon(faces):
    return ogr.CreateGeometryFromJson(json.dumps({"type": "MultiPolygon", "coordinates": faces}))


def union(cells, place):
    return multipolygon([rings_of(cell, place) for cell in cells]).UnionCascaded()


def border(cells):
    sides = [(ring[i - 1], ring[i]) for ring in map(corners_of, cells) for i in range(4)]
    all_sides = set(sides)
    return [(start, end) for start, end in sides if (end, start) not in all_sides]


def write_matrix(name, rows, columns, entries):
    head = f"%%MatrixMarket matrix coordinate real general\n{rows} {columns} {len(entries)}\n"
    write(name, head + "".join(f"{row + 1} {column + 1} {value}\n" for row, column, value in entries))


def write_complex(faces, place):
    """Each face is a list of sides."""
    sides = [side for face in faces for side in face]
    vertices = {corner: number for number, corner in enumerate(sorted({start for start, _ in sides}))}
    os.mkdir("complex")
    points = [(row, *entry) for corner, row in vertices.items() for entry in enumerate(place(*corner))]
    write_matrix("complex/vertices.mtx", len(vertices), 3, points)
    ends = [(row, vertices[side[i]], 2 * i - 1) for row, side in enumerate(sides) for i in (0, 1)]
    write_matrix("complex/delta0.mtx", len(sides), len(vertices), ends)
    owners = [row for row, face in enumerate(faces) for _ in face]
    write_matrix("complex/delta1.mtx", len(faces), len(sides), [(row, i, 1) for i, row in enumerate(owners)])


class Rings(Case):
    def check(self, found, boards, place):
        self.assertEqual(len(found), len(boards))
        for shape, cells in zip(sorted(found, key=lambda shape: shape.GetEnvelope()[0]), boards):
            self.assertTrue(shape.IsValid(), shape.ExportToWkt())
            self.assertTrue(shape.SymDifference(union(cells, place)).IsEmpty(), shape.ExportToWkt())

    def dissolve(self, boards, place, crs=METRES):
        features = []
        for k, cells in enumerate(boards):
            for cell in cells:
                geometry = {"type": "Polygon", "coordinates": rings_of(cell, place)}
                features.append({"type": "Feature", "properties": {"k": k}, "geometry": geometry})
        write("in.geojson", json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
        outputs = ["-o", "o.geojson", "-o", "o.shp"]
        self.cellweld("run", "dissolve", "in.geojson", "--by", "k", "-e", "0", *outputs)
        for name in ("o.geojson", "o.shp"):
            self.check(geometries(name), boards, place)

    def test_dissolved_squares(self):
        self.dissolve(list(random_boards(1, 40)), lambda x, y: (x, y))

    def test_dissolved_slivers_far_from_the_origin(self):
        boards = list(random_boards(2, 15))
        self.dissolve(boards, lambda x, y: (500000.1 + x * 0.3, 5400000.7 + x * 0.7 + y * 1e-7))

    def test_dissolved_squares_in_degrees_on_rough_ground(self):
        degrees = {"type": "name", "properties": {"name": "EPSG:4326"}}
        boards = list(random_boards(3, 15))
        self.dissolve(boards, lambda x, y: (8 + x / 1e4, 50 + y / 1e4, x * y % 5), degrees)

    def test_the_faces_of_a_complex(self):
        boards = list(random_boards(4, 30))
        write_complex([border(cells) for cells in boards], lambda x, y: (x, y, 0))
        self.merge("complex/", "o.geojson", "o.topo.gpkg")
        for found in (geometries("o.geojson"), geometries("o.topo.gpkg", "face")):
            self.check(found, boards, lambda x, y: (x, y))

    def test_walls_are_traced_in_their_own_plane(self):
        boards = list(random_boards(5, 20))
        write_complex([border(cells) for cells in boards], lambda x, y: (x, 2 * x, y))
        self.merge("complex/", "o.geojson")
        laid_down = []
        for wall in geometries("o.geojson"):
            faces = [[[(x, z) for x, _, z in [*ring, ring[0]]] for ring in face] for face in faces_of(wall)]
            laid_down.append(multipolygon(faces))
            self.assertTrue(all(normal(face[0])[1] < 0 for face in faces_of(wall)))
        self.check(laid_down, boards, lambda x, y: (x, y))

    def test_one_ring_that_touches_itself_is_an_outline_and_a_hole(self):
        walk = [(0, 0), (2, 0), (1, 1), (3, 1), (2, 0), (4, 0), (4, 4), (0, 4)]
        write_complex([list(zip(walk, [*walk[1:], walk[0]]))], lambda x, y: (x, y, 0))
        self.merge("complex/", "o.geojson")
        (found,) = geometries("o.geojson")
        self.assertTrue(found.IsValid())
        self.assertEqual((found.GetArea(), found.GetGeometryCount()), (15, 2))

    def test_a_tilted_part_of_a_warped_face_is_not_taken_for_a_hole(self):
        large, small = [(0, 0), (-4, 0), (0, -4)], [(0, 0), (0, 1), (1, 0)]
        heights = {(-4, 0): -4, (1, 0): -9}
        sides = [side for ring in (large, small) for side in zip(ring, [*ring[1:], ring[0]])]
        write_complex([sides], lambda x, y: (x, y, heights.get((x, y), 0)))
        self.merge("complex/", "o.obj")
        normals = [normal(face[0]) for face in read_faces("o.obj")]
        self.assertEqual(sorted(normals), [[-8, 0, 8], [-4.5, 0, -0.5]])


unittest.main()
