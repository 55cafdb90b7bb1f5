"""Polynomials in H as short programs for the compiled loop."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Self

import numba
import numpy as np

from ..arrays import Reals, Wave
from ..operators import Operator
from .layout import Layout, Registers
from .loop import CURRENT, FIRST_SCRATCH, PREVIOUS, REGISTERS, TINY, TOTAL, run
from .reference import NumpyKernel
from .simd import WIDTH

if TYPE_CHECKING:
    from ..hamiltonian import Hamiltonian

WORK_PER_THREAD = 4e6  # doubles times neighbours in one product; less is not worth a hand-over

_FLOORS = np.repeat([TINY, np.inf], WIDTH)
_NO_WEIGHTS = np.empty(0)


def _program(factors: Wave) -> Reals:
    """Lines (out, w, y, Re b, Im b, c, e, f) that take CURRENT through the factors to PREVIOUS."""
    lines, source = [], CURRENT
    for c0, c1, c2 in factors.tolist():
        out, inner, *_ = (n for n in range(FIRST_SCRATCH, REGISTERS) if n != source)
        if c2:
            lines.append([inner, source, source, c2.real, 0, c1.real, 0, 0])
            lines.append([out, inner, source, 1, 0, 0, c0.real, 0])
        else:
            lines.append([out, source, source, c1.real, c1.imag, c0.real, 0, 0])
        source = out
    lines[-1][0] = PREVIOUS
    return np.array(lines, dtype=float)


_JUST_H = _program(np.array([[0, 1, 0]], dtype=complex))


class CompiledKernel(NumpyKernel):
    slowdown = 1.0
    overhead = 50

    def __init__(self, H: Hamiltonian) -> None:
        super().__init__(H)
        self._neighbours = np.concatenate([c[1:] for c in self.couplings])
        self._layouts: dict[type, Layout] = {}
        self._diagonals: dict[type, Reals] = {}

    def with_potential(self, V: Reals) -> Self:
        other = super().with_potential(V)
        other._diagonals = {}
        return other

    def apply(self, psi: Wave) -> Wave:
        dtype = complex if psi.dtype.kind == "c" else float
        return self.execute(_JUST_H, dtype, None, psi, 1, wanted=(CURRENT,))[0]

    def product(self, factors: Wave) -> Operator:
        return _CompiledProduct(self, factors)

    def execute(
        self,
        program: Reals,
        dtype: type,
        previous: Wave | None,
        current: Wave,
        steps: int,
        wanted: tuple[int, ...],
        weights: Wave | None = None,
    ) -> list[Wave]:
        """Run the program `steps` times, and return copies of the wanted registers."""
        if dtype not in self._diagonals:
            if dtype not in self._layouts:
                self._layouts[dtype] = Layout(self.grids, self.r, dtype)
            diagonal = self.V + sum(c[0] for c in self.couplings)
            self._diagonals[dtype] = self._layouts[dtype].spread(diagonal)
        layout = self._layouts[dtype]
        try:
            registers = layout.spare.pop()
        except IndexError:
            registers = Registers(layout)
        waves = registers.waves

        # Each step swaps the two levels, so start such that the last one ends in place.
        first = steps & 1
        waves[CURRENT ^ first][...] = current
        if previous is not None:
            waves[PREVIOUS ^ first][...] = previous
        step_weights = _NO_WEIGHTS
        if weights is not None:
            waves[TOTAL][...] = weights[0] * current
            step_weights = np.ascontiguousarray(weights[1 - first :], dtype=complex).view(float)

        fixed = (registers.memory, self._diagonals[dtype], layout.offsets, self._neighbours)
        work = layout.size * (len(layout.offsets) + 4)
        if work < 2 * WORK_PER_THREAD or numba.config.NUMBA_NUM_THREADS == 1:
            ends = (first, first + steps)
            run(*fixed, layout.ghosts, layout.spans, _FLOORS, program, step_weights, *ends)
        else:
            threads = min(numba.config.NUMBA_NUM_THREADS, int(work / WORK_PER_THREAD))
            _run_shared(fixed, layout, program, step_weights, range(first, first + steps), threads)
        results = [waves[register].copy() for register in wanted]
        layout.spare.append(registers)
        return results


def _run_shared(
    fixed: tuple[Reals, ...],
    layout: Layout,
    program: Reals,
    weights: Reals,
    steps: range,
    threads: int,
) -> None:
    """The same as `run`, with the grid shared among threads that meet after each line."""
    mine, *theirs = np.array_split(layout.spans, threads)
    no_ghosts, no_spans = layout.ghosts[:0], layout.spans[:0]
    with ThreadPoolExecutor(threads - 1) as pool:
        for step in steps:
            for line in program[:, None]:
                task = (_FLOORS, line, weights, step, step + 1)
                run(*fixed, layout.ghosts, no_spans, *task)
                shares = [pool.submit(run, *fixed, no_ghosts, spans, *task) for spans in theirs]
                run(*fixed, no_ghosts, mine, *task)
                for share in shares:
                    share.result()


class _CompiledProduct(Operator):
    def __init__(self, kernel: CompiledKernel, factors: Wave) -> None:
        self._execute = kernel.execute
        self._real = not factors.imag.any()
        self._programs = {0: _program(factors)}

    def _plan(self, sign: int, *arrays: Wave) -> tuple[Reals, type]:
        if sign not in self._programs:
            signed = self._programs[0].copy()
            signed[-1, -1] = sign
            self._programs[sign] = signed
        real = self._real and all(array.dtype.kind != "c" for array in arrays)
        return self._programs[sign], float if real else complex

    def __call__(self, psi: Wave) -> Wave:
        return self._execute(*self._plan(0, psi), None, psi, 1, (CURRENT,))[0]

    def recur(self, sign: int, previous: Wave, current: Wave, steps: int) -> tuple[Wave, Wave]:
        plan = self._plan(sign, previous, current)
        previous, current = self._execute(*plan, previous, current, steps, (PREVIOUS, CURRENT))
        return previous, current

    def series(self, sign: int, previous: Wave, current: Wave, weights: Wave) -> Wave:
        plan = self._plan(sign, previous, current, weights)
        return self._execute(*plan, previous, current, len(weights) - 1, (TOTAL,), weights)[0]
