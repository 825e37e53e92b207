"""Drawings, through ezdxf."""

import io
import re
from pathlib import Path
from random import Random

import ezdxf
from ezdxf.entities import DXFGraphic
from ezdxf.filemanagement import dxf_file_info
from ezdxf.layouts import Modelspace
from ezdxf.render import MeshBuilder

from files_mesh import rings_without_holes
from model import HANDLE, NO_LAYER, Face, Feature, Ring, Scene, as_point, face_of_rings


def draw_mesh(space: Modelspace, faces: list[Face], style: dict, random: Random) -> None:
    rings = [ring for face in faces for ring in rings_without_holes(face, 4)]
    if random.random() < 0.5:
        space.add_polyface(dxfattribs=style).append_faces(rings, dxfattribs=style)
    else:
        for ring in rings:
            space.add_3dface(ring, dxfattribs=style)


def draw_map_face(space: Modelspace, face: Face, style: dict, random: Random) -> None:
    height = face.rings[0][0][2]
    is_level = all(z == height for _, _, z in face.rings[0])
    plans = [[point[:2] for point in ring] for ring in face.rings]
    if is_level and (len(face.rings) > 1 or random.random() < 0.3):
        hatch = space.add_hatch(dxfattribs=style | {"elevation": (0, 0, height)})
        for number, plan in enumerate(plans):
            hatch.paths.add_polyline_path(plan, flags=ezdxf.const.BOUNDARY_PATH_EXTERNAL * (number == 0))
    elif is_level:
        space.add_lwpolyline(plans[0], close=True, dxfattribs=style | {"elevation": height})
    else:
        space.add_polyline3d(face.rings[0], close=True, dxfattribs=style)  # which cannot have the holes


def write_dxf(scene: Scene, path: Path, random: Random) -> None:
    drawing = ezdxf.new(random.choice(["R2000", "R2010"]))
    space = drawing.modelspace()
    for feature in scene.features:
        style = {"layer": feature.attributes.get("Layer") or NO_LAYER}
        if feature.is_body:
            draw_mesh(space, feature.faces, style, random)
        else:
            for face in feature.faces:
                draw_map_face(space, face, style, random)
        for line in feature.lines:
            space.add_polyline3d(line, dxfattribs=style)
        for point in feature.points:
            space.add_point(point, dxfattribs=style)
    drawing.saveas(path)


def ring_of(corners) -> Ring:
    ring = [as_point(corner) for corner in corners]
    return [point for point, following in zip(ring, ring[1:] + ring[:1]) if point != following]


def feature_of_path(corners, is_closed: bool) -> Feature:
    if is_closed:
        return Feature([Face([ring_of(corners)])])
    return Feature(lines=[[as_point(corner) for corner in corners]])


def feature_of(entity: DXFGraphic) -> Feature:
    kind = entity.dxftype()
    if kind == "POINT":
        return Feature(points=[as_point(entity.dxf.location)])
    if kind == "LINE":
        return feature_of_path([entity.dxf.start, entity.dxf.end], False)
    if kind == "LWPOLYLINE":
        return feature_of_path(entity.vertices_in_wcs(), entity.closed)
    if kind == "POLYLINE" and entity.is_poly_face_mesh:
        mesh = MeshBuilder.from_polyface(entity)
        return Feature([Face([ring_of(corners)]) for corners in mesh.faces_as_vertices()], is_body=True)
    if kind == "POLYLINE":
        return feature_of_path(entity.points(), entity.is_closed)
    if kind == "3DFACE":
        return Feature([Face([ring_of(entity.wcs_vertices())])], is_body=True)
    assert kind == "HATCH", f"an entity of the type {kind}"
    height = entity.dxf.elevation.z
    plans = [[(x, y, height) for x, y, _ in path.vertices] for path in entity.paths]
    return Feature([face_of_rings([ring_of(entity.ocs().points_to_wcs(plan)) for plan in plans])])


def read_dxf(path: Path) -> Scene:
    """Escapes are undone first, because ezdxf refuses a polyline whose layer has them."""
    text = path.read_text(dxf_file_info(str(path)).encoding)
    text = re.sub(r"\\U\+(\w{4})", lambda escape: chr(int(escape[1], 16)), text)
    features = []
    for entity in ezdxf.read(io.StringIO(text)).modelspace():
        features.append(feature_of(entity))
        features[-1].attributes = {"Layer": entity.dxf.layer, HANDLE: entity.dxf.handle}
    return Scene(features)
