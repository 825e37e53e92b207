"""The complex directory, through SciPy."""

from pathlib import Path
from random import Random

import numpy
import scipy.io
import scipy.sparse

from model import Face, Feature, Numbering, Point, Scene, as_point, face_of_rings, faces_up, sides, wound

Chain = list[tuple[int, int]]  # facets, each with its sign


def write_chains(path: Path, chains: list[Chain], facet_count: int) -> None:
    rows, facets, signs = zip(*((row, *entry) for row, chain in enumerate(chains) for entry in chain))
    matrix = scipy.sparse.coo_matrix((signs, (rows, facets)), (len(chains), facet_count))
    scipy.io.mmwrite(path, matrix, symmetry="general")


def write_complex(scene: Scene, path: Path, random: Random) -> None:
    vertices, edges = Numbering(), Numbering()

    def edge(start: Point, end: Point) -> tuple[int, int]:
        ends = vertices[start], vertices[end]
        return edges[min(ends), max(ends)], 1 if ends[0] < ends[1] else -1

    faces, solids = [], []
    for feature in scene.features:
        if feature.is_solid:
            solids.append([(len(faces) + index, 1) for index in range(len(feature.faces))])
        for face in feature.faces:
            rings = face.rings if feature.is_body else wound(face, faces_up(face.rings[0])).rings
            faces.append([edge(*side) for ring in rings for side in sides(ring)])
        for line in feature.lines:
            for side in zip(line, line[1:]):
                edge(*side)
    points = [point for feature in scene.features for point in feature.points]
    path.mkdir()
    scipy.io.mmwrite(path / "vertices.mtx", numpy.array(list(vertices) + points), symmetry="general")
    write_chains(path / "delta0.mtx", [[(a, -1), (b, 1)] for a, b in edges], len(vertices) + len(points))
    write_chains(path / "delta1.mtx", faces, len(edges))
    if solids:
        write_chains(path / "delta2.mtx", solids, len(faces))


def read_chains(path: Path) -> list[Chain]:
    if not path.exists():
        return []
    matrix = scipy.io.mmread(path).tolil()
    return [list(zip(facets, signs)) for facets, signs in zip(matrix.rows, matrix.data)]


def trace(steps: list[list[Point]]) -> Face:
    """Walks along the edges, and cuts off a ring whenever it meets its own trail. The rings of a valid
    polygon touch in a tree, so that the choice at a fork does not matter."""
    onward = {}
    for start, end in steps:
        onward.setdefault(start, []).append(end)
    rings = []
    for start in onward:
        trail = [start]
        while onward[trail[-1]]:
            point = onward[trail[-1]].pop()
            if point in trail:
                rings.append(trail[trail.index(point) :])
                del trail[trail.index(point) :]
            trail.append(point)
        assert trail == [start], "the edges of a face close no ring"
    return face_of_rings(rings)


def read_complex(path: Path) -> Scene:
    vertices = [as_point(row) for row in scipy.io.mmread(path / "vertices.mtx")]
    edge_chains, face_chains, solid_chains = (read_chains(path / f"delta{p}.mtx") for p in range(3))
    edges = [[vertices[index] for index, _ in sorted(chain, key=lambda end: end[1])] for chain in edge_chains]
    faces = [trace([edges[index][::sign] for index, sign in chain]) for chain in face_chains]

    def unused(cells: list, chains: list[Chain]) -> list:
        used = {index for chain in chains for index, _ in chain}
        return [cell for index, cell in enumerate(cells) if index not in used]

    shells = [[faces[i] if sign > 0 else faces[i].turned() for i, sign in chain] for chain in solid_chains]
    rest = Feature(unused(faces, solid_chains), unused(edges, face_chains), unused(vertices, edge_chains))
    rest.is_body = True
    solids = [Feature(shell, is_body=True, is_solid=True) for shell in shells]
    return Scene(solids + [rest] if rest.positions() else solids)
