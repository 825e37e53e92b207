"""Judges of geometry. Each takes a trip and one plot before and after it, and yields what differs."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy
from shapely.geometry import MultiPolygon, Polygon
from shapely.validation import explain_validity

from findings import Finding
from model import Face, area, faces_up, normal, signed_volume
from plots import Plot
from trip import Trip

TOLERANCE = 1e-6
APEX_OFFSET = (-1.3, -2.9, -17.1)  # from a corner of the plot, so that the apex lies in no face's plane


def differ(a: float, b: float) -> bool:
    return not math.isclose(a, b, abs_tol=TOLERANCE)


def judge_area(trip: Trip, before: Plot, after: Plot) -> Iterator[Finding]:
    old, new = (sum(map(area, plot.faces)) for plot in (before, after))
    if differ(old, new):
        yield Finding("area", f"{old:g} became {new:g}")


def judge_volume(trip: Trip, before: Plot, after: Plot) -> Iterator[Finding]:
    """A map counts as facing up, however it is wound. Its volume then tells of its heights."""
    if not before.faces:
        return
    apex = numpy.add(before.faces[0].rings[0][0], APEX_OFFSET)

    def volume(face: Face) -> float:
        return signed_volume(face if before.is_body or faces_up(face.rings[0]) else face.turned(), apex)

    old, new = (sum(map(volume, plot.faces)) for plot in (before, after))
    if differ(old, new):
        yield Finding("signed volume", f"{old:g} became {new:g}")


def judge_corners(trip: Trip, before: Plot, after: Plot) -> Iterator[Finding]:
    old, new = ({p for face in plot.faces for ring in face.rings for p in ring} for plot in (before, after))
    if old != new:
        yield Finding("corners", f"{sorted(old - new)[:3]} went, and {sorted(new - old)[:3]} came")


def judge_faces(trip: Trip, before: Plot, after: Plot) -> Iterator[Finding]:
    """Faces keep their number and their rings' sizes, but for those that the format cannot hold."""

    def sizes(face: Face) -> tuple[int, ...]:
        return len(face.rings[0]), *sorted(map(len, face.rings[1:]))

    def may_be_cut(rings: tuple[int, ...]) -> bool:
        return rings[0] > trip.target.most_corners or (len(rings) > 1 and not trip.target.has_holes)

    old, new = (Counter(map(sizes, plot.faces)) for plot in (before, after))
    gone, come = old - new, new - old
    is_cut = gone and all(map(may_be_cut, gone)) and set(come) == {(3,)}
    if old != new and not is_cut:
        yield Finding("faces", f"rings of the sizes {dict(gone)} became {dict(come)}")
    elif is_cut:
        yield Finding("whole faces", f"{gone.total()} were cut", may_be_silent=trip.target.most_corners == 3)


def polygon_in_its_plane(face: Face) -> Polygon:
    steepest = numpy.abs(normal(face.rings[0])).argmax()
    outline, *holes = (numpy.delete(ring, steepest, axis=1) for ring in face.rings)
    return Polygon(outline, holes)


def judge_validity(trip: Trip, before: Plot, after: Plot) -> Iterator[Finding]:
    """All faces that are made are valid, and so is each feature of a map as a whole."""
    shapes = [polygon_in_its_plane(face) for face in after.faces]
    if not before.is_body and trip.target.has_features and trip.target.has_holes:
        shapes += [MultiPolygon(list(map(polygon_in_its_plane, each.faces))) for each in after.features]
    for shape in shapes:
        if not shape.is_valid:
            yield Finding("validity", explain_validity(shape))


def windings(faces: list[Face]) -> set[tuple[str, bool]]:
    """Which ways the outlines and the holes run, where True is anticlockwise."""
    rings = (ring for face in faces for ring in enumerate(face.rings))
    return {("a hole" if number else "an outline", faces_up(ring)) for number, ring in rings}


def judge_winding_of_map(trip: Trip, before: Plot, after: Plot) -> Iterator[Finding]:
    if before.is_body:
        return
    for feature in after.features:
        rule = "anticlockwise" if feature.is_body else trip.target.winding  # as a mesh, a map faces up
        if rule == "any":
            continue
        allowed = {("an outline", rule == "anticlockwise"), ("a hole", rule == "clockwise")}
        if trip.source.name in trip.target.keeps_winding_of:
            allowed = windings(before.faces)
        for ring, is_up in sorted(windings(feature.faces) - allowed):
            yield Finding("winding", f"{ring} runs {'anticlockwise' if is_up else 'clockwise'}")


def judge_winding_of_body(trip: Trip, before: Plot, after: Plot) -> Iterator[Finding]:
    """The signed volume has judged the outlines."""
    if not before.is_body:
        return
    for face in after.faces:
        if any(normal(hole) @ normal(face.rings[0]) > 0 for hole in face.rings[1:]):
            yield Finding("winding", "a hole of a body runs as its outline does")


def judge_lines(trip: Trip, before: Plot, after: Plot) -> Iterator[Finding]:
    is_directed = trip.source.has_features and trip.target.has_features
    old, new = (Counter(map(tuple if is_directed else frozenset, plot.segments)) for plot in (before, after))
    if old and not new:
        yield Finding("lines", f"{old.total()} segments went")
    elif old != new:
        yield Finding("segments", f"{list(old - new)} became {list(new - old)}")


def judge_points(trip: Trip, before: Plot, after: Plot) -> Iterator[Finding]:
    remains_of_lines = {end for segment in before.segments for end in segment if not after.segments}
    old, new = (sorted(set(plot.points) - remains_of_lines) for plot in (before, after))
    if old and not new:
        yield Finding("points", f"{len(old)} went")
    elif old != new:
        yield Finding("positions", f"{old} became {new}")


def judge_solids(trip: Trip, before: Plot, after: Plot) -> Iterator[Finding]:
    old, new = (any(feature.is_solid for feature in plot.features) for plot in (before, after))
    if old and not new:
        yield Finding("solids", "one became its faces")
