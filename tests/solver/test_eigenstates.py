import numpy as np
import pytest
from scipy.linalg import eigvalsh

import tdse_edu as tdse
from tdse_edu import Grid, Hamiltonian


def test_oscillator_on_20000_points():
    H = Hamiltonian(Grid(-12, 12, 20_000), "1.3 x^2/2", hbar=0.7, mass=1.3)
    energies, states = H.eigenstates(5)
    assert energies == pytest.approx(0.7 * (np.arange(5) + 0.5), abs=1e-8)
    for n, state in enumerate(states):
        assert np.abs(state - tdse.packet(n, alpha=(1.3 / 0.7) ** 0.5)(H.grid.x)).max() < 1e-7


@pytest.mark.parametrize("boundary", ["open", "periodic"])
def test_a_deep_well_comes_lowest_first(boundary):
    H = Hamiltonian(Grid(-100, 100, 20_000, boundary), "-25 * 8.5 * 9.5 / 2 / cosh(5x)^2")
    energies, _ = H.eigenstates(11)
    assert energies[:9] == pytest.approx(-12.5 * (8.5 - np.arange(9)) ** 2, abs=1e-7)
    assert 0 < energies[9] <= energies[10] < 1e-3


@pytest.mark.parametrize(
    ("grid", "V", "n"),
    [
        (Grid(0, 1, 10, "wall"), 5, 9),
        (Grid(0, 1, 700, "wall"), 500, 4),
        (Grid(0, 9, 700, "periodic"), 0, 7),
        (Grid(-9, 9, 700), "(x^2 - 25)^2", 6),
        (Grid(0, 20, 700, "periodic"), "-50cos(2 pi x)", 25),
        (Grid(-60, 60, 700, ("wall", "open")), "-200exp(-50x^2) - 100exp(-10(x - 3)^2)", 12),
        ((Grid(-6, 6, 26),) * 2, "x^2 + y^2", 10),
        ((Grid(0, 1, 9, "wall"), Grid(0, 1, 9, "periodic"), Grid(0, 1, 9)), 0, 6),
    ],
)
def test_against_dense_diagonalisation(grid, V, n):
    H = Hamiltonian(grid, V)
    inside = H.interior.ravel()
    expected = eigvalsh(H.matrix().toarray()[inside][:, inside])
    energies, states = H.eigenstates(n)
    assert np.abs(energies - expected[:n]).max() < 1e-13 * expected[-1]
    flat = states.reshape(n, -1)
    np.testing.assert_allclose(flat @ flat.T * H.dV, np.eye(n), atol=1e-12)
    for energy, state in zip(energies, states):
        assert np.abs(H @ state - energy * state).max() < 1e-11 * expected[-1]


@pytest.mark.parametrize("n", [0, 10, 1.5])
def test_a_bad_count_is_named(n):
    with pytest.raises(tdse.InputError, match=f"n = {n}.*from 1 to 9"):
        Hamiltonian(Grid(0, 1, 10, "wall")).eigenstates(n)
