#!/usr/bin/env python3
"""Times the product beside FEniCSx with hypre, in turn, and prints the ratios. Run `setup` first."""
import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
CACHE = Path.home() / ".cache/tribotherm-bench"
RANKS = len(os.sched_getaffinity(0))
ANSWERS = {  # mean and maximum, degC
    ("small", "steady"): (38.82734, 88.34288), ("small", "transient"): (38.76983, 88.29358),
    ("large", "steady"): (38.88247, 88.36103), ("large", "transient"): (38.82282, 88.31058),
}
AGREEMENT = 3e-4  # K


def measure(command, **environment):
    """Returns standard output, wall seconds and the peak gigabytes of the largest process."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env={**os.environ, **environment})
    output = child.stdout.read()
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{command[0]} failed")
    return output, time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9


def peer(folder, analysis):
    output, whole, memory = measure(
        ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader",
         "--mca", "oob_tcp_if_include", "lo", "-n", str(RANKS), "/usr/bin/python3", "-B",
         HERE / "peer_fenicsx.py", folder / "spindle.msh", analysis], OMP_NUM_THREADS="1")
    said = {key: float(value) for key, value in re.findall(r"(\w+)=(\S+)", output)}
    return (said["seconds"], whole, memory * RANKS), (said["mean"], said["max"])


def product(binary, folder, analysis, method="fem"):
    case = shutil.copyfile(HERE / f"{analysis}.yaml", folder / f"{analysis}.yaml")
    shutil.rmtree(folder / "results", ignore_errors=True)
    _, whole, memory = measure([binary, "run", case, "--quiet", "--method", method])
    summary = json.loads((folder / "results/summary.json").read_text())
    model = summary["model"]
    return (summary["seconds"]["solve"], whole, memory), (model["mean_degC"], model["max_degC"])


def compare_methods(binary, folder, analysis, rounds):
    """Finite volumes have another discretisation error, so their answer is only printed."""
    runs = [[product(binary, folder, analysis, method) for method in ("fem", "fvm")] for _ in range(rounds)]
    (fem, fem_answer), (fvm, fvm_answer) = (min(own) for own in zip(*runs))
    print(f"fem solve {fem[0]:.2f} s, mean and maximum {fem_answer}")
    print(f"fvm solve {fvm[0]:.2f} s, mean and maximum {fvm_answer}")
    print(f"finite volumes take {fvm[0] / fem[0]:.1f} times as long")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("mesh", choices=("small", "large"))
    parser.add_argument("analysis", choices=("steady", "transient"))
    parser.add_argument("--rounds", type=int, default=2, help="each side's best round counts")
    parser.add_argument("--at-least", type=float, nargs=3, default=(0, 0, 0),
                        metavar=("SOLVE", "WHOLE", "MEMORY"), help="exit 1 below these ratios")
    parser.add_argument("--methods", action="store_true", help="time finite volumes beside finite elements instead")
    args = parser.parse_args()
    folder, wanted = CACHE / args.mesh, ANSWERS[args.mesh, args.analysis]
    if not (folder / "spindle.msh.npz").exists():
        sys.exit(f"no {args.mesh} mesh yet: run setup")
    if args.methods:
        return compare_methods(args.binary.resolve(), folder, args.analysis, args.rounds)

    sides = {"product": lambda: product(args.binary.resolve(), folder, args.analysis),
             "peer": lambda: peer(folder, args.analysis)}
    best = {}
    for _ in range(args.rounds):
        for name, solve in sides.items():
            costs, answer = solve()
            if not all(abs(a - w) <= AGREEMENT for a, w in zip(answer, wanted)):
                sys.exit(f"{name} found mean and maximum {answer}, not {wanted}")
            best[name] = [min(pair) for pair in zip(costs, best.get(name, costs))]
    for name, (solve, whole, memory) in best.items():
        print(f"{name:8} solve {solve:6.2f} s   whole {whole:6.2f} s   memory {memory:5.2f} GB")
    ratios = [theirs / ours for theirs, ours in zip(best["peer"], best["product"])]
    print("{} {}: solve {:.1f}x, whole {:.1f}x, memory {:.1f}x".format(args.mesh, args.analysis, *ratios))
    return int(any(ratio < least for ratio, least in zip(ratios, args.at_least)))


if __name__ == "__main__":
    sys.exit(main())
