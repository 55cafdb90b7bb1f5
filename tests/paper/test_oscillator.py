"""The paper's Figure 3: its pulsating packet on [−80, 80], with J = 1600, at t = 110π."""

from math import comb

import numpy as np
import pytest

import tdse_edu as tdse

EXACT = tdse.exact.paper_oscillator()
GRID = tdse.Grid(-80, 80, J=1600)
OMEGA, END = 0.2, 110 * np.pi


def error(r, mass=1):
    """After whole periods the exact state is ±ψ(0), so this needs no closed form."""
    H = tdse.Hamiltonian(GRID, EXACT.V, r=r, mass=mass)
    run = tdse.evolve(H, EXACT.psi0, END, dt=np.pi / 450, M=3, frames=2)
    return run.error(-EXACT.psi0(GRID.x))


def error_from_level_shifts(r):
    """First-order perturbation theory in the stencil's error, summed with no cancellation."""
    states = np.array([tdse.packet(n, OMEGA**0.5)(GRID.x).real for n in range(150)])
    shares = abs(states @ EXACT.psi0(GRID.x) * GRID.dx) ** 2
    # An eigenstate's momenta p = mωx are distributed as its positions are.
    chord = 2 * np.sin(OMEGA * GRID.x * GRID.dx / 2)
    missing = sum(chord ** (2 * m) / (m**2 * comb(2 * m, m)) for m in range(r + 1, r + 40))
    shifts = states**2 @ missing / GRID.dx
    return END * np.sqrt(shares @ shifts**2)


@pytest.mark.slow
def test_at_r_5_the_error_is_the_stencils():
    assert error(r=5) == pytest.approx(3.56e-6, abs=5e-9)
    assert error_from_level_shifts(r=5) == pytest.approx(3.56e-6, abs=5e-9)


@pytest.mark.slow
def test_at_r_10_the_error_is_near_rounding():
    assert error_from_level_shifts(r=10) < 1e-12
    assert error(r=10) < 2e-11


@pytest.mark.slow
def test_taking_dx_from_two_grid_points_would_cost_a_factor_of_thirty():
    """x[1] − x[0] is off by 6 parts in 10¹⁴ here, which acts as a change of the mass."""
    rounded = (-80 + 0.1) - -80
    assert error(r=10, mass=(rounded / 0.1) ** 2) == pytest.approx(1.04e-10, rel=0.1)


@pytest.mark.parametrize("stiffer", [0.5, 3, 4])
def test_the_width_pulsates_at_twice_omega_whatever_beta_is(stiffer):
    H = tdse.Hamiltonian(tdse.Grid(-56, 56, J=640), EXACT.V)
    psi0 = tdse.packet(n=4, alpha=(stiffer * OMEGA) ** 0.5, k=1, x0=10)
    run = tdse.evolve(H, psi0, 2 * np.pi / OMEGA, frames=41)
    variance = run.density @ run.x**2 * H.dV - run.mean_x**2
    narrow, wide = 4.5 / (stiffer * OMEGA), 4.5 * stiffer / OMEGA
    expected = (narrow + wide + (narrow - wide) * np.cos(2 * OMEGA * run.t)) / 2
    np.testing.assert_allclose(variance, expected, rtol=1e-5)
