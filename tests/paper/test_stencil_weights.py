"""Table II, the conditions behind it, and the band of method I (Appendix B)."""

from fractions import Fraction

import numpy as np
import pytest

import tdse_edu as tdse
from tdse_edu.solver.methods.matrix import step_matrix

TABLE_II = {
    1: "-2 1",
    2: "-5/2 4/3 -1/12",
    3: "-49/18 3/2 -3/20 1/90",
    4: "-205/72 8/5 -1/5 8/315 -1/560",
    5: "-5269/1800 5/3 -5/21 5/126 -5/1008 1/3150",
    6: "-5369/1800 12/7 -15/56 10/189 -1/112 2/1925 -1/16632",
    7: "-266681/88200 7/4 -7/24 7/108 -7/528 7/3300 -7/30888 1/84084",
}


def printed(r):
    return [Fraction(text) for text in TABLE_II[r].split()]


@pytest.mark.parametrize("r", TABLE_II)
def test_table_ii_to_the_last_bit(r):
    assert tdse.stencil(r).tolist() == [float(c) for c in printed(r)]


@pytest.mark.parametrize("r", TABLE_II)
def test_the_conditions_hold_for_even_powers_only(r):
    c0, *outer = printed(r)
    sums = [sum(l**i * c for l, c in enumerate(outer, 1)) for i in range(2 * r + 1)]
    assert sums[::2] == [-c0 / 2, 1] + [0] * (r - 1)
    assert sums[1] != 0


@pytest.mark.parametrize(("M", "r"), [(0, 1), (1, 2), (2, 3), (3, 2)])
def test_the_widths_of_the_factors_add(M, r):
    H = tdse.Hamiltonian(tdse.Grid(-10, 10, J=60), lambda x: x**2 / 50, r=r)
    B = step_matrix(H, 0.05, M).toarray()
    reach = (2 * M + 1) * r
    assert np.flatnonzero(B[30]).tolist() == list(range(30 - reach, 31 + reach))
    np.testing.assert_allclose(B, B.T, rtol=0, atol=1e-14)
