"""Formulas that cannot be followed to the letter, each tried as printed and as corrected."""

from math import factorial

import numpy as np
import pytest
from scipy.special import eval_hermite

import tdse_edu as tdse
from tdse_edu.solver.series import sine_polynomial


def test_the_pseudocode_with_its_two_minus_signs_negates_the_kinetic_energy():
    grid, c = tdse.Grid(-10, 10, J=100), tdse.stencil(4)
    psi = tdse.packet(k=1)(grid.x)
    running_sum = -np.convolve(psi, np.r_[c[:0:-1], c], "same")
    as_printed = -running_sum / (2 * grid.dx**2)
    np.testing.assert_allclose(as_printed, -(tdse.Hamiltonian(grid, r=4) @ psi), atol=1e-13)


@pytest.mark.parametrize("r", [1, 4, 20])
def test_the_formula_for_b_lacks_a_factor_of_four(r):
    grid, k = tdse.Grid(0, 2 * np.pi, J=64, boundary="periodic"), 11
    wave = np.exp(1j * k * grid.x)
    sines = np.sin(k * np.arange(r + 1) * grid.dx / 2)
    as_printed = tdse.stencil(r) @ sines**2 / (2 * grid.dx**2)
    np.testing.assert_allclose(tdse.Hamiltonian(grid, r=r) @ wave, 4 * as_printed * wave)


@pytest.mark.parametrize("r", [1, 5, 20])
def test_the_closed_form_of_the_weights(r):
    weights = [
        2 * (-1) ** (l + 1) * factorial(r) ** 2 / (l**2 * factorial(r - l) * factorial(r + l))
        for l in range(1, r + 1)
    ]
    assert tdse.stencil(r)[1:] == pytest.approx(weights, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("angle", "right"),
    [
        (lambda X, Y: np.unwrap(np.arctan2(Y, X)), True),
        (lambda X, Y: np.arctan2(Y, X), False),
        (lambda X, Y: np.unwrap(np.arctan2(X, Y)), False),
    ],
    ids=["unwrapped", "wrapped", "swapped"],
)
def test_the_angle_in_the_oscillators_closed_form(angle, right):
    n, a2, b2, k, A = 4, 0.2, 0.8, 1, 10  # α² = ω, and β²
    x, t = np.linspace(-40, 40, 401)[:, None], np.linspace(0, 20 * np.pi, 50)
    c, s = np.cos(a2 * t), np.sin(a2 * t)
    f = a2**2 * c**2 + b2**2 * s**2
    xi = np.sqrt(b2 / f) * (a2 * (x - A * c) - k * s)
    phase = a2 * ((b2**2 - a2**2) * x**2 - k**2 + b2**2 * A**2) * s * c / (2 * f)
    phase += (a2**2 * k * x * c + b2**2 * A * (k * s - a2 * x) * s) / f
    phase -= (n + 0.5) * angle(a2 * c, b2 * s) + k * A  # our packets carry exp(−ikA)
    size = np.sqrt(a2 * np.sqrt(b2 / (np.pi * f)) / (2**n * factorial(n)))
    printed = size * eval_hermite(n, xi) * np.exp(-(xi**2) / 2 + 1j * phase)
    distance = abs(printed - tdse.exact.paper_oscillator()(x, t)).max()
    assert distance < 1e-12 if right else distance > 0.5


def test_an_imaginary_potential_explodes_where_damping_both_levels_does_not():
    """The growth factors of one mode, with b = EΔt and w = WΔt."""
    b, w, S = 0.3, 0.05, sine_polynomial(3)
    added = np.roots([1, 2j * S(np.array([b - 1j * w]))[0], -1])
    D = np.exp(-w)
    damped = np.roots([1, 2j * D * S(np.array([b]))[0], -(D**2)])
    assert abs(added).max() == pytest.approx(np.exp(w))
    assert abs(damped) == pytest.approx([D, D])
