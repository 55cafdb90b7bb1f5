"""How time and memory grow with the grid and the steps. Each run has a process of its own."""

import math
import os

from .timing import duration, in_new_process, table

CODE = """
import json, math, time, tracemalloc
import numpy as np
import tdse_edu as tdse

shape, steps, frames = {}, {}, {}
H = tdse.Hamiltonian([tdse.Grid(-n / 8, n / 8, n - 1) for n in shape], r=10)
psi0 = np.exp(-sum(x**2 for x in np.ix_(*H.axes)) / 2)
run = lambda steps: tdse.evolve(H, psi0, steps * 1e-3, dt=1e-3, M=3, frames=frames)
tdse.Hamiltonian(tdse.Grid(0, 1, 50)) @ np.ones(51)  # loads the kernel
tracemalloc.start()
run(steps)
peak = tracemalloc.get_traced_memory()[1]
tracemalloc.stop()
best = math.inf
for _ in range(2):
    start = time.perf_counter()
    run(steps)
    best = min(best, time.perf_counter() - start)
print(json.dumps([best, peak]))
"""
# (shape, steps, frames)
RUNS = [
    ((10**3,), 300, 2),
    ((10**4,), 300, 2),
    ((10**5,), 300, 2),
    ((10**6,), 300, 2),
    ((10**4,), 3_000, 2),
    ((10**4,), 30_000, 2),
    ((10**4,), 3_000, 200),
    ((324, 324), 100, 2),
    ((1024, 1024), 100, 2),
    ((60, 60, 60), 30, 2),
    ((128, 128, 128), 30, 2),
]


def main() -> None:
    cores, rows = str(os.cpu_count()), []
    for shape, steps, frames in RUNS:
        code = CODE.format(shape, steps, frames)
        (alone, peak), (shared, _) = (
            in_new_process(code, NUMBA_NUM_THREADS=n) for n in ("1", cores)
        )
        each = f"{1e9 * alone / steps / math.prod(shape):.0f} ns"
        run = [" × ".join(f"{n:,}" for n in shape), f"{steps:,}", frames]
        rows.append(
            [*run, duration(alone), each, f"{peak / 1e6:,.1f} MB", f"{alone / shared:.2f}×"]
        )
    header = ["Points", "Steps", "Frames", "Time", "A point and step", "Peak memory"]
    table([*header, f"Speed on {cores} cores"], rows)
