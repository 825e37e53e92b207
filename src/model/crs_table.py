#!/usr/bin/env python3
"""Write the rows of crs_table.h from PROJ's database: crs_table.py PROJ_DB OUTPUT"""

import math
import re
import sqlite3
import sys
from pathlib import Path
from typing import NamedTuple

DEGREES = -1.0
AUTHORITIES = ("EPSG:", "ESRI:", "IGNF:")

FIRST_AXES = """
    SELECT crs.auth_name || ':' || crs.code, unit.type, unit.conv_factor
    FROM {table} crs
    JOIN axis ON axis.coordinate_system_auth_name = crs.coordinate_system_auth_name
        AND axis.coordinate_system_code = crs.coordinate_system_code AND axis.coordinate_system_order = 1
    JOIN unit_of_measure unit ON unit.auth_name = axis.uom_auth_name AND unit.code = axis.uom_code"""

DEFINED_BY_TEXT = """
    SELECT auth_name || ':' || code, text_definition FROM projected_crs WHERE text_definition IS NOT NULL"""

COMPOUNDS = """
    SELECT auth_name || ':' || code, horiz_crs_auth_name || ':' || horiz_crs_code,
        vertical_crs_auth_name || ':' || vertical_crs_code
    FROM compound_crs"""

# Ellipsoidal heights have no code apart from the system that has them, which thus is its own vertical part.
WITH_ELLIPSOIDAL_HEIGHTS = """
    SELECT tall.auth_name || ':' || tall.code, flat.auth_name || ':' || min(flat.code),
        tall.auth_name || ':' || tall.code
    FROM geodetic_crs tall JOIN geodetic_crs flat USING (auth_name, name, datum_auth_name, datum_code)
    WHERE tall.type = 'geographic 3D' AND flat.type = 'geographic 2D' AND flat.deprecated = 0
    GROUP BY 1"""

NORTH_FIRST = """
    SELECT crs.auth_name || ':' || crs.code, {conversion}, west_lon, south_lat, east_lon, north_lat
    FROM {table} crs
    JOIN axis ON axis.coordinate_system_auth_name = crs.coordinate_system_auth_name
        AND axis.coordinate_system_code = crs.coordinate_system_code AND axis.coordinate_system_order = 1
    JOIN usage ON object_table_name = '{table}'
        AND object_auth_name = crs.auth_name AND object_code = crs.code
    JOIN extent ON extent.auth_name = extent_auth_name AND extent.code = extent_code
    WHERE axis.orientation = 'north' AND west_lon IS NOT NULL"""

PARAMETERS = """
    SELECT conversion.auth_name || ':' || conversion.code, param{n}_code, param{n}_value, unit.conv_factor
    FROM conversion_table conversion
    JOIN unit_of_measure unit ON unit.auth_name = param{n}_uom_auth_name AND unit.code = param{n}_uom_code"""

# EPSG's codes for the parameters that place a projection's origin, whichever method it has.
ORIGIN_LATITUDE = (8801, 8811, 8821)
ORIGIN_EASTING = (8806, 8816, 8826)
ORIGIN_NORTHING = (8807, 8817, 8827)
MOST_PARAMETERS = 7
METRES_PER_DEGREE = 111_200
MARGIN_IN_DEGREES = 1.0


class Area(NamedTuple):
    west: float
    south: float
    east: float
    north: float


def read_parameters(database: sqlite3.Connection) -> dict[str, dict[int, float]]:
    """In metres and radians. The one unit without a factor is DD.MMSS, for which degrees are near enough."""
    parameters: dict[str, dict[int, float]] = {}
    for n in range(1, MOST_PARAMETERS + 1):
        for conversion, code, value, factor in database.execute(PARAMETERS.format(n=n)):
            parameters.setdefault(conversion, {})[int(code)] = value * (factor or math.radians(1))
    return parameters


def widen(area: Area) -> Area:
    """An area that crosses the antimeridian ends beyond 180 degrees."""
    east = area.east if area.east >= area.west else area.east + 360
    margin = MARGIN_IN_DEGREES
    return Area(area.west - margin, area.south - margin, east + margin, area.north + margin)


def project_roughly(area: Area, parameters: dict[int, float], unit: float) -> Area:
    """The origin may lie anywhere across the area, and parallels bend by a part of its width."""

    def find(codes: tuple[int, ...]) -> float:
        return next((parameters[code] for code in codes if code in parameters), 0.0)

    latitude = math.radians((area.south + area.north) / 2)
    width = (area.east - area.west) * METRES_PER_DEGREE * math.cos(latitude)
    easting = find(ORIGIN_EASTING)
    equator = find(ORIGIN_NORTHING) - math.degrees(find(ORIGIN_LATITUDE)) * METRES_PER_DEGREE
    south = equator + area.south * METRES_PER_DEGREE - width / 8
    north = equator + area.north * METRES_PER_DEGREE + width / 8
    return Area((easting - width) / unit, south / unit, (easting + width) / unit, north / unit)


def read_areas(database: sqlite3.Connection, units: dict[str, float]) -> dict[str, Area]:
    areas = {}
    for code, _, *bounds in database.execute(NORTH_FIRST.format(table="geodetic_crs", conversion="NULL")):
        if units.get(code) == DEGREES:
            areas[code] = widen(Area(*bounds))
    parameters = read_parameters(database)
    conversion_code = "conversion_auth_name || ':' || conversion_code"
    query = NORTH_FIRST.format(table="projected_crs", conversion=conversion_code)
    for code, conversion, *bounds in database.execute(query):
        if units.get(code, 0) > 0 and conversion in parameters:
            areas[code] = project_roughly(widen(Area(*bounds)), parameters[conversion], units[code])
    return areas


def read_units(database: sqlite3.Connection) -> dict[str, float]:
    units = {}
    for table in ("geodetic_crs", "projected_crs", "vertical_crs"):
        for code, kind, factor in database.execute(FIRST_AXES.format(table=table)):
            if kind == "length":
                units[code] = factor or 0.0
            else:
                units[code] = DEGREES if math.isclose(factor or 0.0, math.radians(1)) else 0.0
    for code, wkt in database.execute(DEFINED_BY_TEXT):
        last_unit = re.search(r'UNIT\["[^"]*",([0-9.]+)\]\]$', wkt)
        units.setdefault(code, float(last_unit[1]) if last_unit else 0.0)
    return units


def main() -> None:
    database = sqlite3.connect(Path(sys.argv[1]).resolve().as_uri() + "?mode=ro&immutable=1", uri=True)
    units = read_units(database)
    areas = read_areas(database, units)
    parts = {code: (code, "") for code in units}
    for query in (COMPOUNDS, WITH_ELLIPSOIDAL_HEIGHTS):
        parts.update((code, (horizontal, vertical)) for code, horizontal, vertical in database.execute(query))

    codes = sorted((code for code in parts if code.startswith(AUTHORITIES)), key=str.upper)
    row_of = {code: str(row) for row, code in enumerate(codes)}
    lines = ['#include "model/crs_table.h"', "", "const cw_crs_row cw_crs_rows[] = {"]
    for code in codes:
        horizontal, vertical = parts[code]
        rows = f"{row_of.get(horizontal, row_of[code])}, {row_of.get(vertical, 'CW_CRS_NO_ROW')}"
        area = ", ".join(f"{bound:.2f}F" for bound in areas.get(horizontal, Area(0, 0, 0, 0)))
        lines.append(f'    {{"{code.upper()}", {rows}, {units.get(horizontal, 0.0)!r}, {{{area}}}}},')
    lines += ["};", f"const size_t cw_crs_row_count = {len(codes)};", ""]
    Path(sys.argv[2]).write_text("\n".join(lines), encoding="ascii")


if __name__ == "__main__":
    main()
