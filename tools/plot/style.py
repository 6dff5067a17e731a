"""What all pictures share."""

import textwrap
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from result import Array, Result

# Okabe and Ito's colours, which every kind of colour vision tells apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
STABLE = "#DCEBF5"
DECADES = 30  # on a log scale


class Look(NamedTuple):
    name: str
    colour: str
    line: str
    marker: str


# Of crossings, by their names in a file.
KINDS = {
    "hopf": Look("Hopf", COLOURS[0], "-", "o"),
    "steady": Look("real root", COLOURS[1], "--", "v"),
    "torus": Look("torus", COLOURS[0], "-", "D"),
    "flip": Look("flip", COLOURS[2], "-.", "^"),
    "branch": Look("branch point", COLOURS[1], "--", "v"),
    "fold": Look("fold", COLOURS[3], ":", "s"),
}

matplotlib.rcParams.update(
    {
        "font.size": 9,
        "axes.titlesize": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.prop_cycle": matplotlib.cycler(color=COLOURS),
        "axes.formatter.useoffset": False,
        "lines.linewidth": 1.2,
        "legend.frameon": False,
        "legend.fontsize": 8,
        "savefig.dpi": 150,
        "pdf.fonttype": 42,
    }
)


def canvas(
    result: Result, rows: int, columns: int, width: float, height: float, **sharing: Any
) -> tuple[Any, Any]:
    """A figure of that size in inches, and its axes by row and column."""
    figure = Figure(figsize=(width, height + 0.3), layout="constrained")
    figure.suptitle(textwrap.fill(result.title, int(11 * width), max_lines=3), fontsize=10)
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def legend(axes: Any) -> None:
    """Beside the axes, where it hides nothing."""
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def zero_line(axes: Any) -> None:
    axes.axhline(0, color="0.6", lw=0.6, zorder=0)


def shade(count: int, place: int) -> Any:
    """The colour of one of several modes."""
    return (
        COLOURS[place]
        if count <= len(COLOURS)
        else matplotlib.colormaps["viridis"](0.9 * place / count)
    )


def scale_of(values: Array, log: bool) -> Any:
    usable = values[np.isfinite(values) & ((values > 0) | (not log))]
    if not usable.size:
        return Normalize(0, 1)
    low, high = float(usable.min()), float(usable.max())
    if high - low <= 1e-12 * abs(high):
        low, high = low - 0.05 * abs(low), high + 0.05 * abs(high) + (high == 0)
    return LogNorm(max(low, high / 10.0**DECADES), high) if log else Normalize(low, high)


def image(
    axes: Any,
    values: Array,
    extent: tuple[float, ...],
    norm: Any,
    aspect: str,
    colours: str = "viridis",
) -> Any:
    return axes.imshow(
        visible(values, norm),
        origin="lower",
        extent=extent,
        norm=norm,
        aspect=aspect,
        cmap=colours,
        interpolation="nearest",
    )


def visible(values: Array, norm: Any) -> Array:
    """Empty cells get the lowest colour of a log scale; cells outside the habitat get none."""
    return np.maximum(values, norm.vmin) if isinstance(norm, LogNorm) else values


def edges(centres: Array) -> tuple[float, float]:
    """Of an axis of cells, which starts at 0."""
    return 0.0, float(centres[0] + centres[-1])
