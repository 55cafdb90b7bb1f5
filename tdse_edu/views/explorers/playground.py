"""Lesson 17: any potential and any packet, from every side (ħ = m = 1)."""

from typing import Any

from .. import run_panels
from ..controls import Choice, LogSlider, Settings, Slider, Text, Toggle, numerics
from ..explorer import explorer
from ..playground import panels
from ..playground.desk import Desk
from ..playground.drawing import ENERGY_RANGE, Bumps, Drawing
from ..playground.problem import BOUNDARIES, CEILING, POTENTIALS, Problem
from ..scene import Result
from ..text import number


def _chosen(*names: str) -> Any:
    return lambda settings: settings["potential"] in names


def _is_packet(settings: Settings) -> bool:
    return settings["start"] == "packet"


CONTROLS = {
    "potential": Choice("V", [*POTENTIALS, "typed", "drawn"], hint="The potential"),
    "V0": Slider(
        "V₀", 0.1, 12, 0.1, hint="Its height", when=_chosen(*set(POTENTIALS) - {"soft-core atom"})
    ),
    "a": Slider("a", 1, 8, 0.1, hint="Its width, gap or period", when=_chosen(*POTENTIALS)),
    "formula": Text("V(x) =", hint="Press Enter to apply", when=_chosen("typed")),
    "drawing": Drawing("drawing", when=_chosen("drawn")),
    "start": Choice("ψ", ["packet", "eigenstate", "levels n, n + 1"], hint="The state at t = 0"),
    "n": Slider("n", 0, 10, hint="The number of nodes"),
    "k": Slider("k", -6, 6, 0.1, hint="The mean wave number, or the kick given to an eigenstate"),
    "alpha": Slider("α", 0.2, 3, 0.05, hint="Larger is narrower", when=_is_packet),
    "x0": Slider("x₀", -20, 20, 0.1, hint="The packet's centre", when=_is_packet),
    "ends": Choice("ends", list(BOUNDARIES)),
    "L": Slider("L", 4, 60, hint="The box runs from −L to L"),
    "J": Slider("J", 60, 1200, 20, hint="The number of intervals in the box"),
    "t": LogSlider("until", 0.5, 200, hint="The final time"),
    "safe": Toggle("keep Δt stable", hint="Use a shorter step than the slider's if need be"),
    **numerics(dt=(0.001, 0.2)),
}

# The potential's name, and the settings that show it at its best.
BOUND = {"ends": "walls", "k": 0, "L": 12, "J": 200}
SUITED: dict[str, dict[str, Any]] = {
    "step": {"V0": 4, "a": 1},
    "double barrier": {"V0": 6, "a": 2.6, "k": 2.9, "t": 10},
    "double well": dict(BOUND, V0=2, a=3.6, start="levels n, n + 1", L=5, J=100, t=140),
    "lattice": {"V0": 2, "a": 1.5, "k": 2.1, "x0": 0, "ends": "periodic", "L": 30, "t": 16},
    "Morse": dict(BOUND, V0=12, a=5, x0=2.5, alpha=1, L=10, J=140, t=36),
    "oscillator": dict(BOUND, V0=2, a=2, x0=-4, alpha=2, t=13),
    "decay barrier": dict(BOUND, V0=2, a=4, x0=2, alpha=2, L=20, J=300, t=12),
    "Pöschl-Teller": {"V0": 4.5, "a": 1, "n": 2, "alpha": 0.6, "x0": -12},
    "soft-core atom": dict(BOUND, a=2, start="eigenstate", k=0.6, L=60, J=400, t=25),
    "typed": dict(BOUND, x0=-4, alpha=1, t=20),
    "drawn": {},
}


@explorer(
    "A packet in a potential of your choice: its position, momentum, Wigner function, energy "
    "levels and x–t map.",
    CONTROLS,
    {name: {"potential": name, **settings} for name, settings in SUITED.items()},
    shell=Desk,
)
def playground(
    potential: str = "barrier",
    V0: float = 5,
    a: float = 1,
    formula: str = "x^2/4 + 4 exp(-x^2)",
    drawing: Bumps = (),
    start: str = "packet",
    n: int = 0,
    alpha: float = 0.5,
    k: float = 3,
    x0: float = -10,
    L: int = 28,
    J: int = 400,
    ends: str = "absorbing",
    t: float = 8,
    safe: bool = True,
    M: int = 3,
    r: int = 10,
    dt: float = 0.016,
) -> Result:
    return _result(Problem(**locals()))


def _result(problem: Problem) -> Result:
    run = problem.run()
    xlim, plim = (run.x[0], run.x[-1]), run_panels.momentum_range(run)
    low, high = run_panels.energy_range(run.H.V, run.energy[:1])
    levels, shown_share = panels.levels(run, top=low + 2.2 * (run.energy[0] - low) + 0.5)
    divide = problem.a if problem.potential == "decay barrier" else 0
    notes = []
    if problem.potential == "drawn" and not problem.drawing:
        notes.append("Draw V with the mouse on the upper left panel, against the energy axis.")
    if problem.capped:
        notes.append(f"V is cut off at {CEILING}, as a greater height would need tiny steps.")
    if problem.step != problem.dt:
        notes.append(f"The run takes steps of Δt = {number(problem.step)}, to stay stable.")
    return Result(
        run,
        panels=[panels.phase_space(run, xlim, plim), levels, panels.spacetime(run, xlim)],
        readouts={
            f"P(x > {divide:g})": [f"{abs(share):.3f}" for share in run.probability(divide)],
            "in the levels shown": f"{shown_share:.1%}",
        },
        notes=notes,
        at=0.65 * problem.t,
        plim=plim,
        energy_range=ENERGY_RANGE if problem.potential == "drawn" else (low, high),
        drawable=problem.potential == "drawn",
    )
