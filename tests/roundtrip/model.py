"""What a file holds, in a form that no format owns, and the measures of its faces."""

from dataclasses import dataclass, field

import numpy

Point = tuple[float, float, float]
Ring = list[Point]  # without a closing point

# Ids, object types and levels of detail count as attributes, under the names that tables give them.
ID, TYPE, LOD = "feature_id", "feature_type", "feature_lod"
LABELS = (ID, TYPE, LOD)
HANDLE = "EntityHandle"  # a drawing's own number for an entity, which need not stay
NO_LAYER = "0"  # the layer of an entity for which none was chosen


@dataclass
class Face:
    rings: list[Ring]  # the outline, then the holes
    triangles: list[Ring] = field(default_factory=list)  # from the generator, for formats without holes

    def turned(self) -> "Face":
        return Face([ring[::-1] for ring in self.rings], [corners[::-1] for corners in self.triangles])


@dataclass
class Feature:
    faces: list[Face] = field(default_factory=list)
    lines: list[list[Point]] = field(default_factory=list)
    points: list[Point] = field(default_factory=list)
    attributes: dict[str, object] = field(default_factory=dict)
    is_body: bool = False  # its faces have a direction of their own
    is_solid: bool = False

    def paths(self) -> list[list[Point]]:
        return [ring for face in self.faces for ring in face.rings] + self.lines + [self.points]

    def positions(self) -> list[Point]:
        return [point for path in self.paths() for point in path]

    def has_heights(self) -> bool:
        return self.is_body or any(z != 0 for _, _, z in self.positions())

    def plain_attributes(self) -> dict[str, object]:
        return {name: value for name, value in self.attributes.items() if name not in LABELS}


@dataclass
class Scene:
    features: list[Feature]
    epsg: int | None = None
    remarks: set[str] = field(default_factory=set)  # losses that only the format's reader can see


def as_point(coordinates) -> Point:
    x, y, z = (*coordinates, 0)[:3]
    return float(x), float(y), float(z)


def sides(ring: list) -> list[tuple]:
    return list(zip(ring, ring[1:] + ring[:1]))


def normal(ring: Ring) -> numpy.ndarray:
    """The vector area: as long as the ring is large, and pointing to where it looks anticlockwise."""
    offsets = numpy.subtract(ring, ring[0])
    products = offsets[:-1].T @ offsets[1:]
    return (products - products.T)[(1, 2, 0), (2, 0, 1)] / 2


def area(face: Face) -> float:
    outline, *holes = (numpy.linalg.norm(normal(ring)) for ring in face.rings)
    return outline - sum(holes)


def signed_volume(face: Face, apex: Point) -> float:
    """The volume of the cone from the apex to the face."""
    direction = normal(face.rings[0])
    height = numpy.subtract(face.rings[0][0], apex) @ direction / (numpy.linalg.norm(direction) or 1)
    return area(face) * height / 3


def faces_up(ring: Ring) -> bool:
    return normal(ring)[2] > 0


def wound(face: Face, is_up: bool) -> Face:
    """A face of a map with its outline one way round, and its holes the other."""
    wanted = [is_up] + [not is_up] * (len(face.rings) - 1)
    return Face([ring if faces_up(ring) == up else ring[::-1] for ring, up in zip(face.rings, wanted)])


def face_of_rings(rings: list[Ring]) -> Face:
    """For formats that do not say which ring is the outline."""
    return Face(sorted(rings, key=lambda ring: -numpy.linalg.norm(normal(ring))))


class Numbering(dict):
    """Numbers its keys from 0, in the order in which they are first looked up."""

    def __missing__(self, key) -> int:
        self[key] = len(self)
        return self[key]
