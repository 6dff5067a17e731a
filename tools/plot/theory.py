"""Pictures of `modes`, `hopf`, `onset` and `chart`."""

import textwrap
from itertools import cycle
from typing import Any

import floquet
import numpy as np
from matplotlib.colors import Normalize
from result import Array, Result, plain
from style import COLOURS, KINDS, STABLE, canvas, edges, image, legend, shade, zero_line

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


def roots(result: Result, axes: Any, shades: Array | None) -> Any:
    real, imaginary = result["root_real"], result["root_imaginary"]
    axes.axvline(0, color="0.6", lw=0.6, zorder=0)
    for sign in (1, -1):
        dots = axes.scatter(
            real, sign * imaginary, c=COLOURS[0] if shades is None else shades, s=14
        )
    axes.set(xlabel="growth rate Re λ", ylabel="angular frequency Im λ", title="rightmost roots")
    return dots


def multipliers(result: Result, axes: Any, shades: Array | None) -> Any:
    """The first modes, which matter most, lie on top."""
    values = floquet.multipliers_of(result)[::-1]
    floquet.unit_circle(axes, values)
    if shades is None:
        return floquet.scatter_multipliers(axes, values, None, s=22, color=COLOURS[0])
    return floquet.scatter_multipliers(axes, values, shades[::-1], s=18)


def dispersion(result: Result, axes: Any) -> None:
    mu, growth, waves = result["mu"], result["root_real"][:, 0], result["root_imaginary"][:, 0]
    kinds = {"oscillating": waves > 0, "not oscillating": waves == 0}
    if result.periodic:
        largest = floquet.multipliers_of(result)[:, 0]
        kinds = {
            "complex multiplier": largest.imag > 0,
            "positive multiplier": (largest.imag == 0) & (largest.real > 0),
            "negative multiplier": (largest.imag == 0) & (largest.real < 0),
        }
    zero_line(axes)
    axes.plot(result["dispersion_mu"], result["growth"], color="k", lw=0.9)
    for colour, (label, chosen) in zip(COLOURS, kinds.items(), strict=False):
        if chosen.any():
            axes.plot(mu[chosen], growth[chosen], "o", ms=3.5, color=colour, label=label)
    axes.set(xlabel=MU, ylabel="growth rate", title="dispersion relation")
    axes.legend()


def mode_shapes(result: Result, figure: Any, room: Any) -> None:
    shapes = result["shape"]
    count = min(len(shapes), 12)
    cells = room.subgridspec((count + 5) // 6, min(count, 6))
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
        axes.set_title(f"mode {n}, μ = {result['mu'][n]:.3g}", fontsize=8)
        axes.set_axis_off()


def modes(result: Result) -> Any:
    """The roots, or an orbit and its multipliers; the dispersion relation; and any habitat's mode
    shapes."""
    mu, shaped = result["mu"], "shape" in result.file.variables
    spatial = len(mu) > 1
    columns = 1 + result.periodic + spatial
    figure, grid = canvas(result, 1 + shaped, columns, (5, 9, 12)[columns - 1], 3.4 + 2.8 * shaped)
    if result.periodic:
        floquet.orbit(result, grid[0, 0])
    spectrum = grid[0, int(result.periodic)]
    shades = np.broadcast_to(mu[:, None], result["root_real"].shape) if spatial else None
    dots = (multipliers if result.periodic else roots)(result, spectrum, shades)
    if spatial:
        figure.colorbar(dots, ax=spectrum, label=MU, pad=0.02)
        dispersion(result, grid[0, -1])
    if shaped:
        for axes in grid[1]:
            axes.remove()
        mode_shapes(result, figure, grid[0, 0].get_gridspec()[1, :])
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


def crossing_kinds(result: Result, name: str, waves: Array) -> list[str]:
    """About a steady state they follow from which crossings have a frequency."""
    return result.flags(name) if result.periodic else ["hopf" if w else "steady" for w in waves]


def thresholds_by_mode(result: Result, axes: Any, kinds: Array) -> None:
    by_index = "index_y" not in result.file.variables
    place, threshold = result["index_x" if by_index else "mu"], result["threshold"]
    for kind, look in KINDS.items():
        for sign, marker, deed in ((1, "^", "loses"), (-1, "v", "gains")):
            chosen = (kinds == kind) & (result["direction"] == sign)
            if chosen.any():
                axes.plot(
                    place[chosen],
                    threshold[chosen],
                    marker,
                    color=look.colour,
                    ms=5 if len(place) < 80 else 2,
                    label=f"{look.name}, {deed} stability",
                )
    axes.set(
        xlabel="mode" if by_index else MU,
        ylabel=result.parameter(),
        ylim=result["value"][[0, -1]],
        title="thresholds",
    )
    axes.locator_params(axis="x", integer=by_index, min_n_ticks=1)
    if len(threshold):
        axes.legend()


def mark_kinds(axes: Any, x: Array, y: Array, kinds: Array) -> None:
    for kind, look in KINDS.items():
        own = kinds == kind
        if own.any():
            axes.plot(x[own], y[own], look.marker, color="k", ms=4, clip_on=False, label=look.name)


def hopf(result: Result) -> Any:
    """Each threshold against its mode, beside the growth rates."""
    spatial = len(result["curve_mu"]) > 1
    figure, (row,) = canvas(result, 1, 1 + spatial, 9.5 if spatial else 7, 3.6)
    threshold = result["threshold"]
    kinds = np.array(crossing_kinds(result, "kind", result["omega"] > 0), dtype=str)
    growth_curves(result, row[-1])
    for n, (low, high) in enumerate(zip(result["stable_from"], result["stable_to"], strict=True)):
        row[-1].axvspan(low, high, color=STABLE, zorder=-1, label=None if n else "stable")
        if spatial:
            row[0].axhspan(low, high, color=STABLE, zorder=-1)
    if result.periodic:
        mark_kinds(row[-1], threshold, 0 * threshold, kinds)
    else:
        row[-1].plot(threshold, 0 * threshold, "k|", ms=6)
    row[-1].set_title(result.text("verdict"))
    legend(row[-1])
    if spatial:
        thresholds_by_mode(result, row[0], kinds)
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
    mark_kinds(thresholds, place, result["theory"], np.array(result.flags("theory_kind"), str))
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
    if result.periodic:
        return [kind.replace("double-", "double ") for kind in result.text("special_kinds").split()]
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
    for name, spare in zip(dict.fromkeys(names.tolist()), cycle("osD^phX"), strict=False):
        marker, initials = POINTS.get(name, (spare, ""))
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
            label=f"{name} ({initials})" if few and initials else name,
        )
        for place in zip(x, y, strict=True) if few and initials else ():
            axes.annotate(
                initials,
                place,
                xytext=(5, 5),
                textcoords="offset points",
                fontsize=8,
                zorder=2.5,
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


def curves(result: Result, axes: Any) -> None:
    """A colour for each mode, and a style for each kind. An orbit's kinds have the colours too if
    there is just one mode."""
    names, owner = result.mode_names("curve_"), result["point_curve"]
    waves = np.array([result["point_omega"][owner == n].any() for n in range(len(names))])
    pairs = list(zip(names, crossing_kinds(result, "curve_kind", waves), strict=True))
    distinct = list(dict.fromkeys(names))
    for n, (name, kind) in enumerate(pairs):
        look, place = KINDS[kind], distinct.index(name)
        alone = result.periodic and len(distinct) == 1
        axes.plot(
            result["point_value"][owner == n],
            result["point_second_value"][owner == n],
            look.line,
            color=look.colour if alone else shade(len(distinct), place),
            label=f"{name}, {look.name}" if pairs.index((name, kind)) == n and place < 12 else None,
        )


def chart(result: Result) -> Any:
    """The curves and the special points, over the stable region."""
    figure, ((axes,),) = canvas(result, 1, 1, 6.4, 4.6)
    x, y, stable = result["value"], result["second_value"], result["stable"]
    for region, colour, label in (
        (stable == 1, STABLE, "stable"),
        (np.isnan(stable), "0.85", f"no such {'orbit' if result.periodic else 'state'}"),
    ):
        if region.any():
            axes.contourf(x, y, region.astype(float), [0.5, 1.5], colors=[colour])
            axes.fill([], [], color=colour, label=label)
    curves(result, axes)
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
