"""Seeded maps that are hard on a planar kernel.

A map is a list of features, a feature a list of polygons, and a polygon a list of open rings. Coordinates are
metres near the origin, until a `Place` moves them.
"""

import math


def blob(rng, x, y, radius, corners):
    angles = sorted(rng.uniform(0, 2 * math.pi) for _ in range(corners))
    reaches = [radius * rng.uniform(0.4, 1) for _ in angles]
    return [(x + r * math.cos(a), y + r * math.sin(a)) for a, r in zip(angles, reaches)]


def rectangle(x, y, width, height):
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def shaken(rng, ring, by):
    return [(x + rng.uniform(-by, by), y + rng.uniform(-by, by)) for x, y in ring]


def random_segments(rng):
    """Rings of random corners, which cross themselves and each other."""
    return [
        [[[(rng.uniform(0, 40), rng.uniform(0, 40)) for _ in range(rng.randint(3, 7))]]]
        for _ in range(rng.randint(1, 7))
    ]


def on_a_lattice(rng):
    """Few places, so corners lie on sides, sides on each other, and holes touch or leave their outlines."""

    def ring():
        return [(3 * rng.randint(0, 5), 3 * rng.randint(0, 5)) for _ in range(rng.randint(3, 5))]

    def box():
        return rectangle(*(3 * rng.randint(0, 4) for _ in "xy"), *(3 * rng.randint(1, 3) for _ in "xy"))

    def polygon():
        return [rng.choice([ring, box, box])() for _ in range(rng.choice([1, 1, 2, 3]))]

    return [[polygon() for _ in range(rng.choice([1, 1, 2]))] for _ in range(rng.randint(1, 8))]


def nearly_parallel(rng):
    apart = 10 ** rng.uniform(-13, -1)
    slope = rng.choice([0, 1, rng.uniform(-3, 3)])

    def near(x):
        return (x, slope * x + rng.uniform(-apart, apart))

    def triangle(side):
        return [
            near(rng.uniform(0, 10)),
            near(rng.uniform(40, 50)),
            (25, 25 * slope + side * rng.uniform(5, 30)),
        ]

    return [[[triangle(rng.choice([-1, 1]))]] for _ in range(rng.randint(2, 12))]


def through_one_point(rng):
    miss = rng.choice([0, 10 ** rng.uniform(-12, -2)])

    def half_disc():
        angle, x, y = rng.uniform(0, 2 * math.pi), 20.1 + rng.uniform(-miss, miss), 20.3
        dx, dy = math.cos(angle) * rng.uniform(10, 20), math.sin(angle) * rng.uniform(10, 20)
        return [(x - dx, y - dy), (x + dx, y + dy), (x - dy, y + dx)]

    return [[[half_disc()]] for _ in range(rng.randint(3, 14))]


def holes_astray(rng):
    def polygon():
        x, y = rng.uniform(0, 30), rng.uniform(0, 30)
        holes = [
            blob(rng, x + rng.uniform(-12, 12), y + rng.uniform(-12, 12), 4, 5)
            for _ in range(rng.randint(0, 3))
        ]
        return [blob(rng, x, y, 12, 8), *holes]

    return [[polygon() for _ in range(rng.randint(1, 2))] for _ in range(rng.randint(1, 5))]


def heap_of_copies(rng):
    ring, by = blob(rng, 20, 20, 15, rng.randint(3, 8)), rng.choice([0, 10 ** rng.uniform(-13, -0.5)])
    return [[[shaken(rng, ring, by)]] for _ in range(rng.randint(2, 14))]


def ragged_grid(rng):
    """Parcels that were each surveyed on their own, some missing."""
    size, by, inset = rng.choice([2, 8]), 10 ** rng.uniform(-7, -0.5), rng.choice([0, 0, rng.uniform(0, 0.4)])
    turn = rng.choice([0, rng.uniform(0, 1)])

    def parcel(column, row):
        corners = rectangle(column * size + inset, row * size + inset, size - 2 * inset, size - 2 * inset)
        ring = []
        for (x0, y0), (x1, y1) in zip(corners, corners[1:] + corners[:1]):
            shares = [0, *sorted(rng.uniform(0.1, 0.9) for _ in range(rng.randint(0, 2)))]
            ring += [(x0 + t * (x1 - x0), y0 + t * (y1 - y0)) for t in shares]
        ring = shaken(rng, ring, by)
        return [
            (x * math.cos(turn) - y * math.sin(turn), x * math.sin(turn) + y * math.cos(turn))
            for x, y in ring
        ]

    count = rng.randint(2, 6)
    return [[[parcel(i, k)]] for i in range(count) for k in range(count) if rng.random() < 0.93 or i + k == 0]


KINDS = [
    random_segments,
    on_a_lattice,
    nearly_parallel,
    through_one_point,
    holes_astray,
    heap_of_copies,
    ragged_grid,
    ragged_grid,
]


class Place:
    """Where on the earth a map lies: a reference system, an origin, and the metres in a unit of each axis."""

    def __init__(self, system, origin, metres=(1, 1)):
        self.system, self.origin, self.metres = system, origin, metres

    def point(self, x, y):
        return [self.origin[0] + x / self.metres[0], self.origin[1] + y / self.metres[1]]


PLACES = [
    Place("EPSG:25832", (0, 0)),
    Place("EPSG:25832", (691234.567, 5334567.891)),
    Place("OGC:CRS84", (10.5, 60), (55800.0, 111412.3)),
]


def collection(features, place):
    def closed(ring):
        return [place.point(*corner) for corner in [*ring, ring[0]]]

    def feature(number, polygons):
        geometry = {
            "type": "MultiPolygon",
            "coordinates": [[closed(ring) for ring in rings] for rings in polygons],
        }
        return {"type": "Feature", "id": f"f{number}", "properties": {"n": number}, "geometry": geometry}

    return {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": place.system}},
        "features": [feature(number, polygons) for number, polygons in enumerate(features)],
    }
