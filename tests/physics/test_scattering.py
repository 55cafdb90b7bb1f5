import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import erfc

from tdse_edu import packet
from tdse_edu.physics.scattering import packet_average, poschl_teller_transmission


@pytest.mark.parametrize(("V0", "k"), [(10, 3), (10, 8), (0.05, 0.3), (-2, 0.5), (0, 1)])
def test_transmission_matches_an_integration_of_the_stationary_equation(V0, k):
    mu, hbar, mass = 1.5, 0.8, 1.3
    rates = lambda x, y: [y[1], (2 * mass * V0 / (hbar * np.cosh(mu * x)) ** 2 - k**2) * y[0]]
    u, slope = solve_ivp(rates, (10, -10), [1, 1j * k], "DOP853", rtol=1e-10, atol=1e-12).y[:, -1]
    incoming = (u + slope / (1j * k)) / 2
    T = poschl_teller_transmission(k, V0, mu, hbar=hbar, mass=mass)
    assert T * abs(incoming) ** 2 == pytest.approx(1, rel=1e-7)


def test_special_wells_reflect_nothing():
    assert poschl_teller_transmission([0.01, 1, 5], V0=-3, mu=1) == pytest.approx(1, abs=1e-14)


def test_a_wide_barrier_is_classical_and_nothing_overflows():
    T = poschl_teller_transmission([0, 1.9, 2.1, 1e6], V0=2, mu=1e-3)
    assert pytest.approx([0, 0, 1, 1], abs=1e-14) == T


@pytest.mark.parametrize("k", [-20, -0.5, 0.5, 20])
def test_only_the_part_that_moves_right_counts(k):
    assert packet_average(np.ones_like, packet(k=k)) == pytest.approx(erfc(-k) / 2, abs=1e-10)
