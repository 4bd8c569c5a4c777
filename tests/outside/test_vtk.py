"""Has VTK itself read the results for every kind of cell."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import vtk
from vtk.util.numpy_support import vtk_to_numpy

MESHES = Path(__file__).resolve().parents[1] / "meshes"
TIMES = [0.0, 0.25, 1.5]
SLOPE = np.array([1.0, 0.5, 3.0])  # K/mm
CELL_TYPES = {
    "block_linear": {10, 12, 13, 14},
    "block_serendipity": {24, 25, 26, 27},
    "block_complete": {24, 29, 32, 27},
    "sheet_linear": {5, 9},
    "sheet_serendipity": {22, 23},
    "sheet_complete": {22, 28},
}
# A linear field that rises by 2 K/s: the source feeds the rise, and all faces are held.
CASE = """
parameters: {{field: 20 degC + 1 K/mm * x + 0.5 K/mm * y + 3 K/mm * z + 2 K/s * t}}
mesh: {{file: '{mesh}', unit: mm{geometry}}}
materials: {{m: {{conductivity: 10, density: 1000, specific_heat: 500}}}}
parts: {{block: m}}
sources: {{block: {{power_density: 1e6}}}}
boundaries: {{all: {{at: [left, right, front, back{caps}], temperature: field}}}}
initial: field
analysis: {{transient: {{duration: 1.5 s, step: 1 s, capacity: consistent}}}}
output: {{times: [0.25 s, 1.5 s], legacy_vtk: true}}
"""


def read(path):
    reader = vtk.vtkXMLUnstructuredGridReader() if path.suffix == ".vtu" else vtk.vtkUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def check_cells(grid, solid):
    """Sizes are positive and add up, and each node sits where VTK's own shape functions put it."""
    sizes = vtk.vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    size = vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray("Volume" if solid else "Area"))
    wrong = {grid.GetCellType(int(index)) for index in np.flatnonzero(size <= 0)}
    assert not wrong, f"cells of the types {wrong} are inside out"
    assert np.isclose(size.sum(), 20000 if solid else 800), size.sum()
    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index)
        points = vtk_to_numpy(cell.GetPoints().GetData()).copy()
        for edge in (cell.GetEdge(k) for k in range(cell.GetNumberOfEdges())):
            ends = np.array([grid.GetPoint(edge.GetPointId(k)) for k in range(edge.GetNumberOfPoints())])
            assert len(ends) == 2 or np.allclose(ends[2], ends[:2].mean(axis=0)), cell.GetClassName()
        for face in (cell.GetFace(k) for k in range(cell.GetNumberOfFaces())):
            nodes = np.array([grid.GetPoint(face.GetPointId(k)) for k in range(face.GetNumberOfPoints())])
            assert len(nodes) != 9 or np.allclose(nodes[8], nodes[:4].mean(axis=0)), cell.GetClassName()
        assert len(points) != 27 or np.allclose(points[26], points[:8].mean(axis=0))


def check_frame(path, time, name):
    grid, solid = read(path), name.startswith("block")
    assert {grid.GetCellType(index) for index in range(grid.GetNumberOfCells())} == CELL_TYPES[name]
    check_cells(grid, solid)
    points, data = vtk_to_numpy(grid.GetPoints().GetData()), grid.GetPointData()
    assert np.allclose(vtk_to_numpy(data.GetArray("temperature")), 20 + points @ SLOPE + 2 * time, atol=1e-6)
    assert np.allclose(vtk_to_numpy(data.GetArray("heat_flux")), -1e4 * SLOPE * [1, 1, solid], atol=0.1)
    assert set(vtk_to_numpy(grid.GetCellData().GetArray("part"))) == {1}
    if path.suffix == ".vtu":
        assert grid.GetFieldData().GetArray("TimeValue").GetValue(0) == time


@pytest.mark.parametrize("name", CELL_TYPES)
def test_vtk_reads_every_kind_of_cell(name, tribotherm, tmp_path):
    solid = name.startswith("block")
    keys = {"geometry": "" if solid else ", geometry: planar", "caps": ", bottom, top" if solid else ""}
    (tmp_path / "case.yaml").write_text(CASE.format(mesh=MESHES / f"{name}.msh.gz", **keys))
    tribotherm("run", ".")
    results = tmp_path / "results"
    listed = ElementTree.parse(results / "field.pvd").iter("DataSet")
    frames = [(entry.get("file"), float(entry.get("timestep"))) for entry in listed]
    series = json.loads((results / "field.vtk.series").read_text())["files"]
    frames += [(entry["name"], entry["time"]) for entry in series]
    assert [time for _, time in frames] == 2 * TIMES, frames
    for file, time in frames:
        check_frame(results / file, time, name)
