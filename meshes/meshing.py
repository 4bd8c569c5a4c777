"""What the mesh scripts share. They need gmsh 4.15."""

import gzip
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import gmsh

model, occ = gmsh.model, gmsh.model.occ


@contextmanager
def writing(name: str, **options: float) -> Iterator[None]:
    """Saves the mesh that the block makes as NAME.msh.gz. The options are gmsh's Mesh.* options."""
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Verbosity", 1)
    for key, value in {"Binary": 1, **options}.items():
        gmsh.option.setNumber(f"Mesh.{key}", value)
    yield
    path = Path(__file__).parent / f"{name}.msh"
    gmsh.write(str(path))
    path.with_suffix(".msh.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))
    path.unlink()
    print(f"{name}: {len(model.mesh.getNodes()[0])} nodes")
    gmsh.finalize()


def within(dimension: int, **ranges: float | tuple[float, float]) -> list[int]:
    """The entities that lie in a plane (x=0) or between planes (x=(0, 5))."""
    occ.synchronize()
    given = (ranges.get(axis, (-1e9, 1e9)) for axis in "xyz")
    spans = [span if isinstance(span, tuple) else (span, span) for span in given]
    box = [span[0] - 1e-4 for span in spans] + [span[1] + 1e-4 for span in spans]
    return [tag for _, tag in model.getEntitiesInBoundingBox(*box, dimension)]


def groups(dimension: int, **named: list[int]) -> None:
    occ.synchronize()
    for name, tags in named.items():
        model.addPhysicalGroup(dimension, tags, name=name)
