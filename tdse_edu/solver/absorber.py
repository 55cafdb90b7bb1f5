"""A layer inside each open end that soaks up ψ, as a potential −iW would."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from . import validate
from .arrays import Reals, Wave
from .errors import EdgeWarning, InputError
from .grid import Grid, along

if TYPE_CHECKING:
    from .hamiltonian import Hamiltonian

POWER = 4  # W rises as depth to this power: an abrupt onset would reflect slow waves
ROUND_TRIP_LOSS = 20  # the fastest wave on the grid returns with e⁻²⁰ of its probability


def checked_width(absorber: float | None, grids: tuple[Grid, ...]) -> float | None:
    if absorber is None:
        return None
    width = validate.positive("absorber", absorber)
    opened = [grid for grid in grids if "open" in grid.ends]
    if not opened:
        raise InputError(
            f"absorber = {width:g} has no open end to lie at. Use boundary='open', or leave it out."
        )
    narrowest = 4 * max(grid.dx for grid in opened)
    widest = min(grid.length / grid.ends.count("open") for grid in opened)
    if not narrowest <= width < widest:
        raise InputError(
            f"absorber = {width:g} does not fit this grid. Pass a width from {narrowest:.3g} (four "
            f"cells) to below {widest:.3g}; ten of ψ's longest wavelengths are enough."
        )
    return width


def absorption_rate(H: Hamiltonian) -> Reals:
    """W/ħ at each grid point."""
    assert H.absorber
    rate = np.zeros(H.shape)
    for axis, grid in enumerate(H.grids):
        fastest = np.pi * H.hbar / (H.mass * grid.dx)
        # In and out again at speed v, the probability falls by exp(−4 ∫ W/ħ dx / v).
        peak = ROUND_TRIP_LOSS * (POWER + 1) * fastest / (4 * H.absorber)
        for end, distance in zip(grid.ends, (grid.x - grid.x_min, grid.x_max - grid.x)):
            if end == "open":
                depth = np.maximum(1 - distance / H.absorber, 0)
                rate += along(axis, H.ndim, peak * depth**POWER)
    return rate


def reflection_warning(H: Hamiltonian, first: Wave, last: Wave) -> EdgeWarning | None:
    """Whether the layer is too thin for what it took, judged by that part's mean energy."""
    assert H.absorber and H.absorption is not None
    norms = [np.vdot(psi, psi).real for psi in (first, last)]
    if H.drive or norms[1] > 0.999 * norms[0]:
        return None
    energies = [np.vdot(psi, H @ psi).real for psi in (first, last)]
    kinetic = np.subtract(*energies) / np.subtract(*norms) - H.V[H.absorption > 0].min()
    wavelength = 2 * np.pi * H.hbar / np.sqrt(2 * H.mass * kinetic) if kinetic > 0 else np.inf
    if wavelength < H.absorber / 2:
        return None
    return EdgeWarning(
        f"absorber = {H.absorber:g} is too thin for the slow waves that reached it, so it "
        f"reflects some.\nUse absorber={10 * min(wavelength, 10 * H.absorber):.2g}, in a box that "
        "has room for it."
    )
