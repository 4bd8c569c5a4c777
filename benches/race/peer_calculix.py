#!/usr/bin/env python3
"""CalculiX on the benchmark spindle, steady: peer_calculix.py ORDER2_MESH [SOLVER]

Needs Debian's calculix-ccx. The clock covers the whole ccx process: its deck in, its result out.
"""
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import meshio
import numpy as np
import problem

FACES = ((0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0))  # F1 to F4 of a tetrahedron

mesh = meshio.read(sys.argv[1], file_format="gmsh")
solver = sys.argv[2] if len(sys.argv) > 2 else "ITERATIVE CHOLESKY"
blocks = list(zip(mesh.cells, mesh.cell_data["gmsh:physical"]))
film_of = {tuple(sorted(nodes)): tags[0] for cells, tags in blocks if cells.type == "triangle6"
           for nodes in cells.data[:, :3].tolist()}

deck = ["*NODE,NSET=NALL"]
deck += [f"{i},{x:.12e},{y:.12e},{z:.12e}" for i, (x, y, z) in enumerate(mesh.points, 1)]
films, number = [], 0
for cells, tags in blocks:
    if cells.type != "tetra10":
        continue
    deck.append(f"*ELEMENT,TYPE=C3D10,ELSET=P{tags[0]}")
    for nodes in cells.data.tolist():
        number += 1
        deck.append(f"{number}," + ",".join(str(n + 1) for n in nodes))
        for side, corners in enumerate(FACES, 1):
            if tag := film_of.get(tuple(sorted(nodes[c] for c in corners))):
                h, fluid = problem.FILMS[tag]
                films.append(f"{number},F{side},{fluid},{h}")
for tag, (k, _, _) in problem.PARTS.items():
    deck += [f"*MATERIAL,NAME=M{tag}", "*CONDUCTIVITY", f"{k}",
             f"*SOLID SECTION,ELSET=P{tag},MATERIAL=M{tag}"]
deck += ["*INITIAL CONDITIONS,TYPE=TEMPERATURE", f"NALL,{problem.INITIAL}", "*STEP",
         f"*HEAT TRANSFER,STEADY STATE,SOLVER={solver}", "1.,1.", "*FILM", *films, "*DFLUX"]
deck += [f"P{tag},BF,{q}" for tag, (_, _, q) in problem.PARTS.items() if q]
deck += ["*NODE PRINT,NSET=NALL", "NT", "*END STEP", ""]

with tempfile.TemporaryDirectory() as folder:
    Path(folder, "job.inp").write_text("\n".join(deck))
    start = time.perf_counter()
    subprocess.run(["ccx", "job"], cwd=folder, check=True, stdout=subprocess.DEVNULL,
                   env={**os.environ, "OMP_NUM_THREADS": str(os.cpu_count())})
    seconds = time.perf_counter() - start
    field = np.loadtxt(Path(folder, "job.dat"), skiprows=3)[:, 1]
print(f"calculix steady unknowns={len(field)} seconds={seconds:.2f} max={field.max():.5f}")
