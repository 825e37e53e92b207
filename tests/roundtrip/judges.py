"""All judges, and those that look at a file as a whole."""

from collections.abc import Iterator
from dataclasses import replace

import judge_shapes as shapes
from files_geojson import WGS_84
from findings import Finding, complaints_about
from judge_values import judge_attributes, judge_features_without_geometry
from trip import Trip


def judge_digits(trip: Trip) -> Iterator[Finding]:
    if trip.largest_shift > 0:
        is_negligible = trip.largest_shift <= trip.target.negligible_shift
        yield Finding("digits", f"a corner moved by {trip.largest_shift:g}", may_be_silent=is_negligible)


def judge_reference_system(trip: Trip) -> Iterator[Finding]:
    old, new = trip.before.epsg, trip.after.epsg
    if old == WGS_84 and not new and trip.target.name in ("geojson", "geojsonseq", "topojson"):
        return  # it goes without saying there, and a scene that is labelled so keeps its metres
    if old and old != new:
        yield Finding("EPSG code" if new else "reference system", f"{old} became {new}")


def judge_schema(trip: Trip) -> Iterator[Finding]:
    if trip.target.check_schema:
        for error in trip.target.check_schema(trip.output):
            yield Finding("schema", error)


def judge_remarks(trip: Trip) -> Iterator[Finding]:
    for kind in sorted(trip.after.remarks):
        yield Finding(kind, "seen by the reader")


FILE_JUDGES = [
    judge_digits,
    judge_reference_system,
    judge_schema,
    judge_remarks,
    judge_features_without_geometry,
]
PLOT_JUDGES = [
    shapes.judge_area,
    shapes.judge_volume,
    shapes.judge_corners,
    shapes.judge_faces,
    shapes.judge_validity,
    shapes.judge_winding_of_map,
    shapes.judge_winding_of_body,
    shapes.judge_lines,
    shapes.judge_points,
    shapes.judge_solids,
    judge_attributes,
]


def complaints_of(trip: Trip) -> list[str]:
    findings = [finding for judge in FILE_JUDGES for finding in judge(trip)]
    for number, before, after in trip.plots():
        for judge in PLOT_JUDGES:
            for finding in judge(trip, before, after):
                findings.append(replace(finding, detail=f"{finding.detail} (plot {number})"))
    return complaints_about(findings, trip.warnings)
