import numpy as np
import pytest
from scipy.special import gamma

from tdse_edu import Grid, Hamiltonian, InputError, potentials
from tdse_edu.physics.decay import LeakyWell, box_state


def test_delta_resonances_meet_the_matching_condition():
    k = np.sqrt(LeakyWell(5, w=0, a=2).resonances(4))
    np.testing.assert_allclose(k / np.tan(2 * k) + 5, 1j * k, atol=1e-8)
    assert np.ceil(2 * k.real / np.pi).tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize(("strength", "w"), [(3, 0.1), (20, 0.05), (1, 0.25)])
def test_resonances_are_eigenvalues_once_the_outside_is_turned_complex(strength, w):
    """Second-order differences with x → x exp(iθ) past the barrier, extrapolated in Δx."""
    from scipy.sparse import diags
    from scipy.sparse.linalg import eigs

    def eigenvalue(near, dx):
        s = np.arange(0, 14, dx)
        beyond = np.maximum(s - 1, 0)  # a sharp bend would reflect
        z = s + (np.exp(0.7j) - 1) * beyond**4 / (0.1 + beyond**3)
        h, V = np.diff(z), strength / (w * np.pi**0.5) * np.exp(-(((z[1:-1] - 1) / w) ** 2))
        second = diags([1 / h[1:-1], -1 / h[:-1] - 1 / h[1:], 1 / h[1:-1]], [-1, 0, 1])
        H = diags(V) - diags(2 / (h[:-1] + h[1:])) @ second
        return eigs(H.tocsc(), 1, sigma=near, v0=V + 1j)[0][0]

    for pole in LeakyWell(strength, w).resonances(2):
        assert (4 * eigenvalue(pole, 0.002) - eigenvalue(pole, 0.004)) / 3 == pytest.approx(pole)


def test_the_expansion_matches_diagonalisation_in_a_large_box():
    grid = Grid(0, 24, J=600, boundary="wall")
    H = Hamiltonian(grid, potentials.decay_barrier(4, 0.2, a=2), mass=0.5)
    energies, states = np.linalg.eigh(H.matrix().toarray())
    psi = states @ (np.exp(-0.3j * energies) * (box_state(2, a=2, k_max=50)(grid.x) @ states))
    expanded = LeakyWell(4, 0.2, a=2).psi(grid.x[:150], 0.3, n=2)
    np.testing.assert_allclose(expanded, psi[:150], atol=1e-7)


def test_the_filter_keeps_the_long_waves_and_drops_the_short_ones():
    x, k = np.arange(0, 12, 0.01), np.array([1, 5, 11, 30, 45])
    amplitudes = np.sin(np.outer(k, x)) @ box_state(1, a=1, k_max=30)(x) * 0.01
    unfiltered = np.sqrt(2) * np.pi * np.sin(k) / (np.pi**2 - k**2)
    np.testing.assert_allclose(amplitudes, unfiltered * (k < 12), atol=1e-9)


def test_the_late_decay_is_the_threshold_law():
    """For the δ barrier, ψ → (2/π) x ⟨x|ψ₀⟩ ∫ k² exp(−ik²t) dk / (1 + λ)² inside the well."""
    t = 2000
    amplitude = 2 / np.pi * (np.sqrt(2) / np.pi) * gamma(1.5) / (2 * t**1.5) / (1 + 3) ** 2
    assert LeakyWell(3, w=0).probabilities(t).P / (amplitude**2 / 3) == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize(
    "call",
    [
        lambda: LeakyWell(strength=0),
        lambda: LeakyWell(w=-0.1),
        lambda: LeakyWell(w=0).psi([1], 0),
        lambda: LeakyWell(w=0).psi([1], 1e-9),
        lambda: LeakyWell(1e4, w=0).probabilities(1),
        lambda: LeakyWell(0.5, w=0.5).resonances(3),
        lambda: box_state(0),
        lambda: box_state(2, k_max=10),
    ],
)
def test_bad_or_costly_requests_are_refused(call):
    with pytest.raises(InputError):
        call()
