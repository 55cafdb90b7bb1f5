import numpy as np
import pytest
from scipy.special import eval_hermite

from tdse_edu import Grid, Hamiltonian, evolve, exact, packet

x = np.linspace(-30, 30, 241)
UNITS = {"hbar": 0.7, "mass": 1.9}


@pytest.mark.parametrize("t", [0, 0.4, np.pi / 1.3, 11.0])
@pytest.mark.parametrize(
    "solution",
    [
        exact.free(0.8, 1.5, -2, **UNITS),
        exact.hermite_gaussian(3, 0.8, 1.5, -2, t0=4, **UNITS),
        exact.oscillator(3, 0.8, 1.5, -2, omega=1.3, **UNITS),
    ],
)
def test_each_solves_the_schroedinger_equation(solution, t):
    h, hbar, mass = 1e-4, UNITS["hbar"], UNITS["mass"]
    psi = solution(x, t)
    rate = (solution(x, t + h / 10) - solution(x, t - h / 10)) / (h / 5)
    curvature = (solution(x + h, t) - 2 * psi + solution(x - h, t)) / h**2
    H_psi = -(hbar**2) / (2 * mass) * curvature + solution.V(x) * psi
    np.testing.assert_allclose(1j * hbar * rate, H_psi, atol=1e-5)
    np.testing.assert_allclose(solution(x, 0), solution.psi0(x), atol=1e-14)


def test_a_packet_is_narrowest_at_t0():
    psi = exact.hermite_gaussian(2, 0.4, 3, 1, t0=10)(x, 10)
    np.testing.assert_allclose(psi, packet(2, 0.4, 3, 1)(x), atol=1e-14)


@pytest.mark.parametrize("t", [3.0, 20.0, 47.0])
def test_the_oscillator_is_the_papers_formula_up_to_a_constant_phase(t):
    a2, b2, k, A, n = 0.2, 0.8, 1, 10, 4
    c, s = np.cos(a2 * t), np.sin(a2 * t)
    f = a2**2 * c**2 + b2**2 * s**2
    xi = np.sqrt(b2 / f) * (a2 * (x - A * c) - k * s)
    phase = a2 * ((b2**2 - a2**2) * x**2 - k**2 + b2**2 * A**2) * s * c
    phase += 2 * (a2**2 * k * x * c + b2**2 * A * (k * s - a2 * x) * s)
    theta = np.arctan2(b2 * s, a2 * c) + 2 * np.pi * np.floor((a2 * t + np.pi) / (2 * np.pi))
    printed = np.sqrt(a2 * np.sqrt(b2 / f / np.pi) / (2**n * 24)) * eval_hermite(n, xi)
    printed = printed * np.exp(-(xi**2) / 2 + 1j * (phase / (2 * f) - (n + 0.5) * theta))
    ours = exact.paper_oscillator()(x, t)
    np.testing.assert_allclose(ours * np.exp(1j * k * A), printed, atol=1e-12)


@pytest.mark.parametrize(
    ("V", "boundary"),
    [(None, "open"), (-2, "open"), ("0.3(x - 1)² - 2", "open"), ("x²", "wall"), ("x²", "periodic")],
)
def test_known_agrees_with_the_solver(V, boundary):
    H = Hamiltonian(Grid(-16, 16, J=640, boundary=boundary), V, **UNITS)
    psi0 = packet(2, 1.1, 1, -2)
    assert evolve(H, psi0, t=2, frames=2).error(exact.known(H, psi0)) < 1e-8


@pytest.mark.parametrize(
    ("boundary", "options"),
    [
        ("open", {"V": "x"}),
        ("open", {"V": "-x²"}),
        ("open", {"V": "x² + 1e-6 exp(-(x - 3)²)"}),
        ("open", {"V": "x²", "drive": "x t"}),
        ("open", {"absorber": 3}),
        ("wall", {}),
        ("periodic", {}),
        ("wall", {"V": "0.01x²"}),
    ],
)
def test_known_declines_other_problems(boundary, options):
    H = Hamiltonian(Grid(-10, 10, J=100, boundary=boundary), **options)
    assert exact.known(H, packet()) is None


def test_known_needs_a_packet_and_one_dimension():
    grid = Grid(-10, 10, J=50)
    assert exact.known(Hamiltonian(grid), packet()(grid.x)) is None
    assert exact.known(Hamiltonian((grid, grid)), packet()) is None
