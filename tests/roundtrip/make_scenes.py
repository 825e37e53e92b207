"""Random scenes. Each feature has a plot of its own, in a row from west to east, by which its geometry is
found again in a format that has no features. Neighbouring parcels may share edges."""

import math
from dataclasses import dataclass
from random import Random

import make_shapes as shapes
from make_values import make_rows
from model import Feature, Point, Scene

KINDS = ("map", "bodies")

DUTCH_GRID = 28992
# The far origin needs more digits than a 32-bit float has.
SITES = [((0, 0), None), ((-20, -3), None), ((85000.001, 445000.003), DUTCH_GRID), ((1000, 2000), DUTCH_GRID)]


@dataclass
class Site:
    scene: Scene
    origin: tuple[float, float]

    def plot_of(self, path: list[Point]) -> int:
        middle = sum(x for x, _, _ in path) / len(path)
        return math.floor((middle - self.origin[0]) / shapes.WIDTH)


def make_map(random: Random) -> list[Feature]:
    share_with_heights = random.choice([0, 0.5, 1])
    makers = [shapes.parcel] * random.randint(1, 3)
    makers += random.sample([shapes.road, shapes.wells], random.randint(0, 2))
    features = [make(random, random.random() < share_with_heights) for make in makers]
    if random.random() < 0.2:
        features.append(Feature())
    return features


def make_bodies(random: Random) -> list[Feature]:
    makers = [shapes.house, shapes.crystal, shapes.storeys, shapes.facade]
    return [make(random) for make in random.sample(makers, random.randint(1, 3))]


def place(feature: Feature, west: float, south: float, shear: float) -> None:
    def move(x: float, y: float, z: float) -> Point:
        return round(west + x, 3), round(south + y + shear * x, 3), float(z)

    feature.faces = [shapes.moved(face, move) for face in feature.faces]
    feature.lines = [[move(*point) for point in line] for line in feature.lines]
    feature.points = [move(*point) for point in feature.points]


def make_site(random: Random, kind: str) -> Site:
    features = make_map(random) if kind == "map" else make_bodies(random)
    if kind == "bodies" and random.random() < 0.5:
        features += make_map(random)
    random.shuffle(features)
    origin, epsg = random.choice(SITES)
    shear = random.choice([0, 0.25])
    for plot, (feature, row) in enumerate(zip(features, make_rows(random, len(features)))):
        offset = plot * shapes.WIDTH
        place(feature, origin[0] + offset, origin[1] + shear * offset, shear)
        feature.attributes = row
    return Site(Scene(features, epsg), origin)
