import numpy as np
import pytest

from tdse_edu import Grid, Hamiltonian, InputError, potentials
from tdse_edu.physics import ionization


def test_the_ground_state_is_the_lowest_eigenvector():
    H = Hamiltonian(Grid(-35, 35, J=500), potentials.soft_core())
    np.testing.assert_allclose(
        abs(H.eigenstates(1)[1][0]), ionization.ground_state(H.grid.x), atol=1e-9
    )


@pytest.mark.parametrize(("field", "softening"), [(0.01, 2), (0.19, 2), (0.1, 1)])
def test_the_barrier_top_is_the_highest_point_downhill(field, softening):
    x = np.arange(np.sqrt(softening / 2), 15, 1e-4)
    V = potentials.soft_core(softening, field)(x)
    assert ionization.barrier_top(field, softening) == pytest.approx(
        (x[V.argmax()], V.max()), abs=1e-4
    )


@pytest.mark.parametrize("softening", [0.5, 2, 4])
def test_a_weak_field_gives_the_second_order_stark_shift(softening):
    H = Hamiltonian(Grid(-40, 40, J=600), potentials.soft_core(softening))
    energies, states = np.linalg.eigh(H.matrix().toarray())
    dipoles = (states[:, 0] * H.grid.x) @ states[:, 1:]
    shift = -(0.005**2) * np.sum(dipoles**2 / (energies[1:] - energies[0]))
    assert ionization.resonance(0.005, softening) - energies[0] == pytest.approx(shift, rel=5e-3)


def test_the_rate_rises_smoothly_so_one_state_is_followed_throughout():
    rates = [ionization.rate(field) for field in np.linspace(0.03, 0.3, 10)]
    assert np.all(np.diff(rates) > 0) and np.all(np.diff(np.log(rates), 2) < 0)


def test_fields_out_of_range_are_refused():
    with pytest.raises(InputError, match="no well or barrier"):
        ionization.barrier_top(0.2)
    with pytest.raises(InputError, match="out of range"):
        ionization.rate(1e-6)
