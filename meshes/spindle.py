#!/usr/bin/env python3
"""Meshes the motorized spindle, in mm: in 3D about z, and as a half section about y."""

import math

from meshing import model, occ, writing

# Inner radius, outer radius, start and end along the axis.
Ring = tuple[float, float, float, float]
Entities = list[tuple[int, int]]

FRONT, REAR = (310, 346), (20, 46)  # where each bearing starts
PARTS: dict[str, list[Ring]] = {
    "shaft": [(6, 20, 0, 80), (6, 25, 80, 380), (6, 14.75, 380, 440)],
    "rotor": [(25, 39.7, 110, 250)],
    "stator": [(40, 65, 110, 250)],
    "jacket": [(65, 75, 85, 275)],
    "housing": [(75, 85, 0, 380), (34, 75, 10, 70), (40, 75, 300, 372)],
    "front_inner_rings": [(25, 29, z, z + 16) for z in FRONT],
    "front_outer_rings": [(36, 40, z, z + 16) for z in FRONT],
    "rear_inner_rings": [(20, 24, z, z + 15) for z in REAR],
    "rear_outer_rings": [(30, 34, z, z + 15) for z in REAR],
}
# The cylinders that have a name of their own, by part and radius.
CYLINDERS = {
    ("rotor", 39.7): "rotor_face",
    ("stator", 40): "stator_bore",
    ("front_inner_rings", 29): "front_inner_races",
    ("front_outer_rings", 36): "front_outer_races",
    ("rear_inner_rings", 24): "rear_inner_races",
    ("rear_outer_rings", 30): "rear_outer_races",
}
# The water groove is 14 by 6 in section. Its centre line runs from z = 103 to 257.
GROOVE_START, PITCH, TURNS, GROOVE_WIDTH, GROOVE_FLOOR = 103, 22, 7, 14, 69


def ring(dimension: int, inner: float, outer: float, start: float, end: float) -> Entities:
    if dimension == 2:
        return [(2, occ.addRectangle(inner, start, 0, outer - inner, end - start))]
    full, bore = ([(3, occ.addCylinder(0, 0, start, 0, 0, end - start, r))] for r in (outer, inner))
    return list(occ.cut(full, bore)[0])


def groove(dimension: int) -> Entities:
    """A helix, which a half section shows as one ring for each turn."""
    if dimension == 2:
        starts = [GROOVE_START + PITCH * (turn + 0.5) - GROOVE_WIDTH / 2 for turn in range(TURNS)]
        return [face for z in starts for face in ring(2, GROOVE_FLOOR, 76, z, z + GROOVE_WIDTH)]
    # It starts off the x axis, where the cylinders have their seams.
    angles = [math.pi / 2 + math.tau * step / 36 for step in range(36 * TURNS + 1)]
    heights = [GROOVE_START + PITCH * step / 36 for step in range(len(angles))]
    sections = []
    for angle, height in zip(angles, heights, strict=True):
        low, high = height - GROOVE_WIDTH / 2, height + GROOVE_WIDTH / 2
        corners = [(GROOVE_FLOOR, low), (77, low), (77, high), (GROOVE_FLOOR, high)]
        points = [occ.addPoint(r * math.cos(angle), r * math.sin(angle), z) for r, z in corners]
        sections.append(occ.addWire([occ.addLine(points[i], points[(i + 1) % 4]) for i in range(4)]))
    turns = [occ.addThruSections(sections[36 * turn : 36 * turn + 37]) for turn in range(TURNS)]
    occ.remove([(1, curve) for _, curve in occ.getEntities(1)], recursive=True)  # only the sections are unused
    return [volume for turn in turns for volume in turn]


def surface_name(part: str, dimension: int, tag: int) -> str | None:
    """None is a surface inside the machine that stays insulated."""
    nodes = model.mesh.getNodes(dimension - 1, tag, includeBoundary=True)[1].reshape(-1, 3)
    radii = [math.hypot(x, y) if dimension == 3 else x for x, y, _ in nodes]
    low, high = nodes[:, dimension - 1].min(), nodes[:, dimension - 1].max()
    inner, outer = round(min(radii), 2), round(max(radii), 2)
    if inner == outer and (part, inner) in CYLINDERS:
        return CYLINDERS[part, inner]
    if part.endswith("rings"):
        return part.split("_")[0] + "_ring_sides"
    if part == "rotor":
        return "rotor_ends"
    if part in ("jacket", "housing") and inner > 68 and outer < 76 and 90 < low and high < 270:
        return "groove"
    if part == "shaft" and low > 379 and outer > 6:
        return "nose"
    if part == "housing" and high < 0.1:
        return "flange"
    if part == "housing" and (inner > 84 or low > 371):
        return "skin"
    return None


def build(dimension: int) -> None:
    solids = {name: [piece for size in rings for piece in ring(dimension, *size)] for name, rings in PARTS.items()}
    for name in "shaft", "housing":
        solids[name] = occ.fuse(solids[name][:1], solids[name][1:])[0]
    solids["jacket"] = occ.cut(solids["jacket"], groove(dimension))[0]
    owners = [name for name, pieces in solids.items() for _ in pieces]
    _, fragments = occ.fragment([piece for pieces in solids.values() for piece in pieces], [])
    occ.synchronize()
    part_of = {tag: name for name, pieces in zip(owners, fragments, strict=True) for _, tag in pieces}
    for name in PARTS:
        model.addPhysicalGroup(dimension, [tag for tag, part in part_of.items() if part == name], name=name)
    model.mesh.generate(dimension)
    surfaces: dict[str, list[int]] = {}
    for _, tag in model.getEntities(dimension - 1):
        around = model.getAdjacencies(dimension - 1, tag)[0]
        if len(around) == 1 and (surface := surface_name(part_of[around[0]], dimension, tag)):
            surfaces.setdefault(surface, []).append(tag)
    for name, tags in sorted(surfaces.items()):
        model.addPhysicalGroup(dimension - 1, tags, name=name)


if __name__ == "__main__":
    # The frontal algorithm folds triangles on the helical faces; Delaunay's (5) does not.
    OPTIONS = {"MeshSizeFromCurvature": 8, "MeshSizeExtendFromBoundary": 0, "Algorithm": 5, "HighOrderOptimize": 1}
    with writing("spindle", MeshSizeMax=13, ElementOrder=2, **OPTIONS):
        build(3)
    with writing("spindle_section", MeshSizeMax=4, ElementOrder=2, **OPTIONS):
        build(2)
