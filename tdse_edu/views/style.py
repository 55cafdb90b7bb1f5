"""The house style for matplotlib. Figures keep a white ground, so they read in a dark theme too."""

from typing import Any

from matplotlib.colors import LinearSegmentedColormap
from matplotlib.rcsetup import cycler

from . import palette

COLOR = {name: light for name, (light, _) in palette.COLORS.items()}
COLORMAP = {
    name: LinearSegmentedColormap.from_list(name, stops) for name, stops in palette.MAPS.items()
}

STYLE: Any = {
    "figure.facecolor": "white",
    "figure.constrained_layout.h_pad": 0.1,
    "figure.constrained_layout.w_pad": 0.1,
    "axes.facecolor": "white",
    "font.family": "DejaVu Sans",
    "font.size": 12.5,
    "text.color": COLOR["ink"],
    "axes.labelcolor": COLOR["ink"],
    "axes.labelsize": 13.5,
    "axes.titlesize": 13,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.edgecolor": COLOR["grey"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-3, 5),
    "axes.prop_cycle": cycler(color=[COLOR[name] for name in (*palette.CYCLE, "ink")]),
    "grid.color": "#e6e7ea",
    "xtick.color": COLOR["grey"],
    "ytick.color": COLOR["grey"],
    "xtick.labelcolor": COLOR["ink"],
    "ytick.labelcolor": COLOR["ink"],
    "lines.linewidth": 2.2,
    "lines.markersize": 6,
    "legend.frameon": False,
    "image.cmap": "magma",
    "image.origin": "lower",
    "image.aspect": "auto",
}
