"""Scattering from the Pöschl-Teller barrier (Figs. 8 to 10): ħ = 2m = 1, V₀ = 10 and μ = 2."""

from functools import partial

import pytest

import tdse_edu as tdse
from tdse_edu.physics.scattering import packet_average, poschl_teller_transmission

T = partial(poschl_teller_transmission, mass=0.5)
SHAPES = [(0, 0.4), (2, 0.4), (0, 0.1)]  # n and α
TABLE = {  # k: the plane wave, then each shape
    2: (0.041269, 0.056781, 0.123525, 0.042174),
    2.5: (0.171969, 0.203941, 0.298459, 0.174255),
    3.5: (0.827869, 0.795897, 0.701380, 0.825584),
}


def transmitted(psi0, t, reach):
    grid = tdse.Grid(-reach, reach, J=16 * reach)
    H = tdse.Hamiltonian(grid, tdse.potentials.poschl_teller(), r=12, mass=0.5)
    return tdse.evolve(H, psi0, t=t, frames=2).probability(0, reach)[-1]


@pytest.mark.parametrize("k", TABLE)
def test_plane_waves_and_their_averages(k):
    averages = [packet_average(T, tdse.packet(n, alpha, k)) for n, alpha in SHAPES]
    assert [T(k), *averages] == pytest.approx(TABLE[k], abs=5e-7)


@pytest.mark.slow
@pytest.mark.parametrize("k", TABLE)
@pytest.mark.parametrize("shape", range(3))
def test_a_run_gives_the_average(k, shape):
    n, alpha = SHAPES[shape]
    psi0 = tdse.packet(n, alpha, k, x0=-7 / alpha)
    t = 7 / alpha / max(k - 4 * alpha, 0.5)  # by now even the slow waves have crossed
    found = transmitted(psi0, t, reach=round(2 * (k + 6 * alpha) * t))
    assert found == pytest.approx(TABLE[k][1 + shape], abs=5e-7)
    assert found == pytest.approx(packet_average(T, psi0), abs=1e-8)


@pytest.mark.parametrize(("n", "alpha"), SHAPES)
def test_at_the_papers_k_every_packet_gives_the_same(n, alpha):
    assert packet_average(T, tdse.packet(n, alpha, 3)) == pytest.approx(0.4999193, abs=5e-8)


@pytest.mark.slow
def test_the_run_of_figures_8_and_9():
    H = tdse.Hamiltonian(tdse.Grid(-300, 300, J=8000), tdse.potentials.poschl_teller(), mass=0.5)
    psi0 = tdse.exact.hermite_gaussian(2, 0.4, 3, t0=10, mass=0.5).psi0
    run = tdse.evolve(H, psi0, t=30, dt=0.0025, M=3, frames=2)  # M = 14 costs four times as much
    assert run.probability(0, 300)[-1] == pytest.approx(0.4999193, abs=5e-8)
