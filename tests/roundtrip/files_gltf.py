"""Binary glTF, read by its specification and those of EXT_mesh_features and EXT_structural_metadata."""

import json
import struct
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy
from osgeo import osr

from model import ID, LOD, TYPE, Face, Feature, Scene, as_point

POINTS, LINES, TRIANGLES = 0, 1, 4
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3}
COMPONENTS = {5123: "<u2", 5125: "<u4", 5126: "<f4"}


class Document:
    def __init__(self, path: Path | str):
        data = Path(path).read_bytes()
        magic, version, size, json_size, kind = struct.unpack_from("<4sIII4s", data)
        assert (magic, version, size, kind) == (b"glTF", 2, len(data), b"JSON")
        self.top = json.loads(data[20 : 20 + json_size])
        self.buffer = data[28 + json_size :]
        self.extras = self.top["scenes"][0]["extras"]

    def view(self, index: int) -> bytes:
        view = self.top["bufferViews"][index]
        return self.buffer[view["byteOffset"] : view["byteOffset"] + view["byteLength"]]

    def rows(self, index: int) -> numpy.ndarray:
        accessor = self.top["accessors"][index]
        component, width = numpy.dtype(COMPONENTS[accessor["componentType"]]), WIDTHS[accessor["type"]]
        stride = self.top["bufferViews"][accessor["bufferView"]].get("byteStride", width * component.itemsize)
        data, offset = self.view(accessor["bufferView"]), accessor.get("byteOffset", 0)
        return numpy.ndarray(
            (accessor["count"], width), component, data, offset, (stride, component.itemsize)
        )

    def primitives(self) -> Iterator[tuple[dict, dict]]:
        """Each with its node."""
        for index in self.top["scenes"][0].get("nodes", []):
            node = self.top["nodes"][index]
            for primitive in self.top["meshes"][node["mesh"]]["primitives"]:
                yield node, primitive

    def corners(self, primitive: dict, attribute: str) -> numpy.ndarray:
        """By element, corner and component."""
        each = {POINTS: 1, LINES: 2, TRIANGLES: 3}[primitive["mode"]]
        indices = self.rows(primitive["indices"]).reshape(-1, each)
        return self.rows(primitive["attributes"][attribute])[indices].astype(float)

    def positions(self, node: dict, primitive: dict) -> numpy.ndarray:
        return self.corners(primitive, "POSITION") + node.get("translation", 0)

    def table(self) -> list[dict[str, str]]:
        if "extensions" not in self.top:
            return []
        [table] = self.top["extensions"]["EXT_structural_metadata"]["propertyTables"]
        rows = [{} for _ in range(table["count"])]
        for name, column in table["properties"].items():
            values, ends = self.view(column["values"]), numpy.frombuffer(
                self.view(column["stringOffsets"]), "<u4"
            )
            for row, start, end in zip(rows, ends[:-1], ends[1:], strict=True):
                if end > start:
                    row[name] = values[start:end].decode()
        return rows

    def epsg(self) -> int | None:
        name = self.extras.get("referenceSystem")
        return int(name.removeprefix("EPSG:")) if name else None

    def in_the_world(self, positions: numpy.ndarray) -> numpy.ndarray:
        """Easting, northing and height, where the units are metres or degrees."""
        local = positions[..., (0, 2, 1)] * (1, -1, 1)
        system = osr.SpatialReference()
        if not self.epsg() or system.ImportFromEPSG(self.epsg()) or not system.IsGeographic():
            return local + self.extras["origin"]
        options = osr.CoordinateTransformationOptions()
        options.SetOperation(
            "+proj=pipeline +step +inv +proj=topocentric +ellps=WGS84 +lon_0={} +lat_0={} +h_0={} "
            "+step +inv +proj=cart +ellps=WGS84 "
            "+step +proj=unitconvert +xy_in=rad +xy_out=deg".format(*self.extras["origin"])
        )
        points = osr.CoordinateTransformation(None, None, options).TransformPoints(
            local.reshape(-1, 3).tolist()
        )
        return numpy.reshape(points, local.shape)


def read_glb(path: Path) -> Scene:
    document = Document(path)
    features = defaultdict(Feature)
    for number, row in enumerate(document.table()):
        labels = {label: row[name] for label, name in ((ID, "id"), (TYPE, "type")) if name in row}
        features[number].attributes = labels | json.loads(row.get("attributes", "{}"))
    for node, primitive in document.primitives():
        elements = document.in_the_world(document.positions(node, primitive))
        has_ids = "_FEATURE_ID_0" in primitive["attributes"]
        owners = document.corners(primitive, "_FEATURE_ID_0")[:, 0, 0] if has_ids else None
        for number, element in enumerate(elements):
            feature = features[int(owners[number]) if has_ids else object()]
            corners = list(map(as_point, element))
            if primitive["mode"] == TRIANGLES:
                feature.faces.append(Face([corners]))
            elif primitive["mode"] == LINES:
                feature.lines.append(corners)
            else:
                feature.points += corners
            if node["name"].startswith("LoD "):
                feature.attributes[LOD] = node["name"].removeprefix("LoD ")
    return Scene(list(features.values()), document.epsg())
