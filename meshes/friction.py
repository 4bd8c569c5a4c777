#!/usr/bin/env python3
"""Meshes the asperity, the spherical plain bearing and the bearing ball."""

from math import hypot, pi

from meshing import groups, model, occ, within, writing

FAR, APART = 400, 1  # in contact radii


def asperity_size(_dimension: int, _tag: int, x: float, y: float, z: float, _size: float) -> float:
    """Fine under the contact, and on the flat finer still along its trailing edge, where the peak lies."""
    depth = max(z - APART, -z, 0)
    size = 0.17 + 0.45 * hypot(max(hypot(x, y) - 1, 0), depth)
    return size if z > APART / 2 else min(size, 0.035 + 0.3 * hypot(x - 1, y, 1.5 * depth))


# The half y ≥ 0 of two half spaces, in contact radii: the flat below z = 0, the asperity above z = APART.
with writing("asperity", ElementOrder=2, MeshSizeExtendFromBoundary=0, MeshSizeFromPoints=0):
    bodies = [(3, occ.addBox(-FAR, 0, z, 2 * FAR, FAR, FAR)) for z in (-FAR, APART)]
    circles = [(2, occ.addDisk(0, 0, z, 1, 1)) for z in (0, APART)]
    halves = occ.intersect(circles, [(3, occ.addBox(-2, 0, -1, 4, 2, 2 + APART))])[0]
    occ.fragment(bodies, halves)
    groups(3, flat=within(3, z=(-FAR, 0)), asperity=within(3, z=(APART, APART + FAR)))
    groups(2, flat_face=within(2, z=0), asperity_face=within(2, z=APART))
    sides = within(2, x=-FAR) + within(2, x=FAR) + within(2, y=FAR)
    groups(2, far=sides + within(2, z=-FAR) + within(2, z=APART + FAR))
    model.mesh.setSizeCallback(asperity_size)
    model.mesh.generate(3)

# A half section in mm: the rings meet on a sphere of radius 19.8.
with writing("plain_bearing", ElementOrder=2, MeshSizeMax=0.9):
    inner = occ.intersect([(2, occ.addDisk(0, 0, 0, 19.8, 19.8))], [(2, occ.addRectangle(12.5, -10, 0, 10, 20))])[0]
    outer = occ.cut([(2, occ.addRectangle(15, -8, 0, 8.5, 16))], [(2, occ.addDisk(0, 0, 0, 19.8, 19.8))])[0]
    occ.synchronize()
    outlines = [[tag for _, tag in model.getBoundary(ring, oriented=False)] for ring in (inner, outer)]
    arcs = [[tag for tag in outline if model.getType(1, tag) != "Line"] for outline in outlines]
    groups(2, inner_ring=[inner[0][1]], outer_ring=[outer[0][1]])
    groups(1, sphere=arcs[0], socket=arcs[1], bore=within(1, x=12.5), seat=within(1, x=23.5))
    model.mesh.generate(2)

# An eighth of a ball of radius 1, and its section. The nodes are then drawn towards the surface.
for name, dimension, size in ("ball", 3, 0.06), ("ball_section", 2, 0.04):
    with writing(name, ElementOrder=2, MeshSizeMax=size):
        if dimension == 3:
            occ.addSphere(0, 0, 0, 1, angle1=0, angle3=pi / 2)
        else:
            occ.intersect([(2, occ.addDisk(0, 0, 0, 1, 1))], [(2, occ.addRectangle(0, 0, 0, 2, 2))])
        groups(dimension, ball=within(dimension))
        outside = within(dimension - 1)
        groups(dimension - 1, surface=[t for t in outside if model.getType(dimension - 1, t) not in ("Plane", "Line")])
        model.mesh.generate(dimension)
        tags, coordinates, _ = model.mesh.getNodes()
        for tag, point in zip(tags, coordinates.reshape(-1, 3), strict=True):
            model.mesh.setNode(tag, point * (1.38 - 0.38 * point @ point), [])
