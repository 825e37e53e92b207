"""Makes drawings with ezdxf, and describes what ezdxf finds in one.

usage: drawings.py make NAME...   writes NAME.dxf for each function of that name below
       drawings.py describe FILE  prints JSON
"""

import collections
import json
import sys

import ezdxf
from ezdxf.math import area
from ezdxf.render import forms

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]


def add_faces(layout, x):
    for face in forms.cube(center=False).translate(x, 0, 0).faces_as_vertices():
        layout.add_3dface(face)


def cubes(version):
    """Unit cubes that stand on the ground: as 3D faces, as a polyface mesh, and both in a mirrored block."""
    drawing = ezdxf.new(version)
    block = drawing.blocks.new("Cubes")
    for layout in drawing.modelspace(), block:
        add_faces(layout, 2)
        forms.cube(center=False).translate(4, 0, 0).render_polyface(layout)
    drawing.modelspace().add_blockref("CUBES", (0, 0, 0), {"xscale": -1})
    return drawing


def cubes_r12():
    return cubes("R12")


def cubes_r2000():
    return cubes("R2000")


def meshes():
    """A prism of volume 3 with hexagons as a MESH, and a closed polygon mesh of four walls."""
    drawing = ezdxf.new("R2010")
    ring = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]
    with drawing.modelspace().add_mesh().edit_data() as data:
        data.vertices = [(x, y, z) for z in (0, 1) for x, y in ring]
        walls = [[i, (i + 1) % 6, (i + 1) % 6 + 6, i + 6] for i in range(6)]
        data.faces = [[5, 4, 3, 2, 1, 0], [6, 7, 8, 9, 10, 11], *walls]
    grid = drawing.modelspace().add_polymesh((2, 4))
    for z in 0, 1:
        for column, (x, y) in enumerate(SQUARE):
            grid.set_mesh_vertex((z, column), (x + 5, y, z))
    grid.close(False, True)
    return drawing


def hatches():
    drawing = ezdxf.new("R2000")
    for style in 0, 1, 2:
        hatch = drawing.modelspace().add_hatch(dxfattribs={"hatch_style": style, "elevation": (0, 0, style)})
        hatch.set_pattern_fill("ANSI31", style=style)
        for corner, size in (4, 2), (0, 10), (2, 6):
            loop = [(20 * style + corner + size * x, corner + size * y) for x, y in SQUARE]
            hatch.paths.add_polyline_path(loop)
    edges = drawing.modelspace().add_hatch().paths.add_edge_path()
    for start, end in ((60, 0), (63, 0)), ((63, 0), (60, 2)), ((60, 2), (60, 0)):
        edges.add_line(start, end)
    return drawing


def curves():
    drawing = ezdxf.new("R2000")
    model = drawing.modelspace()
    model.add_lwpolyline([(0.1, 0.3, 0), (2.1, 0.3, 1)], format="xyb", close=True)
    model.add_lwpolyline([(5, 0), (6, 0), (6, 1), (5, 0)])
    model.add_polyline3d([(8, 0, 0), (9, 0, 0), (9, 0, 1), (8, 0, 1)], close=True)
    model.add_trace([(10, 0), (12, 0), (10, 1), (12, 1)])
    model.add_spline([(20, 0), (21, 1), (22, 0)])
    model.add_line((30, 0), (31, 0), {"thickness": 3})
    return drawing


def blocks():
    drawing = ezdxf.new("R2010")
    drawing.appids.new("SURVEY")
    drawing.layers.add("attic").freeze()
    room = drawing.blocks.new("room", base_point=(1, 0))
    room.add_lwpolyline(SQUARE, close=True, dxfattribs={"color": 0})
    room.add_attdef("NUMBER")
    room.add_text("label")
    room.add_region()
    room.add_blockref("nowhere", (0, 0))
    drawing.blocks.new("unused").add_3dsolid()
    model = drawing.modelspace()
    reference = model.add_blockref("room", (10, 0), {"layer": "rooms", "color": 3, "xscale": 2})
    reference.add_attrib("NUMBER", "1.04")
    reference.add_attrib("NUMBER", "Küche")
    model.add_blockref("room", (20, 0))
    model.add_blockref(drawing.blocks.new("empty").name, (0, 0)).add_attrib("NUMBER", "2")
    point = model.add_point((5, 5), {"layer": "attic", "true_color": 0x102030})
    point.set_xdata("SURVEY", [(1000, "bolt"), (1040, 0.5), (1070, 7)])
    drawing.layout().add_blockref("room", (0, 0))
    drawing.layouts.new("second").add_line((0, 0), (1, 1))
    return drawing


def overlaps():
    """Squares of area 100: a quarter of one over the other in two styles, half of it, and side by side."""
    drawing = ezdxf.new("R2000")
    for number, (style, across, up) in enumerate([(0, 5, 5), (2, 5, 5), (0, 5, 0), (0, 10, 0)]):
        hatch = drawing.modelspace().add_hatch(dxfattribs={"hatch_style": style, "elevation": (0, 0, 3)})
        for left, low in (30 * number, 0), (30 * number + across, up):
            hatch.paths.add_polyline_path([(left + 10 * x, low + 10 * y) for x, y in SQUARE])
    drawing.modelspace().add_hatch().paths.add_polyline_path([(0, 20), (4, 24), (4, 20), (0, 24)])
    return drawing


def bulges():
    """A flat arc, and two faces that run along one arc in opposite directions."""
    drawing = ezdxf.new("R2000")
    model = drawing.modelspace()
    model.add_lwpolyline([(0.1, 0.2, 1e-12), (100.3, 37.7, 0), (100, 50, 0)], "xyb")
    one, other = (463010.1, 5500000.3), (463017.7, 5500003.9)
    model.add_lwpolyline([(*one, 0.3), (*other, 0), (463010, 5500020, 0)], "xyb", close=True)
    model.add_polyline2d([(*other, -0.3), (*one, 0), (463020, 5499980, 0)], "xyb", close=True)
    return drawing


def loose_edge():
    drawing = ezdxf.new("R2010")
    for edge in (0, 1), (0, 2):
        with drawing.modelspace().add_mesh().edit_data() as data:
            data.vertices = [(x, y, 0) for x, y in SQUARE]
            data.faces = [[0, 1, 2, 3]]
            data.edges = [edge]
            data.edge_crease_values = [0]
    return drawing


def nested():
    drawing = ezdxf.new("R2010")
    by_block = {"color": 0, "linetype": "BYBLOCK"}
    drawing.blocks.new("inner").add_point((0, 0), by_block)
    outer = drawing.blocks.new("outer")
    outer.add_blockref("inner", (1, 0), by_block)
    outer.add_blockref("inner", (2, 0), {"color": 5, "layer": "doors"})
    outer.add_blockref("outer", (3, 0))
    style = {"color": 3, "layer": "rooms", "linetype": "Continuous"}
    drawing.modelspace().add_blockref("outer", (0, 0), style)
    return drawing


def named(version, encoding):
    drawing = ezdxf.new(version)
    drawing.encoding = encoding
    drawing.modelspace().add_point((1, 2), {"layer": "Gebäude Łódź €"})
    return drawing


def names_escaped():
    return named("R2000", "cp1252")


def names_1250():
    return named("R12", "cp1250")


def names_unicode():
    return named("R2018", "cp1252")


def describe(path):
    drawing = ezdxf.readfile(path)
    model = drawing.modelspace()
    loops = [loop for hatch in model.query("HATCH") for loop in hatch.paths]
    volume = 0
    for face in model.query("3DFACE"):
        a, b, c, d = (face[corner] for corner in range(4))
        volume += (a.dot(b.cross(c)) + a.dot(c.cross(d))) / 6
    return {
        "errors": len(drawing.audit().errors),
        "types": collections.Counter(entity.dxftype() for entity in model),
        "layers": [ezdxf.decode_dxf_unicode(entity.dxf.layer) for entity in model],
        "loops": [area([vertex[:2] for vertex in loop.vertices]) for loop in loops],
        "volume": volume,
        "unit": [drawing.units, drawing.header["$MEASUREMENT"]],
    }


if sys.argv[1] == "describe":
    print(json.dumps(describe(sys.argv[2])))
else:
    for name in sys.argv[2:]:
        made = globals()[name]()
        made.saveas(name + ".dxf")
        made.saveas(name + ".binary.dxf", fmt="bin")
