import numpy as np
import pytest

from tdse_edu import Grid, Hamiltonian, InputError, evolve, packet, potentials
from tdse_edu.physics.paths import bohmian_paths, classical_path, turning_points

ONE_SIGMA = np.array([0.158655254, 0.5, 0.841344746])


def test_turning_points():
    V = potentials.double_well(height=4, separation=2)
    expected = [-(1.5**0.5), -(0.5**0.5), 0.5**0.5, 1.5**0.5]
    assert turning_points(V, 1, -3, 3) == pytest.approx(expected)
    assert turning_points(V, -1, -3, 3).size == 0


def test_a_classical_oscillator():
    t = np.linspace(1, 9, 30)
    path = classical_path(potentials.harmonic(2, mass=3), 1, 4, t, mass=3)
    np.testing.assert_allclose(path, np.cos(2 * (t - 1)) + 2 * np.sin(2 * (t - 1)), atol=1e-6)


def test_a_pulse_accelerates_and_then_the_particle_coasts():
    path = classical_path(np.zeros_like, 0, 0, [0, 2, 10], drive=lambda x, t: -3 * x * (t < 2))
    np.testing.assert_allclose(path, [0, 6, 54], rtol=1e-5)
    with pytest.raises(InputError, match="rising"):
        classical_path(np.zeros_like, 0, 0, [1, 0])


def test_bohmian_paths_of_a_free_gaussian_are_hyperbolas():
    run = evolve(Hamiltonian(Grid(-25, 35, J=600)), packet(k=1), t=3, frames=7)
    t = run.t[:, None]
    expected = t + np.array([-1, 0, 1]) * np.sqrt((1 + t**2) / 2)
    np.testing.assert_allclose(bohmian_paths(run, ONE_SIGMA), expected, atol=2e-3)


def test_bohmian_paths_follow_the_current_through_a_barrier():
    H = Hamiltonian(Grid(-25, 25, J=1000), potentials.gaussian(2), r=4)
    run = evolve(H, packet(k=2, x0=-4), t=3, frames=151)
    paths = bohmian_paths(run, [0.4, 0.8])
    velocity = (np.gradient(run.psi, run.x, axis=1) * run.psi.conj()).imag / (run.density + 1e-30)
    guided = [np.interp(x, run.x, v) for x, v in zip(paths, velocity)]
    np.testing.assert_allclose(np.gradient(paths, run.t, axis=0)[1:-1], guided[1:-1], atol=0.05)


def test_bohmian_paths_end_at_the_absorber_and_need_a_closed_left_end():
    def run(boundary):
        H = Hamiltonian(Grid(-15, 30, J=250, boundary=boundary), absorber=10)
        return evolve(H, packet(alpha=0.5, k=5), t=6, frames=4)

    paths = bohmian_paths(run(("wall", "open")), 0.5)[:, 0]
    assert paths[1] == pytest.approx(10, abs=0.01) and np.isnan(paths[-1])
    with pytest.raises(InputError, match="left end"):
        bohmian_paths(run("open"), 0.5)
