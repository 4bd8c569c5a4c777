#!/usr/bin/env python3
"""Meshes a cast gearbox housing, in mm: a box with a boss for each bearing."""

from meshing import model, occ, writing

SHAFTS = {"pinion_seats": (75, 26), "wheel_seats": (175, 36)}  # x of the axis, radius of the seat


def surface_name(tag: int) -> str:
    x0, y0, z0, x1, y1, z1 = model.getBoundingBox(2, tag)
    for name, (x, radius) in SHAFTS.items():
        if abs(x0 - x + radius) < 0.1 and abs(x1 - x - radius) < 0.1:
            return name
    if z1 < 0.1:
        return "foot"
    return "inside" if x0 > 9 and x1 < 271 and y0 > 9 and y1 < 111 and z0 > 9 and z1 < 191 else "outside"


def build() -> None:
    shell = occ.cut([(3, occ.addBox(0, 0, 0, 280, 120, 200))], [(3, occ.addBox(10, 10, 10, 260, 100, 180))])[0]
    bosses = [(3, occ.addCylinder(x, y, 100, 0, 22, 0, r + 12)) for x, r in SHAFTS.values() for y in (0, 98)]
    bores = [(3, occ.addCylinder(x, -1, 100, 0, 122, 0, r)) for x, r in SHAFTS.values()]
    body = occ.cut(occ.fuse(shell, bosses)[0], bores)[0]
    occ.synchronize()
    model.addPhysicalGroup(3, [tag for _, tag in body], name="housing")
    faces = [(surface_name(tag), tag) for _, tag in model.getEntities(2)]
    for name in sorted({name for name, _ in faces}):
        model.addPhysicalGroup(2, [tag for own, tag in faces if own == name], name=name)
    model.mesh.generate(3)


if __name__ == "__main__":
    with writing("housing", MeshSizeMax=22, MeshSizeFromCurvature=10, ElementOrder=2):
        build()
