"""Table III, the reach of each sine polynomial, and the unstable windows beyond it."""

import numpy as np
import pytest

import tdse_edu as tdse
from tdse_edu.solver.series import sine_polynomial
from tdse_edu.solver.stencils import largest_eigenvalue

REACH = {0: 1, 1: 2.8473, 2: 1.4913, 3: 3.7927, 4: 1.5682, 5: 4.4365, 6: 6.4218, 7: 4.6764}
REACH |= {8: 7.2652, 10: 7.7189, 13: 10.6433, 14: 7.8529, 15: 10.9326, 20: 14.1088, 30: 20.4148}
S_OF_R = {1: 4, 2: 5.3333, 3: 6.0444, 4: 6.5016, 5: 6.8267, 10: 7.6736, 20: 8.3007, 30: 8.5841}
TABLE_III = {  # M: the printed Δt/Δx², for each r above
    0: [0.50, 0.37, 0.33, 0.30, 0.29, 0.26, 0.24, 0.23],
    1: [1.42, 1.06, 0.93, 0.87, 0.83, 0.74, 0.68, 0.65],
    5: [2.21, 1.66, 1.46, 1.36, 1.29, 1.15, 1.06, 1.03],
    10: [3.85, 2.89, 2.55, 2.37, 2.26, 2.01, 1.85, 1.79],
    15: [5.46, 5.04, 4.44, 4.07, 3.20, 3.02, 3.05, 3.13],
}
CORRECTED = [5.466, 4.100, 3.617, 3.363, 3.203, 2.849, 2.634, 2.547]  # M = 15


def free(r):
    """Δx = 1, so that Δt is the table's ratio."""
    return tdse.Hamiltonian(tdse.Grid(-200, 200, J=400, boundary="periodic"), r=r)


def column(M):
    return [tdse.max_dt(free(r), M) for r in S_OF_R]


def first_window(M):
    """Where |S| first exceeds 1, where it returns, its overshoot there, and its next exit."""
    b = np.arange(0, 14, 2e-4)
    excess = abs(sine_polynomial(M)(b)) - 1
    start, stop, end = np.flatnonzero(np.diff(excess > 1e-9))[:3]
    return b[start], b[stop], excess[start:stop].max(), b[end]


@pytest.mark.parametrize("M", REACH)
def test_the_reach(M):
    assert tdse.stability_limit(M) == pytest.approx(REACH[M], abs=5e-5)


@pytest.mark.parametrize("r", S_OF_R)
def test_the_largest_kinetic_energy(r):
    sawtooth = (-1.0) ** np.arange(400)
    assert 2 * (free(r) @ sawtooth) / sawtooth == pytest.approx(S_OF_R[r], abs=5e-5)
    assert largest_eigenvalue(r) == pytest.approx(S_OF_R[r], abs=5e-5)


@pytest.mark.parametrize("M", [0, 1, 5, 10])
def test_four_columns_hold_as_printed(M):
    assert column(M) == pytest.approx(TABLE_III[M], abs=0.015)


def test_the_last_column_as_corrected():
    assert column(15) == pytest.approx(CORRECTED, abs=5e-4)


def test_six_printed_entries_lie_between_a_window_and_the_last_exit():
    start, stop, _, end = first_window(15)
    assert [start, stop, end] == pytest.approx([10.933, 11.073, 13.452], abs=1e-3)
    allowed = np.array(TABLE_III[15]) * list(S_OF_R.values()) / 2
    assert [r for r, b in zip(S_OF_R, allowed) if b < start] == [1, 5]
    assert [r for r, b in zip(S_OF_R, allowed) if stop < b < end] == [2, 3, 4, 10, 20, 30]


@pytest.mark.parametrize(("r", "printed", "corrected"), [(2, 5.04, 4.099), (30, 3.13, 2.546)])
def test_a_run_blows_up_at_the_printed_ratio_but_not_at_the_corrected(r, printed, corrected):
    def run(dt):
        psi0 = tdse.packet(alpha=0.15)
        return tdse.evolve(free(r), psi0, 1500 * dt, dt=dt, M=15, frames=2, allow_unstable=True)

    assert run(corrected).norm[-1] == pytest.approx(1, abs=1e-10)
    with pytest.warns(tdse.NormWarning):
        assert run(printed).blew_up


def test_the_weak_window_of_m_4():
    _, _, overshoot, end = first_window(4)
    assert overshoot == pytest.approx(3.5e-6, abs=5e-8)
    assert end == pytest.approx(5.27, abs=5e-3)


def test_the_weak_window_of_m_14():
    _, _, overshoot, end = first_window(14)
    assert 1e-9 < overshoot < 1e-6
    assert end == pytest.approx(12.50, abs=5e-3)
