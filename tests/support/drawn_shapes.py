"""Draws each kind of entity in several planes and blocks, and compares what was read with ezdxf's geometry.

usage: drawn_shapes.py make FILE.dxf
       drawn_shapes.py judge FILE.dxf FILE.geojson  prints a line for each difference, and then a count
"""

import json
import sys

import ezdxf
import numpy
from ezdxf import path
from ezdxf.math import Matrix44

CORNERS = [(1, 2), (10, 2), (10, 7), (1, 9)]
BULGES = [(1, 2, 0.5), (10, 2, 1e-16), (10, 7, -1)]
CONTROLS = [(0, 0, 1), (5, 9, 2), (9, 0, 4), (12, 4, 3), (6, -4, 1)]
FINE = 1e-4  # how closely ezdxf follows a curve
OFF_THE_CURVE = 0.005  # ezdxf draws the arcs of polylines and hatches as Bézier curves
CUT_OFF = 0.08  # by a straight piece


def draw_hatches(layout, style):
    """Each at its own height, as features that repeat another are dropped."""

    def boundary():
        return layout.add_hatch(dxfattribs=style | {"elevation": (0, 0, len(layout))}).paths

    boundary().add_polyline_path([(1, 2, 0.5), (10, 2, 1e-16), (10, 7, -0.2)])
    for is_anticlockwise in True, False:
        edges = boundary().add_edge_path()
        ends = [(5, 5), (10, 0)] if is_anticlockwise else [(10, 0), (5, 5)]
        edges.add_arc((5, 0), 5, 0, 90, ccw=is_anticlockwise)
        edges.add_line(*ends)
        edges = boundary().add_edge_path()
        arc = edges.add_ellipse((3, 1), (4, 3), 0.5, 30, 200, ccw=is_anticlockwise)
        ellipse = arc.construction_tool()
        edges.add_line(*[ellipse.end_point.vec2, ellipse.start_point.vec2][::1 if is_anticlockwise else -1])
    boundary().add_edge_path().add_arc((5, 0), 2)
    boundary().add_edge_path().add_ellipse((5, 0), (1, 2), 0.4)
    edges = boundary().add_edge_path()
    edges.add_line((0, 0), (10, 0))
    edges.add_spline(control_points=[(10, 0), (10, 8), (0, 8), (0, 0)], knot_values=[0] * 4 + [1] * 4)


def draw_splines(layout):
    layout.add_spline().set_closed(CONTROLS)
    layout.add_spline().set_uniform(CONTROLS)
    layout.add_open_spline(CONTROLS)
    layout.add_open_spline(CONTROLS, degree=1)
    layout.add_open_spline(CONTROLS, degree=2, knots=[3, 3, 3, 4.3, 4.3, 7, 7, 7])
    layout.add_open_spline(CONTROLS, degree=2, knots=[0, 0, 0, 0.001, 0.5, 1, 1, 1])
    layout.add_rational_spline(CONTROLS, [1, 2, 1, 0.5, 1])


def draw_all(layout, extrusion):
    style = {"extrusion": extrusion}
    layout.add_point((1, 2, 3), style)
    layout.add_line((1, 2, 3), (4, 5, 7), style)
    layout.add_lwpolyline(CORNERS, dxfattribs=style)
    layout.add_lwpolyline(BULGES, "xyb", close=True, dxfattribs=style | {"elevation": 2})
    layout.add_polyline2d(BULGES, "xyb", close=True, dxfattribs=style | {"elevation": (0, 0, 7)})
    layout.add_polyline3d(CONTROLS[1:])
    layout.add_circle((1, 2, 3), 2, style | {"thickness": 1})
    for start, end in (300, 40), (-30, 400):
        layout.add_arc((1, 2, 3), 2, start, end, dxfattribs=style)
    for start, end in (1, 4), (5, 1), (0, 6.283185):
        layout.add_ellipse((1, 2, 3), (3, 0, 0), 0.5, start, end, style)
    layout.add_solid([(1, 2, 0), (5, 2, 0), (1, 6, 0), (5, 7, 0)], style)
    layout.add_trace([(1, 2, 2), (5, 2, 2), (1, 6, 2)], style)
    layout.add_3dface(CONTROLS[:3])
    layout.add_mline(CORNERS, close=extrusion[2] < 0)
    draw_hatches(layout, style)
    draw_splines(layout)


def make(name):
    drawing = ezdxf.new("R2010")
    model = drawing.modelspace()
    for extrusion in (0, 0, 1), (0, 0, -1), (0, 0.6, 0.8):
        draw_all(model, extrusion)
    draw_all(drawing.blocks.new("inner", base_point=(1, 1, 1)), (0, 0, 1))
    outer = drawing.blocks.new("outer", base_point=(2, -3, 4))
    outer.add_blockref("inner", (5, 6, 7), {"yscale": -0.5, "rotation": 70, "extrusion": (0, 0, -1)})
    model.add_blockref("inner", (50, 0, 3))
    tilted = {"xscale": -1.2, "zscale": 0.7, "rotation": 30, "extrusion": (0.6, 0, 0.8)}
    model.add_blockref("outer", (20, 30, 40), tilted)
    model.add_blockref("inner", (90, 0, 3), tilted).grid(size=(2, 2), spacing=(20, 30))
    drawing.saveas(name)


def lines_of(entity):
    kind = entity.dxftype()
    if kind == "POINT":
        return [[entity.dxf.location]]
    if kind == "SPLINE":
        spline = entity.construction_tool()
        knots = spline.knots()[spline.degree:spline.count + 1]
        steps = [step for span in zip(knots, knots[1:]) for step in numpy.linspace(*span, 80)]
        return [list(spline.points(steps))]
    if kind in ("CIRCLE", "ARC", "ELLIPSE"):
        return [list(entity.flattening(FINE))]
    if kind == "MLINE":
        return [[line.dxf.start, line.dxf.end] for line in entity.virtual_entities()]
    paths = path.from_hatch(entity) if kind == "HATCH" else [path.make_path(entity)]
    return [list(each.flattening(10 * FINE)) for each in paths]


def shapes_of(layout, matrix):
    for entity in layout:
        if entity.dxftype() == "INSERT":
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from shapes_of(entity.block(), copy.matrix44() * matrix)
        else:
            lines = [[point.xyz for point in matrix.transform_vertices(line)] for line in lines_of(entity)]
            yield entity, [numpy.array(line) for line in lines]


def lines_in(coordinates):
    if not isinstance(coordinates[0], list):
        return lines_in([coordinates])
    if not isinstance(coordinates[0][0], list):
        return [numpy.array([(point + [0])[:3] for point in coordinates])]
    return [line for part in coordinates for line in lines_in(part)]


def distance(lines, others):
    """How far a point of the lines lies from the others at most."""
    starts = numpy.concatenate(others)
    sides = numpy.concatenate([numpy.diff(line, axis=0, append=line[-1:]) for line in others])
    offsets = numpy.concatenate(lines)[:, None] - starts
    shares = ((offsets * sides).sum(2) / ((sides * sides).sum(1) + 1e-300)).clip(0, 1)
    return numpy.linalg.norm(offsets - shares[..., None] * sides, axis=2).min(1).max()


def judge(name, output):
    shapes = list(shapes_of(ezdxf.readfile(name).modelspace(), Matrix44()))
    with open(output) as file:
        features = json.load(file)["features"]
    for number, ((entity, drawn), feature) in enumerate(zip(shapes, features, strict=True)):
        read = lines_in(feature["geometry"]["coordinates"])
        off, cut = distance(read, drawn), distance(drawn, read)
        is_open = entity.dxftype() == "HATCH" and feature["geometry"]["type"] != "Polygon"
        if off > OFF_THE_CURVE or cut > CUT_OFF or is_open:
            print(number, entity, feature["geometry"]["type"], "lies", off, "off, and cuts off", cut)
    print(len(shapes), "shapes")


{"make": make, "judge": judge}[sys.argv[1]](*sys.argv[2:])
