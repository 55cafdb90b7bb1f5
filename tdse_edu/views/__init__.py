"""Pictures: the player, explorers with sliders, and still figures and tables."""

from . import plots
from .player import play
from .shell import explore

__all__ = ["explore", "play", "plots"]
