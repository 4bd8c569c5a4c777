#!/usr/bin/env python3
"""Writes a unit cube of 6 N^3 quadratic tetrahedra as binary MSH 4.1: cube_mesh.py N OUT.msh"""
import itertools
import struct
import sys

import numpy as np

EDGES = [(0, 1), (1, 2), (0, 2), (0, 3), (2, 3), (1, 3)]  # in gmsh's order


def simplices(cells, dimension):
    """The nodes of Kuhn's simplices in the cube, or in its face z = 0."""
    strides = (2 * cells + 1) ** np.arange(dimension)
    origins = 1 + 2 * strides @ np.indices((cells,) * dimension).reshape(dimension, -1)
    shapes = []
    for steps in itertools.permutations(2 * strides):
        corners = np.cumsum([0, *steps])
        shapes.append([*corners, *((corners[a] + corners[b]) // 2 for a, b in EDGES[:3 * dimension - 3])])
    return (origins[:, None, None] + np.array(shapes)).reshape(-1, len(shapes[0]))


def main():
    cells = int(sys.argv[1])
    points = np.indices((2 * cells + 1,) * 3).reshape(3, -1)[::-1].T / (2 * cells)
    blocks = [(2, 9, simplices(cells, 2)), (3, 11, simplices(cells, 3))]
    count, total, first = len(points), sum(len(block[2]) for block in blocks), 1
    with open(sys.argv[2], "wb") as out:
        out.write(b"$MeshFormat\n4.1 1 8\n" + struct.pack("<i", 1) + b"\n$EndMeshFormat\n")
        out.write(b'$PhysicalNames\n2\n2 2 "bottom"\n3 3 "cube"\n$EndPhysicalNames\n$Entities\n')
        out.write(struct.pack("<4Q", 0, 0, 1, 1))
        out.writelines(struct.pack("<i6dQiQ", 1, 0, 0, 0, 1, 1, dimension - 2, 1, dimension, 0) for dimension in (2, 3))
        out.write(b"\n$EndEntities\n$Nodes\n" + struct.pack("<4Q3iQ", 1, count, 1, count, 3, 1, 0, count))
        out.write(np.arange(1, count + 1, dtype="<u8").tobytes() + points.astype("<f8").tobytes())
        out.write(b"\n$EndNodes\n$Elements\n" + struct.pack("<4Q", 2, total, 1, total))
        for dimension, kind, nodes in blocks:
            out.write(struct.pack("<3iQ", dimension, 1, kind, len(nodes)))
            out.write(np.column_stack([first + np.arange(len(nodes)), nodes]).astype("<u8").tobytes())
            first += len(nodes)
        out.write(b"\n$EndElements\n")


if __name__ == "__main__":
    main()
