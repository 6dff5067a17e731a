"""Panels that show a periodic orbit and its multipliers."""

from typing import Any

import numpy as np
from matplotlib.colors import PowerNorm
from result import MOST_SPECIES, Array, Result
from style import shade

FARTHEST = 2.5  # larger multipliers would shrink the unit circle to a dot


def unit_circle(axes: Any, multipliers: Array) -> None:
    """Readies the axes for these, which are complex or NaN."""
    sizes = np.abs(multipliers[~np.isnan(multipliers)])
    largest = float(sizes.max(initial=1))
    reach = 1.15 * min(largest, FARTHEST)
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 241))
    axes.plot(circle.real, circle.imag, color="k", lw=0.8, zorder=0.5)
    for line in (axes.axhline, axes.axvline):
        line(0, color="0.85", lw=0.6, zorder=0)
    axes.set(
        xlim=(-reach, reach),
        ylim=(-reach, reach),
        aspect="equal",
        xlabel="real part",
        ylabel="imaginary part",
        title="Floquet multipliers"
        + (f"\nsquares: further out, up to {largest:.3g}" if largest > FARTHEST else ""),
    )
    axes.locator_params(nbins=5)


def scatter_multipliers(axes: Any, multipliers: Array, shades: Array | None, **style: Any) -> Any:
    """With their conjugates. Those that lie far out keep their angle, and are drawn as squares.
    `shades` are the eigenvalue of each one's mode, for a colour map."""
    sizes = np.abs(multipliers)
    for marker, chosen in (("s", sizes > FARTHEST), ("o", sizes <= FARTHEST)):
        drawn = np.minimum(sizes[chosen], FARTHEST) * np.exp(1j * np.angle(multipliers[chosen]))
        if shades is not None:
            # The root of an eigenvalue is a wavenumber, and those are evenly spaced.
            style |= {"c": np.tile(shades[chosen], 2), "norm": PowerNorm(0.5, 0, shades.max())}
        dots = axes.scatter(
            np.tile(drawn.real, 2),
            np.concatenate([drawn.imag, -drawn.imag]),
            marker=marker,
            **style,
        )
    return dots


def multipliers_of(result: Result) -> Array:
    """By mode, largest first, and padded with NaN."""
    multipliers = result["multiplier_real"].astype(complex)
    multipliers.imag = result["multiplier_imaginary"]
    return multipliers


def orbit(result: Result, axes: Any) -> None:
    """Two periods, so that an impulse at the start shows as a jump."""
    time, densities = result["orbit_time"], result["orbit"]
    period = float(time[-1])
    lines, names = [], []
    for n, name in enumerate(result.species):
        own = densities[:, result.all_species.index(name)]
        lines += axes.plot(
            np.concatenate([time, time + period]),
            np.tile(own, 2),
            color=shade(len(result.species), n),
        )
        names.append(result.label(name) + ("" if own.any() else ", absent"))
    axes.set(
        xlabel="time",
        ylabel="density" if len(names) > 1 else names[0],
        yscale=result.density_scale,
        title=f"the orbit, of period {period:.6g}",
    )
    axes.margins(x=0.01)
    if len(names) > 1:
        axes.legend(
            lines[:MOST_SPECIES], names, loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=3
        )
