"""Welds a PLY file of the benchmark with VTK's static clean filter: vtk_peer.py INPUT OUTPUT EPSILON

Prints the vertices and faces that remain, and the seconds taken after Python and VTK have loaded. NumPy reads
and writes the files, since VTK's own reader is slower and rounds to 32 bits.
"""

import json
import re
import sys
import time
from pathlib import Path

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkStaticCleanPolyData

from workloads import TRIANGLE, write_ply


def read_ply(path: Path) -> tuple[np.ndarray, np.ndarray]:
    with path.open("rb") as file:
        header = file.read(1024).partition(b"end_header\n")
        vertices, faces = map(int, re.findall(rb"element \w+ (\d+)", header[0]))
        file.seek(len(header[0] + header[1]))
        points = np.fromfile(file, "<f8", 3 * vertices).reshape(vertices, 3)
        return points, np.fromfile(file, TRIANGLE, faces)["corners"].astype(np.int64).ravel()


def main() -> None:
    started = time.monotonic()
    points, corners = read_ply(Path(sys.argv[1]))
    mesh = vtkPolyData()
    mesh.SetPoints(vtkPoints())
    mesh.GetPoints().SetData(numpy_to_vtk(points))
    mesh.SetPolys(vtkCellArray())
    mesh.GetPolys().SetData(3, numpy_to_vtkIdTypeArray(corners))

    welder = vtkStaticCleanPolyData()
    welder.SetToleranceIsAbsolute(True)
    welder.SetAbsoluteTolerance(float(sys.argv[3]))
    welder.SetInputData(mesh)
    welder.Update()

    points = vtk_to_numpy(welder.GetOutput().GetPoints().GetData())
    triangles = vtk_to_numpy(welder.GetOutput().GetPolys().GetConnectivityArray()).reshape(-1, 3)
    write_ply(Path(sys.argv[2]), (len(points), len(triangles)), [points], [triangles])
    print(json.dumps({"counts": [len(points), len(triangles)], "seconds": time.monotonic() - started}))


if __name__ == "__main__":
    main()
