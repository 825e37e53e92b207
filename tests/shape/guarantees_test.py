"""Throws hard maps at `check` and `clean`, and has GEOS judge what they promise.

SEEDS=FIRST-END in the environment picks other seeds than the few that every run of the tests takes.
"""

import itertools
import json
import logging
import os
import random
import unittest
from unittest import mock

import hard_maps
from shapely.affinity import affine_transform
from shapely.geometry import LineString, MultiPolygon, Point, Polygon, shape
from shapely.ops import polygonize, unary_union
from support import Case, read, write

logging.getLogger("shapely.geos").setLevel(logging.ERROR)

FIRST_SEED, END_SEED = map(int, os.environ.get("SEEDS", "0-48").split("-"))
MAX_GAP = 1.0

# In metres. Vertices this near each other become one, also in a chain of several.
TOUCH = 1e-4


def winding(ring, point):
    turns = 0
    for (x0, y0), (x1, y1) in zip(ring, ring[1:] + ring[:1]):
        side = (x1 - x0) * (point.y - y0) - (y1 - y0) * (point.x - x0)
        turns += (y0 <= point.y < y1 and side > 0) - (y1 <= point.y < y0 and side < 0)
    return turns


def is_over(polygons, point):
    return any(
        winding(rings[0], point) and not any(winding(hole, point) for hole in rings[1:]) for rings in polygons
    )


def regions_of(features):
    """Each region between the rings, with the features that cover it."""
    rings = [ring for polygons in features for polygon in polygons for ring in polygon if len(set(ring)) > 1]
    for region in polygonize(unary_union([LineString([*ring, ring[0]]) for ring in rings])):
        if region.area > 1e-9:
            point = region.representative_point()
            yield region, [number for number, polygons in enumerate(features) if is_over(polygons, point)]


def parts(geometry):
    return [part for part in getattr(geometry, "geoms", [geometry]) if not part.is_empty]


def rings_of(geometry):
    return [ring for polygon in parts(geometry) for ring in (polygon.exterior, *polygon.interiors)]


def shapes_in(name):
    features = json.loads(read(name))["features"]
    return [shape(feature["geometry"]) if feature["geometry"] else MultiPolygon() for feature in features]


class Guarantees(Case):
    def verdict(self, name):
        run = self.cellweld("check", name, "--json", status=None)
        return json.loads(run.stdout)

    def judge_check(self, regions):
        found = self.verdict("in.geojson")["map"]
        self.assertEqual(found["invalid"], sum(not polygon.is_valid for polygon in shapes_in("in.geojson")))
        for member, least in (("area", 1), ("overlap_area", 2)):
            area = sum(region.area for region, cover in regions if len(cover) >= least)
            self.assertAlmostEqual(found[member], area, delta=0.01 + 1e-4 * area, msg=member)

    def judge_coverage(self, shapes):
        """On the coordinates as they are written."""
        for polygon in shapes:
            self.assertTrue(polygon.is_valid, polygon.wkt)
        for a, b in itertools.combinations([polygon for polygon in shapes if not polygon.is_empty], 2):
            self.assertEqual(a.relate(b)[0], "F", "two features overlap")

    def judge_seams(self, shapes):
        for a, b in itertools.permutations([polygon for polygon in shapes if not polygon.is_empty], 2):
            if a.distance(b) < TOUCH:
                own = {corner for ring in rings_of(a) for corner in ring.coords}
                others = {corner for ring in rings_of(b) for corner in ring.coords} - own
                self.assertFalse(
                    [corner for corner in others if a.distance(Point(corner)) < 1e-6], "a T-junction"
                )
        union = unary_union(shapes)
        frame = union.envelope.buffer(5)
        for hole in parts(frame.difference(union)):
            self.assertFalse(hole.buffer(-0.49 * MAX_GAP).is_empty, f"a gap: {hole.wkt}")

    def judge_areas(self, shapes, regions, epsilon, by_default_rule):
        """Nothing is lost, and nothing changes hands, but in slivers and by moving corners."""
        union = unary_union(shapes)
        for region, cover in regions:
            lost = region.buffer(-2 * epsilon - TOUCH).difference(union).area if cover else 0
            self.assertLess(lost, 0.01, f"lost from {region.wkt}")
            core = region.buffer(-MAX_GAP - 2 * epsilon)
            if core.is_empty:
                continue
            point = core.representative_point()
            owners = [number for number, polygon in enumerate(shapes) if polygon.contains(point)]
            self.assertEqual(len(owners), min(len(cover), 1), point.wkt)
            self.assertLessEqual(set(owners), set(cover))
            if cover and by_default_rule:
                self.judge_smallest(shapes, regions, cover, epsilon)

    def judge_smallest(self, shapes, regions, cover, epsilon):
        """A feature keeps some area unless smaller or equal ones cover it."""
        whole = {n: unary_union([region for region, over in regions if n in over]) for n in cover}
        smallest, *others = sorted(cover, key=lambda number: whole[number].area)
        doubt = 2 * epsilon * whole[smallest].length + TOUCH
        if all(whole[other].area > whole[smallest].area + doubt for other in others):
            self.assertFalse(shapes[smallest].is_empty, f"feature {smallest} is emptied")

    def try_seed(self, seed):
        rng = random.Random(seed)
        features = hard_maps.KINDS[seed % len(hard_maps.KINDS)](rng)
        place = rng.choice(hard_maps.PLACES)
        epsilon = rng.choice(["auto", "auto", "auto", "0", "0.01m", "0.2m"])
        rule = rng.choice(["longest-border"] * 4 + ["first", "last", "largest", "smallest"])
        write("in.geojson", json.dumps(hard_maps.collection(features, place)))
        regions = list(regions_of(features))
        self.judge_check(regions)

        cleaning = ["clean", "in.geojson", "-e", epsilon, "--overlaps", rule, "--force", "--json"]
        summary = json.loads(self.cellweld(*cleaning, "-o", "out.geojson").stdout)
        written = json.loads(read("out.geojson"))["features"]
        self.assertEqual([feature["properties"]["n"] for feature in written], list(range(len(features))))
        self.assertEqual(
            summary["emptied"], [feature["id"] for feature in written if not feature["geometry"]]
        )

        shapes = shapes_in("out.geojson")
        self.judge_coverage(shapes)
        (east, north), (x, y) = place.metres, place.origin
        shapes = [affine_transform(one, [1, 0, 0, 1, -x, -y]) for one in shapes]
        shapes = [affine_transform(one, [east, 0, 0, north, 0, 0]) for one in shapes]
        self.judge_seams(shapes)
        self.judge_areas(shapes, regions, summary["epsilon"], rule == "longest-border")

        after = self.verdict("out.geojson")
        self.assertTrue(after["clean"], after)
        self.assertAlmostEqual(after["map"]["area"], summary["after"]["area"], delta=1e-3)
        self.cellweld("clean", "out.geojson", "--force", "-o", "again.geojson")
        self.assertEqual(read("again.geojson"), read("out.geojson"), "a second run changes something")

        with mock.patch.dict(os.environ, CELLWELD_BLOCK_SHIFT=str(rng.randint(2, 5))):
            in_strips = json.loads(self.cellweld(*cleaning, "--threads", "3", "-o", "again.geojson").stdout)
        self.assertEqual(read("again.geojson"), read("out.geojson"), "the strips change something")
        self.assertEqual([in_strips["before"], in_strips["after"]], [summary["before"], summary["after"]])

    def test_hard_maps(self):
        for seed in range(FIRST_SEED, END_SEED):
            with self.subTest(seed=seed, kind=hard_maps.KINDS[seed % len(hard_maps.KINDS)].__name__):
                self.try_seed(seed)

    def test_the_judges_can_fail(self):
        square, beside = (Polygon(hard_maps.rectangle(x, 0, 10, 10)) for x in (0, 10))
        notched = beside.difference(Polygon([(10, 0), (10.2, 5), (10, 10)]))
        with self.assertRaisesRegex(AssertionError, "overlap"):
            self.judge_coverage([square, square.buffer(1)])
        with self.assertRaisesRegex(AssertionError, "T-junction"):
            self.judge_seams([square, Polygon(hard_maps.rectangle(10, 0, 5, 5))])
        with self.assertRaisesRegex(AssertionError, "a gap"):
            self.judge_seams([square, notched])
        with self.assertRaises(AssertionError):
            self.judge_areas([square, MultiPolygon()], [(square, [0]), (beside, [1])], 0, True)


if __name__ == "__main__":
    unittest.main()
