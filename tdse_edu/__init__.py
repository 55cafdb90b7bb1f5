"""A solver for the time-dependent Schrödinger equation, after W. van Dijk (arXiv:2306.00997).

>>> import tdse_edu as tdse
>>> H = tdse.Hamiltonian(tdse.Grid(-40, 40, J=800), V=lambda x: 0.02 * x**2)
>>> tdse.evolve(H, tdse.packet(x0=10), t=30)
<Run: 200 frames of 801 points, to t = 30>
"""

from collections.abc import Callable as _Callable
from importlib import import_module as _import_module
from typing import Any as _Any

from .physics import exact, potentials
from .physics.packets import packet
from .physics.units import Units
from .solver import hooks as _hooks
from .solver.automatic.solve import solve
from .solver.budget import limits
from .solver.errors import (
    AccuracyWarning,
    EdgeWarning,
    InputError,
    NormWarning,
    ResolutionWarning,
    TooCostlyError,
    UnstableError,
)
from .solver.evolve import evolve
from .solver.grid import Grid
from .solver.hamiltonian import Hamiltonian
from .solver.real_schemes import evolve_real, evolve_staggered
from .solver.run import Run
from .solver.series import zeros
from .solver.stability import max_dt, stability_limit
from .solver.stencils import stencil
from .solver.storage import load
from .solver.sweep import sweep

__version__ = "0.1.0"

__all__ = [
    "AccuracyWarning",
    "EdgeWarning",
    "Grid",
    "Hamiltonian",
    "InputError",
    "NormWarning",
    "ResolutionWarning",
    "Run",
    "TooCostlyError",
    "Units",
    "UnstableError",
    "evolve",
    "evolve_real",
    "evolve_staggered",
    "exact",
    "limits",
    "load",
    "max_dt",
    "packet",
    "potentials",
    "solve",
    "stability_limit",
    "stencil",
    "sweep",
    "zeros",
]


def _on_demand(module: str, name: str) -> _Callable[..., _Any]:
    """A function whose module loads at the first call, so that matplotlib waits until then."""
    return lambda *args, **kwargs: getattr(_import_module(module, __name__), name)(*args, **kwargs)


_hooks.read_formula = _on_demand(".physics.formula", "parse")
_hooks.mimebundle = _on_demand(".views.player", "mimebundle")
_hooks.play = _on_demand(".views.player", "play")
_hooks.writers[".gif"] = _on_demand(".views.export", "save_gif")
_hooks.writers[".html"] = _on_demand(".views.export", "save_html")
