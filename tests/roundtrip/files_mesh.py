"""OBJ, PLY, OFF and STL through meshio. What it passes over or refuses is read here: the objects, lines and
points of OBJ, the edges of PLY, and OFF with other faces than triangles."""

import io
import itertools
import re
from pathlib import Path
from random import Random

import meshio
import numpy

from model import ID, Face, Feature, Numbering, Point, Ring, Scene, as_point

CELL_TYPES = {3: "triangle", 4: "quad"}


def rings_without_holes(face: Face, most_corners: int) -> list[Ring]:
    is_plain = len(face.rings) == 1 and len(face.rings[0]) <= most_corners
    return face.rings if is_plain else face.triangles


def mesh_of(scene: Scene, most_corners: int) -> meshio.Mesh:
    vertices = Numbering()
    faces = [face for feature in scene.features for face in feature.faces]
    rings = [ring for face in faces for ring in rings_without_holes(face, most_corners)]
    blocks = [
        (CELL_TYPES.get(size, "polygon"), numpy.array([[vertices[p] for p in ring] for ring in run], "int32"))
        for size, run in itertools.groupby(rings, len)
    ]
    return meshio.Mesh(numpy.array(list(vertices)), blocks)


def write_obj(scene: Scene, path: Path, random: Random) -> None:
    meshio.obj.write(path, mesh_of(scene, 255))


def write_ply(scene: Scene, path: Path, random: Random) -> None:
    meshio.ply.write(path, mesh_of(scene, 255), binary=random.random() < 0.5)


def write_off(scene: Scene, path: Path, random: Random) -> None:
    meshio.off.write(path, mesh_of(scene, 3))


def write_stl(scene: Scene, path: Path, random: Random) -> None:
    meshio.stl.write(path, mesh_of(scene, 3), binary=True)


def write_ascii_stl(scene: Scene, path: Path, random: Random) -> None:
    meshio.stl.write(path, mesh_of(scene, 3), binary=False)


def scene_of_cells(vertices: list[Point], rings: list, edges: list) -> Scene:
    used = {index for cell in rings + edges for index in cell}
    feature = Feature(
        faces=[Face([[vertices[index] for index in ring]]) for ring in rings],
        lines=[[vertices[index] for index in edge] for edge in edges],
        points=[point for index, point in enumerate(vertices) if index not in used],
        is_body=True,
    )
    return Scene([feature])


def cells_of(mesh: meshio.Mesh) -> tuple[list[Point], list[list[int]]]:
    rings = [[int(index) for index in cell] for block in mesh.cells for cell in block.data]
    return [as_point(point) for point in mesh.points], rings


def read_stl(path: Path) -> Scene:
    return scene_of_cells(*cells_of(meshio.stl.read(path)), [])


def read_ply(path: Path) -> Scene:
    header, end, body = path.read_bytes().partition(b"end_header\n")
    edges = []
    declared = re.search(rb"element edge (\d+)\nproperty u?int vertex1\nproperty u?int vertex2\n$", header)
    if declared:
        start = len(body) - int(declared[1]) * numpy.dtype("2<u4").itemsize
        edges = numpy.frombuffer(body[start:], "2<u4").tolist()
        header, body = header[: declared.start()], body[:start]
    if b"format ascii" in header:
        return scene_of_cells(*cells_of(meshio.ply.read(path)), edges)
    return scene_of_cells(*cells_of(meshio.ply.read(io.BytesIO(header + end + body))), edges)


def read_off(path: Path) -> Scene:
    lines = [line.partition("#")[0].split() for line in path.read_text().splitlines()]
    keyword, counts, *rows = filter(None, lines)
    vertex_count, face_count = int(counts[0]), int(counts[1])
    assert keyword == ["OFF"] and len(rows) == vertex_count + face_count, "the header does not fit"
    cells = [[int(word) for word in row[1 : 1 + int(row[0])]] for row in rows[vertex_count:]]
    rings = [cell for cell in cells if len(cell) > 2]
    edges = [cell for cell in cells if len(cell) == 2]
    return scene_of_cells([as_point(row) for row in rows[:vertex_count]], rings, edges)


def read_obj(path: Path) -> Scene:
    vertices, rings = cells_of(meshio.obj.read(path))
    features = [Feature(is_body=True)]
    for line in path.read_text("utf-8").splitlines():
        keyword, _, rest = line.partition(" ")
        if keyword == "o":
            features.append(Feature(attributes={ID: rest}, is_body=True))
        elif keyword == "f":
            features[-1].faces.append(Face([[vertices[index] for index in rings.pop(0)]]))
        elif keyword == "l":
            features[-1].lines.append([vertices[int(word) - 1] for word in rest.split()])
        elif keyword == "p":
            features[-1].points += [vertices[int(word) - 1] for word in rest.split()]
    used = {point for feature in features for point in feature.positions()}
    features.append(Feature(points=[point for point in vertices if point not in used]))
    return Scene([feature for feature in features if feature.positions() or feature.attributes])
