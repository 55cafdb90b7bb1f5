"""Weights and zeros, against many-digit arithmetic."""

import mpmath
import numpy as np
import pytest

from tdse_edu import InputError, stencil, zeros
from tdse_edu.solver import series


@pytest.mark.parametrize("r", [1, 2, 7, 20, 40])
def test_weights_solve_the_moment_equations(r):
    with mpmath.workdps(200):
        moments = mpmath.matrix([[l ** (2 * i) for l in range(1, r + 1)] for i in range(1, r + 1)])
        outer = list(mpmath.lu_solve(moments, [1] + [0] * (r - 1)))
        expected = [float(c) for c in (-2 * sum(outer), *outer)]
    assert stencil(r).tolist() == expected


def taylor_coefficients(kind, degree):
    if kind == "exp":
        return [1 / mpmath.factorial(k) for k in range(degree + 1)]
    odd = kind == "sin"
    return [(k % 2 == 0) * (-1) ** (k // 2) / mpmath.factorial(k + odd) for k in range(degree + 1)]


@pytest.mark.parametrize("kind", ["sin", "cos", "exp"])
@pytest.mark.parametrize("degree", [2, 6, 28, 60, 80])
def test_zeros_are_right_to_the_last_digits(kind, degree):
    found = zeros(kind, degree)
    assert len(set(found.round(6))) == degree
    assert (np.diff(np.abs(found)) > -1e-13).all()
    with mpmath.workdps(80):
        coefficients = taylor_coefficients(kind, degree)
        for z in map(mpmath.mpc, found):
            value = sum(a * z**k for k, a in enumerate(coefficients))
            slope = sum(k * a * z ** (k - 1) for k, a in enumerate(coefficients))
            assert abs(value / slope) < 4e-16 * abs(z)


@pytest.mark.parametrize("M", range(41))
def test_both_products_equal_the_sine_series(M):
    b = np.linspace(0, 1 + 0.6 * M, 9)
    with mpmath.workdps(60):
        coefficients = taylor_coefficients("sin", 2 * M)
        sums = [sum(a * mpmath.mpf(z) ** (k + 1) for k, a in enumerate(coefficients)) for z in b]
    for polynomial in (series.sine_polynomial(M), series.real_sine_polynomial(M)):
        np.testing.assert_allclose(polynomial(b), np.array(sums, float), rtol=0, atol=3e-14)


def test_results_are_the_callers_own():
    stencil(2)[:] = 0
    zeros("sin", 2)[:] = 0
    assert stencil(2)[0] == -2.5
    assert zeros("sin", 2)[1] == pytest.approx(6**0.5)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: stencil(0), "r = 0"),
        (lambda: stencil(41), "r = 41"),
        (lambda: zeros("tan", 2), "kind = 'tan'"),
        (lambda: zeros("sin", 3), "degree = 3"),
        (lambda: zeros("exp", -1), "degree = -1"),
    ],
)
def test_bad_input_is_named(call, named):
    with pytest.raises(InputError, match=named):
        call()
