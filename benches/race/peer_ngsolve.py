#!/usr/bin/env python3
"""NGSolve on the benchmark spindle: peer_ngsolve.py MESH steady|transient bddc|h1amg|twolevel|direct

The clock runs from the mesh in memory to the last solution; reading and writing are left out.
"""
import sys
import time

import netgen.meshing as netgen
import ngsolve as ng
import numpy as np
import problem

path, analysis, method = sys.argv[1:]
points, tets, tet_tags, tris, tri_tags = problem.load(path)
built = netgen.Mesh(dim=3)
built.AddPoints(points)
for dim, cells, tags in ((3, tets, tet_tags), (2, tris, tri_tags)):
    for tag in np.unique(tags):
        region = built.AddRegion(f"g{tag}", dim=dim)
        built.AddElements(dim=dim, index=region, data=cells[tags == tag].astype(np.int32), base=0)
mesh = ng.Mesh(built)

with ng.TaskManager():
    start = time.perf_counter()
    space = ng.H1(mesh, order=2, wb_withedges=False)
    u, v = space.TnT()
    k, capacity, heating = (
        mesh.MaterialCF({f"g{t}": p[i] for t, p in problem.PARTS.items()}) for i in range(3))
    h, fluid = (mesh.BoundaryCF({f"g{t}": f[i] for t, f in problem.FILMS.items()}) for i in range(2))
    steps = problem.STEPS if analysis == "transient" else 1
    rate = capacity * (problem.STEPS / problem.END_TIME)
    form = k * ng.grad(u) * ng.grad(v) * ng.dx + h * u * v * ng.ds
    if analysis == "transient":
        form += rate * u * v * ng.dx
        mass = ng.BilinearForm(rate * u * v * ng.dx).Assemble().mat
    a = ng.BilinearForm(form)
    if method == "bddc":
        pre = ng.Preconditioner(a, "bddc", inverse="sparsecholesky")
    elif method == "h1amg":
        pre = ng.Preconditioner(a, "h1amg")
    elif method == "twolevel":
        pre = ng.Preconditioner(a, "bddc", coarsetype="h1amg")
    a.Assemble()
    f = ng.LinearForm(heating * v * ng.dx + h * fluid * v * ng.ds).Assemble()
    solver = a.mat.Inverse(inverse="sparsecholesky") if method == "direct" else ng.solvers.CGSolver(
        a.mat, pre.mat, tol=problem.TOLERANCE, maxiter=2000)
    field = ng.GridFunction(space)
    field.vec.FV().NumPy()[:mesh.nv] = problem.INITIAL
    residual = f.vec.CreateVector()
    for _ in range(steps):
        residual.data = f.vec - a.mat * field.vec
        if analysis == "transient":
            residual.data += mass * field.vec
        field.vec.data += solver * residual
    seconds = time.perf_counter() - start
    mean = ng.Integrate(field, mesh) / ng.Integrate(1, mesh)
print(f"ngsolve-{method} {analysis} unknowns={space.ndof} seconds={seconds:.2f} mean={mean:.5f}",
      f"corner_max={field.vec.FV().NumPy()[:mesh.nv].max():.5f}",
      f"iterations={getattr(solver, 'iterations', 0)}")
