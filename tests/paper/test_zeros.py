"""Tables I and IX, Figure 1, and why the polynomials are kept as products over their zeros."""

from fractions import Fraction
from math import factorial

import numpy as np
import pytest

import tdse_edu as tdse
from tdse_edu.solver.series import sine_polynomial

TABLE_I = {1: [2.44949], 2: [3.23685 + 0.69082j], 3: [3.07864, 4.43401 + 1.84375j]}
TABLE_IX = {
    1: [-1],
    2: [-1 + 1j, -1 - 1j],
    3: [-1.59607, -0.70196 - 1.80734j, -0.70196 + 1.80734j],
    # The paper prints the last of these with a plus, which repeats the first.
    4: [-0.27056 + 2.50478j, -1.72944 + 0.88897j, -1.72944 - 0.88897j, -0.27056 - 2.50478j],
    5: [0.23981 + 3.12834j, -1.6495 + 1.69393j, -2.18061, -1.6495 - 1.69393j, 0.23981 - 3.12834j],
}


def five_decimals(values):
    return sorted((round(z.real, 5), round(z.imag, 5)) for z in map(complex, values))


def series(M):
    """The coefficients of S(z)/z in z², highest power first."""
    return [Fraction((-1) ** k, factorial(2 * k + 1)) for k in range(M, -1, -1)]


def without_rounding(M, b):
    return np.array([float(np.polyval(series(M), Fraction(z) ** 2) * Fraction(z)) for z in b])


@pytest.mark.parametrize("M", TABLE_I)
def test_table_i(M):
    every_sign = {w for z in TABLE_I[M] for w in (z, -z, z.conjugate(), -z.conjugate())}
    assert five_decimals(tdse.zeros("sin", 2 * M)) == five_decimals(every_sign)


@pytest.mark.parametrize("degree", TABLE_IX)
def test_table_ix_as_corrected(degree):
    assert five_decimals(tdse.zeros("exp", degree)) == five_decimals(TABLE_IX[degree])


def test_figure_1_the_moduli_grow_except_for_the_smallest():
    moduli = [abs(tdse.zeros("sin", 2 * M)) for M in range(1, 31)]
    assert np.all(np.diff([each.mean() for each in moduli]) > 0.5)
    assert np.all(np.diff([each.max() for each in moduli]) > 0.5)
    assert [each.min() for each in moduli[9:]] == pytest.approx([np.pi] * 21, abs=1e-10)


@pytest.mark.parametrize("M", [10, 20, 30, 40])
def test_the_product_keeps_its_digits_within_reach(M):
    b = np.linspace(0, tdse.stability_limit(M), 60)
    assert abs(sine_polynomial(M)(b) - without_rounding(M, b)).max() < 1e-14


def test_horners_rule_does_not():
    b = np.linspace(0, tdse.stability_limit(30), 60)
    horner = b * np.polyval(np.array(series(30), float), b**2)
    assert 1e-10 < abs(horner - without_rounding(30, b)).max() < 3e-8


def test_np_roots_misplaces_the_zeros():
    coefficients = np.zeros(61)
    coefficients[::2] = series(30)
    distances = abs(np.roots(coefficients)[:, None] - tdse.zeros("sin", 60))
    assert 1e-8 < distances.min(axis=0).max() < 1e-4


def test_as_an_operator_the_product_needs_a_good_order_of_factors():
    """Rounding after one factor is amplified by the rest, so the order matters for vectors."""
    M, size = 40, 64
    H = tdse.Hamiltonian(tdse.Grid(0, size, J=size, boundary="periodic"), r=1)
    dt = tdse.stability_limit(M) / 2
    psi = np.random.default_rng(0).standard_normal(size) / size**0.5 + 0j
    b = dt * (1 - np.cos(2 * np.pi * np.arange(size) / size))
    expected = np.fft.ifft(without_rounding(M, b) * np.fft.fft(psi))

    left_to_right = dt * (H @ psi)
    for zero in np.sort_complex(tdse.zeros("sin", 2 * M)):
        left_to_right = left_to_right - dt / zero * (H @ left_to_right)

    assert np.linalg.norm(sine_polynomial(M).of(H, dt)(psi) - expected) < 1e-10
    assert np.linalg.norm(left_to_right - expected) > 1e-7
