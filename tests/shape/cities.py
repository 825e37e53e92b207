"""Small city models as CityJSON. The geometries here have points, which become indices on writing."""

import json

from osgeo import gdal
from support import write

SCALE = 0.001


def surfaces(faces, lod="2", **members):
    return {"type": "MultiSurface", "lod": lod, "boundaries": faces} | members


def solid(faces, lod="2", **members):
    return {"type": "Solid", "lod": lod, "boundaries": [faces]} | members


def instance(point, scale):
    """Of the first template."""
    x, y, z = scale
    matrix = [x, 0, 0, 0, 0, y, 0, 0, 0, 0, z, 0, 0, 0, 0, 1]
    return {"type": "GeometryInstance", "template": 0, "boundaries": [point], "transformationMatrix": matrix}


def indexed(value, vertices):
    """Each tuple is a point."""
    if isinstance(value, tuple):
        return vertices.setdefault(value, len(vertices))
    if isinstance(value, dict):
        return {name: indexed(member, vertices) for name, member in value.items()}
    return [indexed(item, vertices) for item in value] if isinstance(value, list) else value


def write_city(name, objects, code=7415, templates=(), **members):
    vertices, template_vertices = {}, {}
    model = {
        "type": "CityJSON",
        "version": "2.0",
        "transform": {"scale": [SCALE] * 3, "translate": [0, 0, 0]},
        "metadata": {"referenceSystem": f"https://www.opengis.net/def/crs/EPSG/0/{code}"},
        "CityObjects": indexed(objects, vertices),
        "vertices": [[round(value / SCALE) for value in point] for point in vertices],
    }
    if templates:
        shapes = indexed(templates, template_vertices)
        model["geometry-templates"] = {"templates": shapes, "vertices-templates": list(template_vertices)}
    write(name, json.dumps(model | members))


def write_image(name):
    gdal.GetDriverByName("PNG").CreateCopy(name, gdal.GetDriverByName("MEM").Create("", 2, 2, 3))
