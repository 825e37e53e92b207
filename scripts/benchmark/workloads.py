"""Inputs whose merged counts are known by construction.

Each maker takes a path and a size, writes the input, and returns the counts from dimension 0 up. Coordinates
are metres of a national grid. Copies of a point lie within EPSILON of each other, and other points far apart.
"""

import itertools
import json
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

EPSILON = 0.01
CORNER = np.array([412000.0, 5651000.0, 0.0])
BATCH = 1 << 19
ROW_OF_HOUSES = 10
SEGMENTS_OF_A_SIDE = 8
TRIANGLE = np.dtype([("size", "u1"), ("corners", "<u4", 3)])

Counts = list[int]


def batches(total: int) -> Iterator[np.ndarray]:
    return (np.arange(first, min(first + BATCH, total)) for first in range(0, total, BATCH))


def disturbed(points: np.ndarray, random: np.random.Generator) -> np.ndarray:
    return points + (random.random(points.shape) - 0.5) * (EPSILON / 2)


def ground(column: np.ndarray, row: np.ndarray, pitch: float) -> np.ndarray:
    """Points of a warped grid over hills. Each depends on its column and row alone."""
    east = column + 0.28 * np.cos(1.1 * column + 2.9 * row)
    north = row + 0.28 * np.sin(3.7 * column + 0.6 * row)
    height = 240 + 25 * np.sin(column / 83) * np.sin(row / 61 + 1)
    return np.stack([pitch * east, pitch * north, height], axis=-1) + CORNER


def write_ply(
    path: Path, sizes: tuple[int, int], points: Iterable[np.ndarray], triangles: Iterable[np.ndarray] = ()
) -> None:
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {sizes[0]}"]
    header += [f"property double {axis}" for axis in "xyz"]
    header += [f"element face {sizes[1]}", "property list uchar uint vertex_indices", "end_header", ""]
    with path.open("wb") as file:
        file.write("\n".join(header).encode())
        for batch in points:
            batch.astype("<f8", copy=False).tofile(file)
        for batch in triangles:
            records = np.empty(len(batch), TRIANGLE)
            records["size"], records["corners"] = 3, batch
            records.tofile(file)


def write_loose_triangles(path: Path, total: int, corners_of: Callable[[np.ndarray], np.ndarray]) -> None:
    random = np.random.default_rng(0)
    points = (disturbed(corners_of(numbers), random) for numbers in batches(total))
    write_ply(
        path, (3 * total, total), points, (3 * numbers[:, None] + [0, 1, 2] for numbers in batches(total))
    )


def grid_triangles(numbers: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The columns and rows of the corners of triangles, two to a square."""
    row, column = np.divmod(numbers[:, None] // 2, size)
    is_upper = numbers[:, None] % 2 == 1
    return column + np.where(is_upper, [1, 0, 0], [0, 1, 1]), row + np.where(is_upper, [1, 1, 0], [0, 0, 1])


def grid_counts(size: int, with_diagonals: bool) -> Counts:
    diagonals = size * size * with_diagonals
    return [(size + 1) ** 2, 2 * size * (size + 1) + diagonals, size * size + diagonals]


def terrain(path: Path, size: int) -> Counts:
    write_loose_triangles(path, 2 * size * size, lambda numbers: ground(*grid_triangles(numbers, size), 1))
    return grid_counts(size, True)


def shuffled(path: Path, size: int) -> Counts:
    order = np.random.default_rng(1).permutation(2 * size * size)
    write_loose_triangles(path, len(order), lambda numbers: ground(*grid_triangles(order[numbers], size), 1))
    return grid_counts(size, True)


def polygon(ring: list[list[float]], properties: str) -> str:
    corners = ",".join(f"[{x:.4f},{y:.4f}]" for x, y, _ in [*ring, ring[0]])
    geometry = f'{{"type":"Polygon","coordinates":[[{corners}]]}}'
    return f'{{"type":"Feature","properties":{{{properties}}},"geometry":{geometry}}}'


def write_geojson(path: Path, features: Iterable[str]) -> None:
    crs = '{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::25832"}}'
    with path.open("w") as file:
        file.write(f'{{"type":"FeatureCollection","crs":{crs},"features":[')
        file.writelines((",\n" if number else "\n") + feature for number, feature in enumerate(features))
        file.write("\n]}\n")


def parcel_features(size: int) -> Iterator[str]:
    random = np.random.default_rng(2)
    columns, rows = np.broadcast_arrays(np.arange(size)[:, None] + [0, 1, 1, 0], [0, 0, 1, 1])
    for row in range(size):
        for column, ring in enumerate(disturbed(ground(columns, rows + row, 20), random).tolist()):
            yield polygon(ring, f'"number":"{row}/{column}","class":{row * column % 9}')


def parcels(path: Path, size: int) -> Counts:
    write_geojson(path, parcel_features(size))
    return grid_counts(size, False)


def cadastre(path: Path, size: int) -> Counts:
    """Parcels as a land registry has them, with several vertices on each side and many attributes."""
    along = np.arange(SEGMENTS_OF_A_SIDE) / SEGMENTS_OF_A_SIDE
    east = np.concatenate([along, 1 + 0 * along, 1 - along, 0 * along])
    north = np.roll(east, SEGMENTS_OF_A_SIDE)

    def features() -> Iterator[str]:
        random = np.random.default_rng(9)
        for row in range(size):
            rings = ground(*np.broadcast_arrays(np.arange(size)[:, None] + east, row + north), 40)
            for column, ring in enumerate(disturbed(rings, random).tolist()):
                yield polygon(
                    ring,
                    f'"key":"DE{row:07}{column:07}","district":"Ward {row // 50}","section":{column // 50},'
                    f'"number":"{row}/{column}","class":{row * column % 9},"area":{1600 + column % 97 / 4},'
                    f'"registered":"{1950 + row % 70}-03-01","disputed":false',
                )

    write_geojson(path, features())
    corners, sides, faces = grid_counts(size, False)
    return [corners + (SEGMENTS_OF_A_SIDE - 1) * sides, SEGMENTS_OF_A_SIDE * sides, faces]


def survey(path: Path, size: int, sheet_size: int) -> Counts:
    """Each side has a vertex halfway, which the surveys of its two sheets put up to 10 cm off their corners'
    line. Each sheet is also shifted by up to 3 cm. The one count is that of the parcels."""

    def shaken(seed: np.ndarray, by: float) -> np.ndarray:
        waves = np.sin(seed[..., None] * [12.9898, 78.233, 0]) * 43758.5453
        return (2 * (waves % 1) - 1) * [by, by, 0]

    def features() -> Iterator[str]:
        steps = np.array([[0, 0.5, 1, 1, 1, 0.5, 0, 0], [0, 0, 0, 0.5, 1, 1, 1, 0.5]])
        columns = np.arange(size)[:, None]
        for row in np.random.default_rng(7).permutation(size).tolist():
            sheet = columns // sheet_size + size * (row // sheet_size)
            rings = ground(*np.broadcast_arrays(columns + steps[0], row + steps[1]), 20)
            rings[:, 1::2] = (rings[:, ::2] + np.roll(rings[:, ::2], -1, axis=1)) / 2
            rings[:, 1::2] += shaken(sheet + 0.37 * (columns + steps[0]) + 0.61 * (row + steps[1]), 0.1)[
                :, 1::2
            ]
            for column, ring in enumerate((rings + shaken(sheet + 0.5, 0.03)).tolist()):
                yield polygon(ring, f'"number":"{row}/{column}"')

    write_geojson(path, features())
    return [size * size]


def resurveyed(path: Path, size: int) -> Counts:
    return survey(path, size, 10)


def ragged(path: Path, size: int) -> Counts:
    return survey(path, size, 1)


def coast(path: Path, size: int) -> Counts:
    """A lake of ten times as many vertices as there are parcels round it, which none of them matches."""
    radius = size * 10 / (2 * math.pi)

    def around(shares: np.ndarray, beyond: np.ndarray) -> list[list[float]]:
        angles, reach = 2 * math.pi * shares, radius + beyond
        return (np.stack([reach * np.cos(angles), reach * np.sin(angles), 0 * angles], -1) + CORNER).tolist()

    shore = around(np.arange(10 * size) / (10 * size), np.random.default_rng(8).uniform(-0.1, 0.1, 10 * size))
    plots = around((np.arange(size)[:, None] + [0, 0, 1, 1]) % size / size, np.array([0, 20, 20, 0]))
    write_geojson(path, (polygon(ring, "") for ring in [shore, *plots]))
    return [size + 1]


def cut_parcels(path: Path, size: int, pieces: int) -> Counts:
    path.mkdir(exist_ok=True)
    features = parcel_features(size)
    for piece in range(pieces):
        count = size**2 * (piece + 1) // pieces - size**2 * piece // pieces
        write_geojson(path / f"{piece:03}.geojson", itertools.islice(features, count))
    return grid_counts(size, False)


def sheets(path: Path, size: int) -> Counts:
    return cut_parcels(path, size, 64)


def strips(path: Path, size: int) -> Counts:
    return cut_parcels(path, size, 100)


CITY_HEAD = (
    '{"type":"CityJSON","version":"2.0",'
    f'"transform":{{"scale":[0.001,0.001,0.001],"translate":{CORNER.tolist()}}},'
    '"metadata":{"referenceSystem":"https://www.opengis.net/def/crs/EPSG/0/25832"},"CityObjects":{'
)
# Corner k of a house lies east if bit 0 of k is set, north for bit 1, and up for bit 2.
HOUSE_FACES = [[0, 2, 3, 1], [0, 1, 5, 4], [1, 3, 7, 5], [3, 2, 6, 7], [2, 0, 4, 6], [4, 5, 7, 6]]
HOUSE_SHELL = ",".join("[[{%d},{%d},{%d},{%d}]]" % tuple(face) for face in HOUSE_FACES)
HOUSE_SEMANTICS = (
    '{"surfaces":[{"type":"GroundSurface"},{"type":"WallSurface"},{"type":"RoofSurface"}],'
    '"values":[[0,1,1,1,1,2]]}'
)


def house(number: int, first_vertex: int) -> str:
    shell = HOUSE_SHELL.format(*range(first_vertex, first_vertex + 8))
    solid = f'{{"type":"Solid","lod":"1.2","boundaries":[[{shell}]],"semantics":{HOUSE_SEMANTICS}}}'
    return (
        f'"house-{number}":{{"type":"Building","attributes":{{"built":{1880 + number % 140}}},'
        f'"geometry":[{solid}]}}'
    )


def house_vertices(size: int) -> Iterator[str]:
    """For each house its corners in millimetres. Neighbours in a row share a wall."""
    random = np.random.default_rng(3)
    box = (np.arange(8)[:, None] >> np.arange(3) & 1) * [5500, 10000, 8500]
    column = np.arange(size)
    for street in range(size):
        east = 5500 * column + 12000 * (column // ROW_OF_HOUSES)
        places = np.stack([east, np.full(size, 28000 * street), np.zeros(size, int)], axis=-1)
        for corners in (places[:, None] + box + random.integers(-2, 3, (size, 8, 3))).tolist():
            yield ",".join(f"[{x},{y},{z}]" for x, y, z in corners)


def city_counts(size: int) -> Counts:
    houses = size * size
    cross_walls = houses + size * math.ceil(size / ROW_OF_HOUSES)
    return [4 * cross_walls, 4 * (cross_walls + houses), cross_walls + 4 * houses, houses]


def city(path: Path, size: int) -> Counts:
    with path.open("w") as file:
        file.write(CITY_HEAD + '},"vertices":[]}\n')
        for number, vertices in enumerate(house_vertices(size)):
            file.write(
                f'{{"type":"CityJSONFeature","id":"house-{number}",'
                f'"CityObjects":{{{house(number, 0)}}},"vertices":[{vertices}]}}\n'
            )
    return city_counts(size)


def document(path: Path, size: int) -> Counts:
    """The city as one JSON object on one line, with the vertex list last."""
    with path.open("w") as file:
        file.write(CITY_HEAD)
        file.writelines("," * (number > 0) + house(number, 8 * number) for number in range(size * size))
        file.write('},"vertices":[')
        file.writelines("," * (number > 0) + text for number, text in enumerate(house_vertices(size)))
        file.write("]}\n")
    return city_counts(size)


CITYGML_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<CityModel xmlns="http://www.opengis.net/citygml/2.0" xmlns:gml="http://www.opengis.net/gml"
  xmlns:bldg="http://www.opengis.net/citygml/building/2.0" xmlns:xlink="http://www.w3.org/1999/xlink">
  <gml:boundedBy><gml:Envelope srsName="urn:adv:crs:ETRS89_UTM32"/></gml:boundedBy>
"""


def indented(tags: str, content: str, depth: int) -> str:
    """The content within the tags, which ">" separates, each on a line of its own."""
    for level, tag in reversed(list(enumerate(tags.split(">"), depth))):
        content = f"{'  ' * level}<{tag}>\n{content}{'  ' * level}</{tag.split()[0]}>\n"
    return content


def citygml_house() -> str:
    """As surveys publish one: a solid of links to its walls. The corners, number and year are left open."""
    links, surfaces = "", ""
    for index, (kind, face) in enumerate(zip(["Ground", *["Wall"] * 4, "Roof"], HOUSE_FACES)):
        name = f"house-{{number}}-{index}"
        links += f'{"  " * 7}<gml:surfaceMember xlink:href="#{name}"/>\n'
        positions = " ".join(f"{{{corner}}}" for corner in [*face, face[0]])
        surfaces += indented(
            f"bldg:boundedBy>bldg:{kind}Surface>bldg:lod2MultiSurface>gml:MultiSurface>gml:surfaceMember>"
            f'gml:Polygon gml:id="{name}">gml:exterior>gml:LinearRing',
            f'{"  " * 11}<gml:posList srsDimension="3">{positions}</gml:posList>\n',
            3,
        )
    year = "      <bldg:yearOfConstruction>{year}</bldg:yearOfConstruction>\n"
    solid = indented("bldg:lod2Solid>gml:Solid>gml:exterior>gml:CompositeSurface", links, 3)
    return indented('cityObjectMember>bldg:Building gml:id="house-{number}"', year + solid + surfaces, 1)


def citygml(path: Path, size: int) -> Counts:
    template = citygml_house()
    with path.open("w") as file:
        file.write(CITYGML_HEAD)
        for number, vertices in enumerate(house_vertices(size)):
            points = np.array(json.loads(f"[{vertices}]")) / 1000 + CORNER
            corners = (f"{x:.3f} {y:.3f} {z:.3f}" for x, y, z in points.tolist())
            file.write(template.format(*corners, number=number, year=1880 + number % 140))
        file.write("</CityModel>\n")
    return city_counts(size)


def write_cloud(path: Path, total: int, points_of: Callable[[np.ndarray], np.ndarray]) -> None:
    write_ply(path, (total, 0), (points_of(numbers) + CORNER for numbers in batches(total)))


def copies(path: Path, size: int) -> Counts:
    write_cloud(path, size, lambda numbers: (numbers[:, None] == size - 1) * [1e5, 0, 0])
    return [2]


def cloud(path: Path, size: int) -> Counts:
    """A lattice of seeds comes first. It is so tight that every later point is within reach of one."""
    random, side, pitch = np.random.default_rng(4), min(10, int(size ** (1 / 3))), 1.1 * EPSILON

    def points_of(numbers: np.ndarray) -> np.ndarray:
        seeds = numbers[:, None] // [1, side, side * side] % side
        return pitch * np.where(numbers[:, None] < side**3, seeds, (side - 1) * random.random(seeds.shape))

    write_cloud(path, size, points_of)
    return [side**3]


def line(path: Path, size: int) -> Counts:
    write_cloud(path, size, lambda numbers: numbers[:, None] // 2 * [1.5 * EPSILON, 0, 0])
    return [(size + 1) // 2]


def borders(path: Path, size: int) -> Counts:
    """Pairs that straddle the corners of the first tiles of src/merge/tiles.h, on every axis."""
    width, offset = 2048.0 * EPSILON * (1 + 2**-30), 0.1 + 0.8 * (2 * 0.6180339887 % 1)
    side = math.ceil((size / 2) ** (1 / 3))

    def points_of(numbers: np.ndarray) -> np.ndarray:
        places = numbers[:, None] // 2 // [1, side, side * side] % [side, side, size]
        corners = width * (CORNER // width + places + 1 - offset) - CORNER
        return corners + (numbers[:, None] % 2 - 0.5) * (EPSILON / 2)

    write_cloud(path, size, points_of)
    return [(size + 1) // 2]


def circle(numbers: np.ndarray, size: int) -> np.ndarray:
    angles, radius = numbers % size * (2 * np.pi / size), size * EPSILON
    return radius * np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=-1)


def fan(path: Path, size: int) -> Counts:
    rim = np.array([0, 1, 1])[:, None]
    write_loose_triangles(
        path, size, lambda numbers: rim * circle(numbers[:, None] + [0, 0, 1], size) + CORNER
    )
    return [size + 1, 2 * size, size]


def ring(path: Path, size: int) -> Counts:
    """The same ring twice, so that the two faces have to be compared."""
    points = circle(np.arange(size), size) + CORNER
    corners = np.arange(2 * size, dtype="<u4").reshape(2, size)
    with path.open("wb") as file:
        file.write(
            f"ply\nformat binary_little_endian 1.0\nelement vertex {2 * size}\nproperty double x\n"
            "property double y\nproperty double z\nelement face 2\n"
            "property list uint uint vertex_indices\nend_header\n".encode()
        )
        np.concatenate([points, points[::-1]]).tofile(file)
        np.insert(corners, 0, size, axis=1).tofile(file)
    return [size, size, 1]


def files(path: Path, size: int) -> Counts:
    side = math.isqrt(size)
    path.mkdir(exist_ok=True)
    for number, feature in enumerate(parcel_features(side)):
        write_geojson(path / f"{number:07}.geojson", [feature])
    return grid_counts(side, False)


def scattered(path: Path, size: int) -> Counts:
    """A mesh that shares its vertices already, with their list in random order."""
    side = math.isqrt(size)
    places = np.random.default_rng(5).permutation((side + 1) ** 2)
    numbers = np.argsort(places)
    points = (ground(*np.divmod(places[batch], side + 1), 1) for batch in batches(len(places)))
    corners = (grid_triangles(batch, side) for batch in batches(2 * side * side))
    write_ply(
        path,
        (len(places), 2 * side * side),
        points,
        (numbers[column * (side + 1) + row] for column, row in corners),
    )
    return grid_counts(side, True)


EXTENSIONS = {parcels: ".geojson", city: ".city.jsonl", document: ".city.json", citygml: ".gml"}
EXTENSIONS |= dict.fromkeys([cadastre, resurveyed, ragged, coast], ".geojson")
EXTENSIONS |= dict.fromkeys([files, sheets, strips], "")

Maker = Callable[[Path, int], Counts]


@dataclass
class Workload:
    name: str
    path: Path
    output_extension: str
    counts: Counts


def provide(maker: Maker, size: int, folder: Path) -> Workload:
    """Makes the input, unless an earlier run has left it in the folder."""
    extension = EXTENSIONS.get(maker, ".ply")
    path = folder / f"{maker.__name__}-{size}{extension}"
    counts = folder / f"{path.name}.counts"
    if not counts.exists():
        counts.write_text(json.dumps(maker(path, size)))
    return Workload(f"{maker.__name__} {size}", path, extension or ".geojson", json.loads(counts.read_text()))
