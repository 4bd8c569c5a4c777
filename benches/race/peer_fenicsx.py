#!/usr/bin/python3
"""FEniCSx with hypre on the benchmark spindle: mpirun -n 2 peer_fenicsx.py MESH steady|transient

Needs Debian's python3-dolfinx and the mesh cache that problem.load writes. The clock runs from
the partitioned mesh in memory to the last solution; form compilation is left out too.
"""
import logging
import sys
import time

import numpy as np
import problem
import ufl
from dolfinx import cpp, fem
from dolfinx import mesh as meshes
from mpi4py import MPI
from petsc4py import PETSc

logging.disable(logging.INFO)  # the form compiler is chatty
path, analysis = sys.argv[1:]
world = MPI.COMM_WORLD
points, tets, tet_tags, tris, tri_tags = (
    np.ascontiguousarray(a if world.rank == 0 else a[:0]) for a in problem.load(path))
domain = ufl.Mesh(ufl.VectorElement("Lagrange", "tetrahedron", 1))
mesh = meshes.create_mesh(world, tets, points, domain)
mesh.topology.create_connectivity(2, 3)


def tagged(dim, cells, tags):
    cells, tags = cpp.io.distribute_entity_data(mesh._mesh, dim, cells, tags.astype(np.int32))
    mesh.topology.create_connectivity(dim, 0)
    return meshes.meshtags_from_entities(mesh, dim, cpp.graph.AdjacencyList_int32(cells), tags)


parts = tagged(3, tets, tet_tags)
ds = ufl.Measure("ds", mesh, subdomain_data=tagged(2, tris, tri_tags))
dx = ufl.dx(mesh)
k, capacity, heating = (fem.Function(fem.FunctionSpace(mesh, ("DG", 0))) for _ in range(3))
for i, coefficient in enumerate((k, capacity, heating)):
    coefficient.x.array[parts.indices] = [problem.PARTS[t][i] for t in parts.values]
    coefficient.x.scatter_forward()

start = time.perf_counter()
space = fem.FunctionSpace(mesh, ("Lagrange", 2))
seconds = time.perf_counter() - start
u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
storage = capacity * (problem.STEPS / problem.END_TIME) * u * v * dx
a = k * ufl.dot(ufl.grad(u), ufl.grad(v)) * dx
f = heating * v * dx
for tag, (h, fluid) in problem.FILMS.items():
    a += h * u * v * ds(tag)
    f += h * fluid * v * ds(tag)
transient = analysis == "transient"
a, f, storage = fem.form(a + storage if transient else a), fem.form(f), fem.form(storage)

world.barrier()
start = time.perf_counter()
matrix = fem.petsc.assemble_matrix(a)
matrix.assemble()
load = fem.petsc.assemble_vector(f)
load.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
if transient:
    mass = fem.petsc.assemble_matrix(storage)
    mass.assemble()
options = PETSc.Options()
for name, value in {
    "ksp_type": "cg", "ksp_rtol": problem.TOLERANCE, "ksp_initial_guess_nonzero": True,
    "ksp_norm_type": "unpreconditioned",
    "pc_type": "hypre", "pc_hypre_boomeramg_strong_threshold": 0.5,
    "pc_hypre_boomeramg_coarsen_type": "HMIS", "pc_hypre_boomeramg_interp_type": "ext+i",
    "pc_hypre_boomeramg_P_max": 4, "pc_hypre_boomeramg_agg_nl": 1,
    **({"ksp_guess_type": "fischer", "ksp_guess_fischer_model": "2,20"} if transient else {}),
}.items():
    if not options.hasName(name):  # PETSC_OPTIONS wins, for tuning
        options[name] = value
solver = PETSc.KSP().create(world)
solver.setOperators(matrix)
solver.setFromOptions()
field = fem.Function(space)
field.x.array[:] = problem.INITIAL
right, iterations = load.copy(), 0
for _ in range(problem.STEPS if transient else 1):
    if transient:
        mass.multAdd(field.vector, load, right)
    solver.solve(right, field.vector)
    iterations += solver.its
seconds += time.perf_counter() - start

field.x.scatter_forward()
total, volume = (world.allreduce(fem.assemble_scalar(fem.form(g * dx))) for g in (field, 1.0))
highest = field.vector.max()[1]
if world.rank == 0:
    print(f"fenicsx-hypre {analysis} unknowns={matrix.size[0]} seconds={seconds:.2f}",
          f"mean={total / volume:.5f} max={highest:.5f} iterations={iterations}")
