"""Random geometry for one feature, within 0 <= x <= WIDTH. Only the faces of a map reach those bounds."""

from random import Random

from shapely.geometry import Polygon
from shapely.geometry.polygon import orient
from shapely.ops import unary_union

from model import Face, Feature, Point, Ring, sides

WIDTH = 6


def plain_face(*corners: Point) -> Face:
    fan = [[corners[0], corners[i], corners[i + 1]] for i in range(1, len(corners) - 1)]
    return Face([list(corners)], fan)


def moved(face: Face, move) -> Face:
    def move_all(rings: list[Ring]) -> list[Ring]:
        return [[move(*point) for point in ring] for ring in rings]

    return Face(move_all(face.rings), move_all(face.triangles))


def faces_of(triangles: list[Ring]) -> list[Face]:
    """The union of the triangles, as valid polygons that face up."""
    tiles = [Polygon(triangle) for triangle in triangles]
    union = unary_union(tiles)
    faces = []
    for part in map(orient, getattr(union, "geoms", [union])):
        rings = [ring.coords[:-1] for ring in (part.exterior, *part.interiors)]
        faces.append(Face(rings, [corners for corners, tile in zip(triangles, tiles) if part.contains(tile)]))
    return faces


def halves(random: Random, x: int, y: int) -> list[Ring]:
    corners = [(x, y, 0), (x + 1, y, 0), (x + 1, y + 1, 0), (x, y + 1, 0)]
    if random.random() < 0.5:
        corners.append(corners.pop(0))
    return [corners[:3], corners[2:] + corners[:1]]


def squares(random: Random, places: list[tuple[int, int]]) -> list[Ring]:
    return [half for x, y in places for half in halves(random, x, y)]


def ragged(random: Random) -> list[Face]:
    """Parts and holes, many of which touch at a corner."""
    grid = squares(random, [(x, y) for x in range(WIDTH) for y in range(3)])
    return faces_of(random.sample(grid, random.randint(len(grid) // 2, len(grid) - 2)))


def frame(random: Random) -> list[Face]:
    """A face with one or two holes that touch nothing."""
    holes = random.choice([[(2, 1)], [(2, 1), (3, 1)], [(2, 1), (2, 3)]])
    return faces_of(squares(random, [(x, y) for x in range(1, 5) for y in range(5) if (x, y) not in holes]))


def island(random: Random) -> list[Face]:
    """A part that lies in the hole of another."""
    places = [(x, y) for x in range(5) for y in range(5) if max(abs(x - 2), abs(y - 2)) != 1]
    return faces_of(squares(random, places))


def block(random: Random) -> list[Face]:
    depth = random.randint(1, 4)
    return [plain_face((1, 0, 0), (5, 0, 0), (5, depth, 0), (1, depth, 0))]


def parcel(random: Random, with_heights: bool) -> Feature:
    faces = random.choice([ragged, ragged, frame, island, block])(random)
    if with_heights:
        base = random.randint(-3, 9)
        slope = random.choice([0, 0.25, -0.5])
        faces = [moved(face, lambda x, y, _: (x, y, base + slope * y)) for face in faces]
    if random.random() < 0.5:
        faces = [face.turned() for face in faces]
    if random.random() < 0.2:
        for face in faces:
            face.rings[1:] = [hole[::-1] for hole in face.rings[1:]]
    return Feature(faces)


def scattered(random: Random, count: int, y: int, with_heights: bool) -> list[Point]:
    places = random.sample(range(1, WIDTH), count)
    return [(x, y + i / 2, random.randint(1, 9) if with_heights else 0) for i, x in enumerate(places)]


def road(random: Random, with_heights: bool) -> Feature:
    parts = range(random.randint(1, 2))
    return Feature(lines=[scattered(random, random.randint(2, 4), 3 * part, with_heights) for part in parts])


def wells(random: Random, with_heights: bool) -> Feature:
    return Feature(points=scattered(random, random.randint(1, 3), 0, with_heights))


def lifted(face: Face, height: float) -> Face:
    return moved(face, lambda x, y, _: (x, y, height))


def house(random: Random) -> Feature:
    """Upright walls, perhaps round courtyards."""
    (plan,) = random.choice([frame, block])(random)
    low = random.randint(-2, 2)
    high = low + random.randint(1, 5)
    walls = [
        plain_face((*a[:2], low), (*b[:2], low), (*b[:2], high), (*a[:2], high))
        for ring in plan.rings
        for a, b in sides(ring)
    ]
    return Feature([lifted(plan, low).turned(), lifted(plan, high), *walls], is_body=True, is_solid=True)


def crystal(random: Random) -> Feature:
    """Closed without an upright face: a pyramid on its floor, or on another that is upside down."""
    (plan,) = block(random)
    slopes = [plain_face(a, b, (3, 0.5, 2)) for a, b in sides(plan.rings[0])]
    keel = [plain_face(b, a, (2, 0.5, -1)) for a, b in sides(plan.rings[0])]
    return Feature(slopes + random.choice([keel, [plan.turned()]]), is_body=True, is_solid=True)


def storeys(random: Random) -> Feature:
    """A floor and a ceiling, which are a body only because one lies over the other."""
    (plan,) = random.choice([frame, block])(random)
    return Feature([lifted(plan, 1).turned(), lifted(plan, 4)], is_body=True)


def facade(random: Random) -> Feature:
    """One wall, with windows."""
    (plan,) = frame(random)
    wall = moved(plan, random.choice([lambda x, y, _: (x, 2, y), lambda x, y, _: (2, x, y)]))
    return Feature([random.choice([wall, wall.turned()])], is_body=True)
