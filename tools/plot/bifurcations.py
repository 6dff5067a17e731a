"""The picture of `cycles`: a bifurcation diagram, above the cycles at the listed values."""

from itertools import groupby
from typing import Any

import floquet
import numpy as np
from matplotlib.lines import Line2D
from result import Array, Result
from style import COLOURS, KINDS, canvas, shade

MOST_LISTED = 12  # cycles in a legend
STEADY, CYCLE = "k", COLOURS[0]
DASHES = (0, (4, 2))
STABILITIES = {1: ("-", "stable"), 0: (DASHES, "unstable"), -1: (":", "undecided")}


def stretches(axes: Any, x: Array, y: Array, stable: Array, colour: str, name: str) -> None:
    """Each point's stability holds as far as the next."""
    start = 0
    for stability, run in groupby(np.nan_to_num(stable[:-1], nan=-1)):
        end = start + len(list(run))
        line, word = STABILITIES[int(stability)]
        part = slice(start, end + 1)
        axes.plot(x[part], y[part], ls=line, color=colour, label=f"{word} {name}")
        start = end


def event_points(result: Result) -> Array:
    """The place of each event's cycle among the points of the branches."""
    value, period, branch = (result[f"point_{each}"] for each in ("value", "period", "branch"))
    span = np.ptp(result["value"])
    return np.array(
        [
            np.where(branch == b, np.hypot((value - v) / span, period / p - 1), np.inf).argmin()
            for b, v, p in zip(
                result["event_branch"], result["event_value"], result["event_period"], strict=True
            )
        ],
        dtype=int,
    )


def mark_events(result: Result, axes: Any, heights: Array) -> None:
    """Those of patterned modes are small where the cycle is unstable on both sides."""
    points, stable = event_points(result), result["point_stable"] == 1
    kinds, uniform = result.flags("event_kind"), result["event_mu"] == 0
    matters = uniform | stable[points] | stable[points - 1]
    styles = list(zip(kinds, uniform, matters, strict=True))
    for kind, even, large in sorted(set(styles), key=lambda style: (not style[1], style)):
        own = points[[style == (kind, even, large) for style in styles]]
        name, marker = KINDS[kind].name, KINDS[kind].marker
        axes.plot(
            result["point_value"][own],
            heights[own],
            marker,
            color=COLOURS[1],
            mfc=COLOURS[1] if even else "w",
            ms=5 if large else 3,
            zorder=4 if large else 3,
            label=name if even else f"{name}, patterned mode",
        )


def branches(result: Result, axes: Any, heights: Array) -> None:
    for branch in range(len(result["branch_from"])):
        own = result["point_branch"] == branch
        value, stable = result["point_value"][own], result["point_stable"][own]
        stretches(axes, value, heights[own], stable, CYCLE, "cycle")
    mark_events(result, axes, heights)


def mark_births(result: Result, axes: Any, heights: Array) -> None:
    if len(heights):
        axes.plot(result["hopf_value"], heights, "ko", ms=4.5, zorder=5, label="Hopf point")


def listed_colour(result: Result, cycle: int) -> Any:
    """The first two colours are the diagram's own."""
    return shade(len(result["at_value"]) + 2, cycle + 2)


def mark_listed(result: Result, axes: Any, heights: Array) -> None:
    for n, (value, height) in enumerate(zip(result["at_value"], heights, strict=True)):
        axes.plot(value, height, "o", ms=4, color=listed_colour(result, n), zorder=2.5)


def densities(result: Result, axes: Any, name: str) -> None:
    """The steady state, between each cycle's least and greatest density."""
    species = result.all_species.index(name)
    value, steady = result["value"], result["steady"][:, species]
    stretches(axes, value, steady, result["steady_stable"], STEADY, "steady state")
    mark_births(result, axes, np.interp(result["hopf_value"], value, steady))
    for extreme in ("min", "max") if len(result["branch_from"]) else ():
        branches(result, axes, result[f"point_{extreme}"][:, species])
        if len(result["at_value"]):
            mark_listed(result, axes, result[f"at_{extreme}"][:, species])
    axes.set(ylabel=result.label(name), yscale=result.density_scale)


def periods(result: Result, axes: Any) -> None:
    period = result["point_period"]
    branches(result, axes, period)
    mark_births(result, axes, 2 * np.pi / result["hopf_omega"])
    mark_listed(result, axes, result["at_period"])
    axes.set(ylabel="period", yscale="log" if period.max() > 30 * period.min() else "linear")
    if np.ptp(period) < 1e-6 * period.max():  # else the axis would show rounding
        axes.set_ylim(0.95 * period.min(), 1.05 * period.max())


def listed_cycles(result: Result, row: list[Any]) -> dict[str, Any]:
    """The first species over a period, the path of the first two, and the multipliers. Returns
    the entries of a legend."""
    series, *portraits, circle = row
    columns = [result.all_species.index(name) for name in result.species[:2]]
    multipliers, uniform = floquet.multipliers_of(result), result["mu"] == 0
    floquet.unit_circle(circle, multipliers)
    entries = {}
    for n, value in enumerate(result["at_value"]):
        colour, own = listed_colour(result, n), result["sample_at"] == n
        line, word = STABILITIES[int(result["at_stable"][n])]
        orbit = result["orbit"][own][:, columns].T
        (drawn,) = series.plot(result["orbit_time"][own], orbit[0], ls=line, color=colour)
        if n < MOST_LISTED:
            name = f"{result.parameter()} = {value:.8g}, {word}"
            entries[f"{name}, period {result['at_period'][n]:.4g}"] = drawn
        for portrait in portraits:
            portrait.plot(*orbit, ls=line, color=colour)
        for even, face, size in ((False, "none", 12), (True, colour, 24)):
            chosen = multipliers[n, uniform == even]
            floquet.scatter_multipliers(
                circle, chosen, None, s=size, edgecolors=colour, facecolors=face, linewidths=0.7
            )
    scale = result.density_scale
    series.set(xlabel="time", ylabel=result.label(result.species[0]), yscale=scale)
    series.margins(x=0)
    for portrait in portraits:
        first, second = map(result.label, result.species[:2])
        portrait.set(xlabel=first, ylabel=second, xscale=scale, yscale=scale)
    if not uniform.all():
        for name, face, size in (("uniform mode", "0.3", 5), ("patterned modes", "none", 3)):
            entries[name] = Line2D([], [], ls="", marker="o", color="0.3", mfc=face, ms=size)
    return entries


def add_legend(axes: Any, entries: dict[str, Any]) -> None:
    axes.legend(entries.values(), entries.keys(), loc="upper left", bbox_to_anchor=(1, 1))


def cycles(result: Result) -> Any:
    followed, listed = len(result["branch_from"]) > 0, len(result["at_value"]) > 0
    count = len(result.panel_species()) + followed
    columns = count if count <= 4 else 3 if count in {5, 6, 9} else 4
    rows = -(-count // columns)
    figure, grid = canvas(
        result, rows + listed, columns, 2.2 + max(2.8 * columns, 4.5), 2.8 * (rows + listed)
    )
    panels = list(grid.flat[:count])
    for axes in grid.flat[count:]:
        axes.remove()
    for axes, name in zip(panels, result.species, strict=False):
        densities(result, axes, name)
    if followed:
        periods(result, panels[-1])
    for axes in panels:
        axes.set(xlabel=result.parameter(), xlim=result["range"])
        axes.locator_params(axis="x", nbins=5)
    handles, names = panels[0].get_legend_handles_labels()
    add_legend(panels[columns - 1], dict(zip(names, handles, strict=True)))
    if listed:
        cells = panels[0].get_gridspec()[-1, :].subgridspec(1, 2 + (len(result.species) > 1))
        row = [figure.add_subplot(cell) for cell in cells]
        add_legend(row[-1], listed_cycles(result, row))
    return figure
