#!/usr/bin/env python3
"""Times curved cells, coupled physics and expansion beside the linear steady solve of the large
spindle, and a cube of ten million unknowns beside one of a million. Run `setup real` first."""
import argparse
import json
import re
from pathlib import Path

from race import CACHE, HERE, measure

STEADY, COUPLED = ((HERE / name).read_text() for name in ("steady.yaml", "coupled.yaml"))
ELASTIC = ", youngs_modulus: 200 GPa, poisson_ratio: 0.3, expansion: 1.2e-5}"
CUBE = """mesh: {file: cube_CELLS.msh, unit: m}
materials: {steel: {conductivity: 45}}
parts: {cube: steel}
sources: {cube: {power: 1 kW}}
boundaries: {bottom: {convection: {coefficient: 2500, to: 20 degC}}}
solver: {tolerance: 1.0e-6}
"""
CASES = {  # each with the case that it is measured against
    "curved": (STEADY.replace("spindle.msh", "curved.msh"), STEADY),
    "coupled": (COUPLED, STEADY),
    "warm_up": (COUPLED + "analysis: {transient: {duration: 3000 s}}\noutput: {times: [3000 s]}\n", STEADY),
    "expansion": (re.sub(r"(specific_heat: \d+)}", rf"\1{ELASTIC}", STEADY)
                  + "expansion: {reference: 20 degC}\nprobes: {nose: [15 mm, 0, -40 mm]}\n", STEADY),
    "growth": (CUBE.replace("CELLS", "107"), CUBE.replace("CELLS", "50")),
}


def solve(binary, text):
    """Returns the seconds of the solve, the gigabytes and the unknowns."""
    case = CACHE / "large/real_case.yaml"
    case.write_text(text)
    memory = measure([binary, "run", case, "--quiet"])[2]
    summary = json.loads((case.parent / "results/summary.json").read_text())
    return summary["seconds"]["solve"], memory, summary["unknowns"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("cases", nargs="+", choices=CASES)
    parser.add_argument("--rounds", type=int, default=2, help="each side's best round counts")
    args = parser.parse_args()
    for name in args.cases:
        rounds = [[solve(args.binary.resolve(), text) for text in CASES[name]] for _ in range(args.rounds)]
        own, base = (min(side) for side in zip(*rounds))
        time, memory, size = (a / b for a, b in zip(own, base))
        print(f"{name}: {own[0]:.1f} s and {own[1]:.2f} GB beside {base[0]:.1f} s and {base[1]:.2f} GB; "
              f"per unknown {time / size:.2f} times the time and {memory / size:.2f} times the memory")


if __name__ == "__main__":
    main()
