"""Pictures of a sweep."""

from typing import Any

import numpy as np
from matplotlib.colors import CenteredNorm, ListedColormap
from result import Result
from style import COLOURS, canvas, legend, zero_line

STEADY = 0
# In the order of the file's attribute `regimes`.
REGIME_COLOURS = [
    COLOURS[5],
    COLOURS[0],
    COLOURS[2],
    COLOURS[1],
    "0.75",
    "k",
    COLOURS[4],
    COLOURS[3],
]


def orbit_diagram(result: Result, along: str) -> Any:
    names, value, regime, exponent = (
        result.panel_species(),
        result[along],
        result["regime"],
        result["lyapunov"],
    )
    rows = len(names) + int(np.isfinite(exponent).any())
    figure, grid = canvas(result, rows, 1, 7.5, 0.7 + 1.7 * rows, sharex=True)
    members, kind = result["sample_member"].astype(int), result["sample_kind"]
    strobed, spatial = (kind == -1).any(), "sample_variance" in result.file.variables
    size = 0.7 if len(value) > 100 else 3
    for (axes,), name in zip(grid, names, strict=False):
        s = result.all_species.index(name)
        own = (kind == -1) | (kind // 2 == s)
        if own.any():
            axes.plot(
                value[members[own]],
                result["sample_value"][own, s],
                "k.",
                ms=size,
                mew=0,
                rasterized=True,
            )
        low, high = result["min"][:, s], result["max"][:, s]
        level = (regime == STEADY) & (high - low <= 1e-3 * np.abs(high))  # it may have no extremum
        axes.plot(value[level], high[level], "k.", ms=size, mew=0)
        axes.set(
            ylabel=("mean " if spatial else "") + result.label(name),
            yscale=result.density_scale,
        )
    grid[0, 0].set_title(
        "once a period, after any impulse" if strobed else "local maxima and minima"
    )
    if rows > len(names):
        axes = grid[-1, 0]
        zero_line(axes)
        for code, name in enumerate(result.text("regimes").split()):
            own = (regime == code) & np.isfinite(exponent)
            if own.any():
                axes.plot(
                    value[own],
                    exponent[own],
                    "o",
                    ms=2.5,
                    mew=0,
                    color=REGIME_COLOURS[code],
                    label=name,
                )
        axes.set(ylabel="Lyapunov exponent")
        legend(axes)
    grid[-1, 0].set(
        xlabel=result.parameter("parameter" if along == "value" else "second_parameter")
    )
    return figure


def regime_map(result: Result) -> Any:
    x, column = np.unique(result["value"], return_inverse=True)
    y, row = np.unique(result["second_value"], return_inverse=True)
    maps = np.full((2, len(y), len(x)), np.nan)
    maps[:, row, column] = result["regime"], result["lyapunov"]
    count = 1 + int(np.isfinite(maps[1]).any())
    figure, (panels,) = canvas(result, 1, count, 1.2 + 4.6 * count, 3.8, sharey=True)
    panels[0].pcolormesh(
        x,
        y,
        maps[0],
        cmap=ListedColormap(REGIME_COLOURS),
        vmin=-0.5,
        vmax=len(REGIME_COLOURS) - 0.5,
        shading="nearest",
        rasterized=True,
    )
    for code, name in enumerate(result.text("regimes").split()):
        if (maps[0] == code).any():
            panels[0].fill([], [], color=REGIME_COLOURS[code], label=name)
    legend(panels[0])
    for axes in panels[1:]:
        reach = max(np.nanmax(maps[1]), np.nanpercentile(np.abs(maps[1]), 70), 1e-6)
        drawn = axes.pcolormesh(
            x,
            y,
            maps[1],
            cmap="RdBu_r",
            norm=CenteredNorm(halfrange=reach),
            shading="nearest",
            rasterized=True,
        )
        figure.colorbar(drawn, ax=axes, label="Lyapunov exponent", extend="min")
    for axes in panels:
        axes.set(xlabel=result.parameter())
    panels[0].set(ylabel=result.parameter("second_parameter"))
    return figure


def sweep(result: Result) -> Any:
    varied = [name for name in ("value", "second_value") if len(np.unique(result[name])) > 1]
    return (
        regime_map(result) if len(varied) == 2 else orbit_diagram(result, (varied or ["value"])[0])
    )
