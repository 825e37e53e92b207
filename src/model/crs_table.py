#!/usr/bin/env python3
"""Write the rows of crs_table.h from PROJ's database: crs_table.py PROJ_DB OUTPUT"""

import math
import re
import sqlite3
import sys
from pathlib import Path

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
    parts = {code: (code, "") for code in units}
    for query in (COMPOUNDS, WITH_ELLIPSOIDAL_HEIGHTS):
        parts.update((code, (horizontal, vertical)) for code, horizontal, vertical in database.execute(query))

    codes = sorted((code for code in parts if code.startswith(AUTHORITIES)), key=str.upper)
    row_of = {code: str(row) for row, code in enumerate(codes)}
    lines = ['#include "model/crs_table.h"', "", "const cw_crs_row cw_crs_rows[] = {"]
    for code in codes:
        horizontal, vertical = parts[code]
        rows = f"{row_of.get(horizontal, row_of[code])}, {row_of.get(vertical, 'CW_CRS_NO_ROW')}"
        lines.append(f'    {{"{code.upper()}", {rows}, {units.get(horizontal, 0.0)!r}}},')
    lines += ["};", f"const size_t cw_crs_row_count = {len(codes)};", ""]
    Path(sys.argv[2]).write_text("\n".join(lines), encoding="ascii")


if __name__ == "__main__":
    main()
