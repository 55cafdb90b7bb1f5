"""Tables IV to VI and Figure 4: what the paper's oscillating packet costs, up to t = 110π."""

import numpy as np
import pytest

import tdse_edu as tdse
from tdse_edu.solver.series import sine_polynomial

EXACT = tdse.exact.paper_oscillator()
END = 110 * np.pi
TABLE_IV = {  # r: the printed J and seconds
    3: (750, 13.08),
    4: (506, 10.35),
    5: (381, 9.02),
    6: (318, 8.56),
    7: (280, 8.46),
    8: (255, 8.50),
    9: (237, 8.68),
    10: (224, 8.92),
    15: (190, 10.574),
    20: (175, 12.60),
}
SMALLEST_J = {3: 985, 5: 450, 7: 327, 10: 260, 15: 219, 20: 202}
TABLE_VI = {0: 2_000_000, 1: 3800, 2: 880, 3: 364, 5: 298, 10: 120}  # M: the printed π/Δt


def oscillator(J, r, box=40):
    return tdse.Hamiltonian(tdse.Grid(-box, box, J), EXACT.V, r=r)


def error(H, M, steps_per_pi, t=END):
    return tdse.evolve(H, EXACT.psi0, t, dt=np.pi / steps_per_pi, M=M, frames=2).error(EXACT)


def test_the_best_row_of_table_iv_misses_its_printed_error_on_either_box():
    assert error(oscillator(280, 7), 10, 120) == pytest.approx(6.96e-3, abs=5e-6)
    with pytest.warns(tdse.ResolutionWarning):
        assert error(oscillator(280, 7, box=80), 10, 120) == pytest.approx(0.860, abs=5e-4)


def test_a_tighter_box_nearly_gives_the_printed_errors_but_makes_two_steps_unstable():
    printed = [1.79e-3, 1e-3, 1e-3, 9.71e-4, 9.64e-4, 9.58e-4, 9.76e-4, 9.71e-4, 9.30e-4, 9.36e-4]
    grids = [oscillator(J, r, box=30) for r, (J, _) in TABLE_IV.items()]
    found = [tdse.evolve(H, EXACT.psi0, [END], method="eigen").error(EXACT) for H in grids]
    assert found == pytest.approx(printed, rel=0.3)
    for J, r, M, steps_per_pi in [(750, 3, 10, 120), (280, 7, 2, 160)]:
        with pytest.raises(tdse.UnstableError):
            error(oscillator(J, r, box=30), M, steps_per_pi)


@pytest.mark.parametrize(("r", "J"), SMALLEST_J.items())
def test_the_smallest_grid_for_three_digits(r, J):
    coarser, enough = (
        tdse.evolve(oscillator(size, r), EXACT.psi0, [END], method="eigen").error(EXACT)
        for size in (J - 1, J)
    )
    assert enough <= 1e-3 < coarser


def test_the_printed_times_follow_the_terms_in_a_product_and_both_are_least_near_r_7():
    terms = np.array([(2 * r + 1) * (J + 1) for r, (J, _) in TABLE_IV.items()])
    seconds = np.array([seconds for _, seconds in TABLE_IV.values()])
    assert seconds / seconds[4] == pytest.approx(terms / terms[4], rel=0.25)
    assert min(SMALLEST_J, key=lambda r: (2 * r + 1) * (SMALLEST_J[r] + 1)) == 7


@pytest.mark.parametrize("M", [3, 5, 7])
def test_in_table_v_the_error_stands_still_from_m_3_on(M):
    assert error(oscillator(280, 7), M, 120) == pytest.approx(6.96e-3, abs=5e-6)


def test_its_row_for_m_4_survives_because_no_level_falls_in_the_unstable_window():
    H, dt = oscillator(280, 7), np.pi / 120
    assert dt > tdse.max_dt(H, M=4)
    assert abs(sine_polynomial(4)(np.linalg.eigvalsh(H.matrix().toarray()) * dt)).max() < 1
    with pytest.warns(tdse.NormWarning, match="The norm still holds"):  # it goes by the reach alone
        run = tdse.evolve(H, EXACT.psi0, END, dt=dt, M=4, frames=2, allow_unstable=True)
    assert run.error(EXACT) == pytest.approx(6.96e-3, abs=5e-6)


@pytest.mark.parametrize("M", [2, 3, 5, 10])
def test_the_steps_of_table_vi_are_unstable_from_m_2_on(M):
    with pytest.raises(tdse.UnstableError):
        error(oscillator(1600, 20, box=80), M, TABLE_VI[M])


def test_those_for_m_0_and_1_are_stable():
    H = oscillator(1600, 20, box=80)
    assert [M for M, N in TABLE_VI.items() if np.pi / N < tdse.max_dt(H, M)] == [0, 1]


def test_a_run_at_a_step_of_table_vi_does_blow_up():
    H = oscillator(1600, 20, box=80)
    with pytest.warns(tdse.AccuracyWarning):
        assert tdse.evolve(H, EXACT.psi0, np.pi, dt=np.pi / 364, M=3, allow_unstable=True).blew_up
    assert error(H, 3, 450, t=np.pi) < 1e-11
