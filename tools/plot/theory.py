"""Pictures of `modes`, `hopf`, `onset` and `chart`."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.colors import Normalize
from result import Result, plain
from style import COLOURS, STABLE, canvas, edges, image, legend, shade, zero_line

MU = "eigenvalue μ of the mode"
POINTS = {
    "Turing-Hopf": ("o", "TH"),
    "double Hopf": ("s", "HH"),
    "double Turing": ("D", "TT"),
    "Bautin": ("^", "B"),
    "steady-Hopf": ("p", "SH"),
    "steady-Turing": ("h", "ST"),
    "double steady": ("X", "SS"),
}


def modes(result: Result) -> Any:
    """The roots in the complex plane, the dispersion relation, and any habitat's mode shapes."""
    real, imaginary, mu, shapes = (
        result["root_real"],
        result["root_imaginary"],
        result["mu"],
        result["shape"],
    )
    spatial = len(mu) > 1
    figure, grid = canvas(
        result,
        1 + bool(len(shapes)),
        1 + spatial,
        9 if spatial else 5,
        3.4 + 2.8 * bool(len(shapes)),
    )
    spectrum = grid[0, 0]
    spectrum.axvline(0, color="0.6", lw=0.6, zorder=0)
    colours = np.broadcast_to(mu[:, None], real.shape) if spatial else COLOURS[0]
    for sign in (1, -1):
        dots = spectrum.scatter(real, sign * imaginary, c=colours, s=14)
    spectrum.set(
        xlabel="growth rate Re λ", ylabel="angular frequency Im λ", title="rightmost roots"
    )
    if spatial:
        figure.colorbar(dots, ax=spectrum, label=MU, pad=0.02)
        dispersion = grid[0, 1]
        zero_line(dispersion)
        dispersion.plot(result["dispersion_mu"], result["growth"], color="k", lw=0.9)
        for chosen, colour, label in (
            (imaginary[:, 0] > 0, COLOURS[0], "oscillating"),
            (imaginary[:, 0] == 0, COLOURS[1], "not oscillating"),
        ):
            if chosen.any():
                dispersion.plot(mu[chosen], real[chosen, 0], "o", ms=3.5, color=colour, label=label)
        dispersion.set(xlabel=MU, ylabel="growth rate", title="dispersion relation")
        dispersion.legend()
    if len(shapes):
        for axes in grid[1]:
            axes.remove()
        count = min(len(shapes), 12)
        cells = grid[0, 0].get_gridspec()[1, :].subgridspec((count + 5) // 6, min(count, 6))
        for n in range(count):
            axes = figure.add_subplot(cells[n])
            plane = shapes[n][len(shapes[n]) // 2] if shapes.ndim == 4 else np.atleast_2d(shapes[n])
            flat = shapes.ndim == 2
            image(
                axes,
                plane,
                (*edges(result["x"]), *((0, 1) if flat else edges(result["y"]))),
                Normalize(-1, 1),
                "auto" if flat else "equal",
                "RdBu_r",
            )
            axes.set_title(f"mode {n}, μ = {mu[n]:.3g}", fontsize=8)
            axes.set_axis_off()
    return figure


def growth_curves(result: Result, axes: Any) -> None:
    names = result.mode_names("curve_")
    zero_line(axes)
    for n, curve in enumerate(result["growth"]):
        axes.plot(result["value"], curve, color=shade(len(names), n), lw=1, label=names[n])
    top = max(np.nanmax(result["growth"]), 0)
    best = np.nanmin(np.nanmax(result["growth"], axis=0))
    bottom = max(np.nanmin(result["growth"]), min(-2 * top, 1.2 * best))
    if top > 0 > bottom:  # modes that decay fast would flatten the rest
        axes.set_ylim(1.05 * bottom, top - 0.05 * bottom)
    axes.set(xlabel=result.parameter(), ylabel="growth rate")
    axes.margins(x=0)


def hopf(result: Result) -> Any:
    """Each threshold against its mode, beside the growth rates."""
    spatial = len(result["curve_mu"]) > 1
    figure, (row,) = canvas(result, 1, 1 + spatial, 9.5 if spatial else 7, 3.6)
    value, threshold = result["value"], result["threshold"]
    growth_curves(result, row[-1])
    for n, (low, high) in enumerate(zip(result["stable_from"], result["stable_to"], strict=True)):
        row[-1].axvspan(low, high, color=STABLE, zorder=-1, label=None if n else "stable")
        if spatial:
            row[0].axhspan(low, high, color=STABLE, zorder=-1)
    row[-1].plot(threshold, 0 * threshold, "k|", ms=6)
    row[-1].set_title(result.text("verdict"))
    legend(row[-1])
    if spatial:
        by_index = "index_y" not in result.file.variables
        place = result["index_x" if by_index else "mu"]
        for waves, colour, kind in ((True, COLOURS[0], "Hopf"), (False, COLOURS[1], "real root")):
            for sign, marker, deed in ((1, "^", "loses"), (-1, "v", "gains")):
                chosen = ((result["omega"] > 0) == waves) & (result["direction"] == sign)
                if chosen.any():
                    row[0].plot(
                        place[chosen],
                        threshold[chosen],
                        marker,
                        color=colour,
                        ms=5 if len(place) < 80 else 2,
                        label=f"{kind}, {deed} stability",
                    )
        row[0].set(
            xlabel="mode" if by_index else MU,
            ylabel=result.parameter(),
            ylim=(value[0], value[-1]),
            title="thresholds",
        )
        row[0].locator_params(axis="x", integer=by_index)
        if len(threshold):
            row[0].legend()
    return figure


def onset(result: Result) -> Any:
    """Theory as curves, with the measurements on them."""
    figure, ((thresholds, rates),) = canvas(result, 1, 2, 9.5, 3.6)
    names = [name.removeprefix("mode ") for name in result.mode_names()]
    place = np.arange(len(names))
    thresholds.plot(place, result["theory"], "_-", color="k", lw=0.9, label="theory")
    thresholds.plot(
        place, result["grid"], "_--", color=COLOURS[0], lw=0.9, label="theory on the grid"
    )
    thresholds.plot(
        place, result["simulated"], "o", color=COLOURS[1], mfc="none", label="simulated"
    )
    every = len(names) // 10 + 1
    thresholds.set_xticks(place[::every], names[::every])
    thresholds.set(
        xlabel="mode", ylabel=f"{result.parameter()} at onset", title="first loss of stability"
    )
    thresholds.legend()
    growth_curves(result, rates)
    count = len(result["growth"])
    for n in range(count):
        own = result["run_mode"] == n
        rates.plot(
            result["run_value"][own],
            result["run_growth"][own],
            "o",
            ms=4,
            mfc="none",
            color=shade(count, n),
        )
    rates.set_title("theory on the grid (curves) and runs (circles)")
    legend(rates)
    return figure


def point_names(result: Result) -> list[str]:
    """As in the table, where a real root of the uniform mode is not named after Turing."""
    roots = [
        np.where(
            result[f"{p}omega"] > 0, "Hopf", np.where(result[f"{p}mu"] > 0, "Turing", "steady")
        )
        for p in ("special_", "special_second_")
    ]
    return [
        "Bautin"
        if kind == "bautin"
        else f"double {first}"
        if first == second
        else f"{first}-{second}"
        for kind, first, second in zip(result.text("special_kinds").split(), *roots, strict=True)
    ]


def special_points(result: Result, axes: Any) -> None:
    """A marker for each kind, and initials beside each point of a kind that has only a few."""
    names = np.array(point_names(result))
    for name in dict.fromkeys(names.tolist()):
        marker, initials = POINTS[name]
        x, y = (result[each][names == name] for each in ("special_value", "special_second_value"))
        few = len(x) <= 8
        axes.plot(
            x,
            y,
            marker,
            color="k",
            mfc="w",
            ms=5.5 if few else 3,
            zorder=3,
            label=f"{name} ({initials})" if few else name,
        )
        for place in zip(x, y, strict=True) if few else ():
            axes.annotate(
                initials,
                place,
                xytext=(5, 5),
                textcoords="offset points",
                fontsize=8,
                bbox={"boxstyle": "round,pad=0.1", "color": "w", "alpha": 0.8},
            )


def boundaries(result: Result, axes: Any) -> None:
    """The lines on which the state ends, with a style for each reason."""
    reasons = result.text("boundaries").splitlines()
    distinct = list(dict.fromkeys(reasons))
    for n, reason in enumerate(reasons):
        own = result["end_boundary"] == n
        axes.plot(
            result["end_value"][own],
            result["end_second_value"][own],
            ("-", "-.", ":")[distinct.index(reason) % 3],
            color="k",
            lw=1.8,
            label=f"ends: {plain(textwrap.shorten(reason, 32))}"
            if reasons.index(reason) == n
            else None,
        )


def chart(result: Result) -> Any:
    """The curves and the special points, over the stable region."""
    figure, ((axes,),) = canvas(result, 1, 1, 6.4, 4.6)
    x, y, stable = result["value"], result["second_value"], result["stable"]
    for region, colour, label in (
        (stable == 1, STABLE, "stable"),
        (np.isnan(stable), "0.85", "no such state"),
    ):
        if region.any():
            axes.contourf(x, y, region.astype(float), [0.5, 1.5], colors=[colour])
            axes.fill([], [], color=colour, label=label)
    names = result.mode_names("curve_")
    distinct = list(dict.fromkeys(names))
    for n, name in enumerate(names):
        own = result["point_curve"] == n
        waves, first = (
            result["point_omega"][own].any(),
            names.index(name) == n and distinct.index(name) < 12,
        )
        axes.plot(
            result["point_value"][own],
            result["point_second_value"][own],
            "-" if waves else "--",
            color=shade(len(distinct), distinct.index(name)),
            label=f"{name}, {'Hopf' if waves else 'real root'}" if first else None,
        )
    boundaries(result, axes)
    special_points(result, axes)
    axes.set(
        xlabel=result.parameter(),
        ylabel=result.parameter("second_parameter"),
        xlim=(x[0], x[-1]),
        ylim=(y[0], y[-1]),
    )
    legend(axes)
    return figure
