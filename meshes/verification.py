#!/usr/bin/env python3
"""Meshes that `tribotherm verify` carries, in m."""

from math import sqrt

from meshing import groups, model, occ, within, writing

for level, sizes in ("coarse", (0.1, 0.14)), ("fine", (0.025, 0.065)):
    with writing(f"verification/square_{level}", MeshSizeMax=sizes[0], Algorithm=5):
        groups(2, body=[occ.addRectangle(0, 0, 0, 1, 1)])
        groups(1, right=within(1, x=1), back=within(1, y=1))
        model.mesh.generate(2)
    with writing(f"verification/cube_{level}", MeshSizeMax=sizes[1]):
        groups(3, body=[occ.addBox(0, 0, 0, 1, 1, 1)])
        groups(2, right=within(2, x=1), back=within(2, y=1), top=within(2, z=1))
        model.mesh.generate(3)

# NAFEMS LE11; the cells are four times smaller at the point A.
with writing("verification/le11", MeshSizeMax=0.05, ElementOrder=2):
    outline = [(1, 0), (1.4, 0), (sqrt(1.47), 0.7), (1, 1.39), (1, 1.79), (sqrt(0.5), 1.79), (sqrt(0.5), sqrt(0.5))]
    points, centre = [occ.addPoint(r, z, 0) for r, z in outline], occ.addPoint(0, 0, 0)
    edges = [
        occ.addCircleArc(a, centre, b) if index in (1, 6) else occ.addLine(a, b)
        for index, (a, b) in enumerate(zip(points, points[1:] + points[:1], strict=True))
    ]
    groups(2, body=[occ.addPlaneSurface([occ.addCurveLoop(edges)])])
    groups(1, foot=edges[:1], head=edges[4:5], skin=edges)
    model.mesh.setSize([(0, points[0])], 0.0125)
    model.mesh.generate(2)
