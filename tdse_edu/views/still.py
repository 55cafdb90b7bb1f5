"""A scene's frames drawn with matplotlib, for readers without a kernel and for GIFs."""

import io
import textwrap
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from PIL import Image

from .layers import MISSING, Encoded
from .style import COLOR, COLORMAP, STYLE
from .text import number

HEAVY = 90_000  # bytes
WIDTH, DPI = 10.0, 96  # inches, and pixels to each
SMALL: Any = STYLE | {"font.size": 10.5, "axes.labelsize": 11, "text.parse_math": False}


def png(picture: Image.Image) -> bytes:
    """A PNG, cut to 256 colours if it would otherwise weigh a lesson down."""
    picture.convert("RGB").save(file := io.BytesIO(), "png")
    if file.tell() > HEAVY:
        picture.convert("RGB").quantize(256).save(file := io.BytesIO(), "png")
    return file.getvalue()


class Still:
    """Lays out and draws the axes once; `picture` then paints one frame's layers on them."""

    def __init__(self, scene: Encoded, caption: str = "") -> None:
        self.scene, self.caption = scene, caption
        rows = scene["rows"]
        tall = any(layer["kind"] == "field" for panel in rows[0] for layer in panel["layers"])
        footer = 0.12 + 0.2 * len(self._footer(scene["poster"]))
        height = footer + (2.6 * len(rows) if len(rows) > 1 else 4.2 if tall else 3.3)
        with mpl.rc_context(SMALL):
            self.figure = Figure((WIDTH, height), DPI)
            self.canvas = FigureCanvasAgg(self.figure)
            self.panels = []
            share = (1 - footer / height) / len(rows)
            for index, row in enumerate(rows):
                edges = np.cumsum([0] + [panel["width"] for panel in row], dtype=float)
                edges /= edges[-1]
                for panel, left, right in zip(row, edges, edges[1:]):
                    place = left, 1 - (index + 1) * share, right - left, share
                    self.panels.append(self._axes(_as_viewed(panel, scene), place))
            self.canvas.draw()
        self.background = self.canvas.copy_from_bbox(self.figure.bbox)

    def _axes(self, panel: Encoded, place: tuple[float, ...]) -> tuple[Encoded, Axes, Axes]:
        """The panel's axes and key within `place`, which is in fractions of the figure."""
        inches = self.figure.get_size_inches()
        left, bottom, width, height = np.multiply(place, np.tile(inches, 2))
        key = _key(panel, self.scene["view"])
        longest = max(map(len, key), default=1)
        columns = max(1, int((width - 0.5) / (0.55 + 0.07 * longest)))
        key_height = 0.21 * -(-len(key) // columns)
        top = max(0.34, 0.12 + key_height + 0.22 * bool(panel["title"]))
        right = 0.72 if "right" in panel else 0.18
        box = np.array([left + 0.8, bottom + 0.52, width - 0.8 - right, height - 0.52 - top])
        ax = twin = self.figure.add_axes(tuple(box / np.tile(inches, 2)))
        if "right" in panel:
            twin = ax.twinx()
            twin.grid(False)
            twin.spines["right"].set_visible(True)
        for name, axes, letter in (("x", ax, "x"), ("y", ax, "y"), ("right", twin, "y")):
            if axis := panel.get(name):
                scale, limits = "log" if axis["log"] else "linear", (axis["low"], axis["high"])
                settings = {"scale": scale, "lim": limits, "label": axis["label"]}
                axes.set(**{letter + setting: value for setting, value in settings.items()})
                if axis["log"]:
                    _plain_powers(getattr(axes, letter + "axis"), limits)
        if panel["equal"]:
            ax.set_aspect("equal")
        ax.set_title(panel["title"], loc="left", y=1, pad=5 + 72 * key_height, fontsize=11)
        if key:
            ax.legend(
                list(key.values()),
                list(key),
                loc="lower left",
                bbox_to_anchor=(0, 1),
                ncols=columns,
                borderaxespad=0,
                borderpad=0.2,
                labelspacing=0.25,
                columnspacing=1,
                handletextpad=0.5,
                handler_map={tuple: HandlerTuple(ndivide=None, pad=0)},
            )
        return panel, ax, twin

    def _footer(self, frame: int) -> list[str]:
        scene = self.scene
        clock = [f"t = {scene['times'][frame]}"] if scene["times"] else []
        values = [f"{name} {texts[frame % len(texts)]}" for name, texts in scene["readouts"]]
        warnings = [text for kind, text in scene["notes"] if kind == "warning"]
        paragraphs = ["     ".join(clock + values), self.caption, *warnings]
        return [line for text in paragraphs for line in textwrap.wrap(text, 120)]

    def picture(self, frame: int) -> Image.Image:
        self.canvas.restore_region(self.background)
        with mpl.rc_context(SMALL), np.errstate(all="ignore"):
            artists: list[Artist] = []
            for panel, ax, twin in self.panels:
                for layer in panel["layers"]:
                    paint = _PAINTERS[layer["kind"]]
                    artists += paint(twin if layer["right"] else ax, layer, frame, self.scene)
            footer = "\n".join(self._footer(frame))
            artists.append(self.figure.text(0.03, 0.015, footer, va="bottom", linespacing=1.3))
            for artist in artists:
                self.figure.draw_artist(artist)
            for artist in artists:
                artist.remove()
        return Image.fromarray(np.asarray(self.canvas.buffer_rgba())).convert("RGB")


def _plain_powers(axis: Axis, limits: tuple[float, float]) -> None:
    """Label a log axis without mathtext, which is off because labels may hold a user's "$"."""
    narrow = max(limits) < 30 * min(limits)
    axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if narrow else (1,), numticks=6))
    axis.set_major_formatter(lambda value, _: number(value, 1))
    axis.set_minor_locator(ticker.NullLocator())


def _as_viewed(panel: Encoded, scene: Encoded) -> Encoded:
    """As in js/panel.js: a wave's panel has the y axis and the layers that suit the view."""
    if not any(layer["kind"] == "wave" for layer in panel["layers"]):
        return panel
    y = panel["y"]
    if scene["view"] == "parts":
        y = {"label": "ψ", "low": -(y["high"] ** 0.5), "high": y["high"] ** 0.5, "log": False}
        layers = [
            layer
            for layer in panel["layers"]
            if layer["right"] or not (layer["kind"] == "line" or layer.get("axis") == "y")
        ]
        return panel | {"y": y, "layers": layers}
    if scene["log"]:
        low = y["low"] if y["low"] > 0 else y["high"] * 1e-16
        y = y | {"log": True, "low": low, "high": 2 * y["high"]}
    return panel | {"y": y}


def _key(panel: Encoded, view: str) -> dict[str, Any]:
    """A sample of each named layer, by its label."""

    def ramp(name: str) -> tuple[Patch, ...]:
        return tuple(Patch(color=color, lw=0) for color in COLORMAP[name](np.linspace(0, 1, 12)))

    key: dict[str, Any] = {}
    for layer in panel["layers"]:
        kind, label = layer["kind"], layer["label"]
        if kind in ("wave", "field") and view == "phase":
            key["phase, −π to π"] = ramp("phase")
        elif kind == "field":
            key["|ψ|²"] = ramp("heat")
        elif kind == "wave":
            key["Re ψ"] = Line2D([], [], color=COLOR["blue"])
            key["Im ψ"] = Line2D([], [], color=COLOR["orange"], lw=1.1)
        elif label and kind == "map":
            name = f"{label}, {' to '.join(layer['range'])}"
            key[name] = Patch(color="0.7") if layer["colors"] == "veil" else ramp(layer["colors"])
        elif label and kind == "band":
            key[label] = Patch(color=COLOR[layer["color"]], alpha=0.2)
        elif label:
            pen = _pen(layer | {"color": "faint"} if layer["color"] == "white" else layer)
            key[label] = Line2D([], [], **pen)
    return key


def _at(array: np.ndarray, ndim: int, frame: int) -> Any:
    """An array's values at a frame, if it has more than `ndim` axes."""
    return array if array.ndim == ndim else array[frame % len(array)]


def _pen(layer: Encoded) -> dict[str, Any]:
    width = layer.get("width", 1.8)
    return {
        "color": COLOR[layer["color"]],
        "lw": 0.75 * width,
        "ls": layer["style"] if width else "none",
        "marker": "o" if layer.get("dots") else "",
        "ms": 5 if np.shape(layer.get("x", [0]))[-1] <= 150 else 2.5,
    }


def _near(ax: Axes, y: np.ndarray) -> np.ndarray:
    """`y` held within reach of the axes: the renderer cannot draw a line of 10³⁷ pixels."""
    low, high = sorted(ax.get_ylim())
    if ax.get_yscale() == "log":
        return np.clip(y, low * 1e-3, high * 1e3)
    return np.clip(y, low - 50 * (high - low), high + 50 * (high - low))


def _line(ax: Axes, layer: Encoded, frame: int, scene: Encoded) -> list[Artist]:
    x, y = _at(layer["x"], 1, frame), _near(ax, _at(layer["y"], 1, frame).astype(float))
    color = COLOR[layer["color"]]
    artists: list[Artist] = []
    if layer["fill"]:
        floor = ax.get_ylim()[0] if layer["right"] else max(0, ax.get_ylim()[0])
        artists.append(ax.fill_between(x, floor, y, color=color, alpha=0.2, lw=0))
    artists += ax.plot(x, y, **_pen(layer))
    if "follow" in layer:
        artists += ax.plot(*_at(layer["follow"], 1, frame), "o", c=color, ms=9, mec=COLOR["ink"])
    return artists


def _rule(ax: Axes, layer: Encoded, frame: int, scene: Encoded) -> list[Artist]:
    at = float(_at(layer["at"], 0, frame))
    if layer["axis"] == "x":
        return [ax.axvline(at, **_pen(layer))]
    return [ax.axhline(float(_near(ax, np.array(at))), **_pen(layer))]


def _band(ax: Axes, layer: Encoded, frame: int, scene: Encoded) -> list[Artist]:
    return [ax.axvspan(*layer["ends"], color=COLOR[layer["color"]], alpha=0.2, lw=0)]


def _spread(ax: Axes, xs: Any, ys: Any, colors: np.ndarray) -> Artist:
    """A picture whose first row is the lowest, stretched evenly between the edges xs and ys."""
    corners = (ax.transData - ax.transAxes).transform(np.transpose([xs, ys]))
    return ax.imshow(
        colors,
        origin="lower",
        extent=tuple(corners.T.ravel()),
        transform=ax.transAxes,
        aspect=ax.get_aspect(),
        interpolation="nearest" if 1 < min(colors.shape[:2]) <= 45 else "bilinear",
    )


def _map(ax: Axes, layer: Encoded, frame: int, scene: Encoded) -> list[Artist]:
    codes = _at(layer["values"], 2, frame)
    colors = COLORMAP[layer["colors"]](codes / 254)
    colors[codes == MISSING] = 0
    return [_spread(ax, layer["xs"], layer["ys"], colors)]


def _field(ax: Axes, layer: Encoded, frame: int, scene: Encoded) -> list[Artist]:
    strength = _at(layer["strength"], 2, frame) / 255
    if scene["view"] == "phase":
        colors = COLORMAP["phase"](_at(layer["phase"], 2, frame) / 254)
        colors[..., :3] *= 1 - (1 - strength[..., None]) ** 2  # as in js/layers.js
    else:
        colors = COLORMAP["heat"](strength**2)
    return [_spread(ax, layer["xs"], layer["ys"], colors)]


def _wave(ax: Axes, layer: Encoded, frame: int, scene: Encoded) -> list[Artist]:
    x, turns = layer["x"], _at(layer["phase"], 1, frame) / 65535
    depth = _at(layer["depth"], 1, frame) / 65535
    density = 10 ** (float(_at(layer["top"], 0, frame)) - layer["decades"] * depth)
    if scene["view"] == "parts":
        size = _near(ax, np.sqrt(density))
        psi = -size * np.exp(2j * np.pi * turns)
        return [
            ax.fill_between(x, -size, size, color=COLOR["grey"], alpha=0.2, lw=0),
            *ax.plot(x, psi.imag, color=COLOR["orange"], lw=1.1),
            *ax.plot(x, psi.real, color=COLOR["blue"], lw=1.8),
        ]
    density, floor = _near(ax, density), ax.get_ylim()[0]
    half = (x[1] - x[0]) / 2
    strip = _spread(ax, (x[0] - half, x[-1] + half), ax.get_ylim(), COLORMAP["phase"](turns[None]))
    outline = np.transpose([[x[0], *x, x[-1]], [floor, *density, floor]])
    strip.set_clip_path(Polygon(outline, transform=ax.transData))
    strip.set_clip_box(ax.bbox)
    return [strip, *ax.plot(x, density, color=COLOR["ink"], lw=1.1)]


_PAINTERS = {
    "line": _line,
    "rule": _rule,
    "band": _band,
    "map": _map,
    "field": _field,
    "wave": _wave,
}
