"""Pictures of a run."""

from collections.abc import Callable
from typing import Any

import numpy as np
from result import MOST_SPECIES, Array, RequestError, Result
from style import canvas, edges, image, legend, scale_of, shade, visible

MOST_CELLS = 1500  # along an axis: about the pixels that there are


def axes_of(result: Result) -> list[str]:
    return [str(name) for name in result.file[result.species[0]].dimensions[1:]]


def thinned(result: Result, axis: str) -> slice:
    return slice(None, None, (len(result[axis]) - 1) // MOST_CELLS + 1)


def series(result: Result) -> Any:
    """Densities against time, beside the path of the first two."""
    frames = result.frames(200_000)
    time, values = result["time"][frames], [result.read(name, frames) for name in result.species]
    paired = len(values) > 1
    figure, ((axes, *others),) = canvas(
        result, 1, 1 + paired, 9 if paired else 6.5, 3.2, width_ratios=[2, 1][: 1 + paired]
    )
    lines = [
        axes.plot(time, each, lw=0.9, marker="o" if len(time) == 1 else "")[0] for each in values
    ]
    axes.set(
        xlabel=result.label("time"), ylabel="density" if paired else result.label(result.species[0])
    )
    axes.set(yscale=result.density_scale)
    axes.margins(x=0)
    for portrait in others:
        axes.legend(
            lines[:MOST_SPECIES],
            map(result.label, result.species),
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=3,
        )
        late = len(time) // 2
        portrait.plot(values[0][: late + 1], values[1][: late + 1], color="0.8", lw=0.6)
        portrait.plot(values[0][late:], values[1][late:], color="k", lw=0.6)
        portrait.plot(values[0][-1], values[1][-1], "ko", ms=3)
        portrait.set(
            xlabel=result.label(result.species[0]),
            ylabel=result.label(result.species[1]),
            title="second half in black",
        )
        portrait.set(xscale=axes.get_yscale(), yscale=axes.get_yscale())
    return figure


def space_time(result: Result) -> Any:
    """A map for each species; or profiles, at listed times or where there are few frames."""
    names, frames, cells = result.panel_species(), result.frames(MOST_CELLS), thinned(result, "x")
    time, x = result["time"][frames], result["x"]
    profiles = len(frames) < 6 or result.lists_times
    figure, grid = canvas(result, len(names), 1, 7.5, 0.9 + 1.7 * len(names), sharex=True)
    for (axes,), name in zip(grid, names, strict=True):
        values = result.read(name, frames, cells)
        if profiles:
            for n, profile in enumerate(values):
                axes.plot(x[cells], profile, color=shade(len(time), n), label=f"t = {time[n]:g}")
            axes.set(ylabel=result.label(name), yscale=result.density_scale)
        else:
            if np.ptp(np.diff(time)) > 1e-6 * (time[1] - time[0]):  # as after a resumed run
                even = np.linspace(time[0], time[-1], MOST_CELLS)
                values = values[np.interp(even, time, np.arange(len(time))).round().astype(int)]
            drawn = image(
                axes, values.T, (time[0], time[-1], *edges(x)), scale_of(values, result.log), "auto"
            )
            figure.colorbar(drawn, ax=axes, label=result.label(name), pad=0.02, aspect=12)
            axes.set(ylabel="x")
    grid[-1, 0].set(xlabel="x" if profiles else result.label("time"))
    legend(grid[0, 0])
    return figure


def cuts_of(result: Result) -> list[tuple[str, str, tuple[int | slice, ...], str]]:
    """The plane, or the three middle slices of a box: their axes, cells and captions."""
    names = axes_of(result)
    cuts = []
    for across in names if len(names) == 3 else [""]:
        up, along = (name for name in names if name != across)
        middle = len(result[across]) // 2
        cells = tuple(middle if name == across else thinned(result, name) for name in names)
        cuts.append(
            (along, up, cells, f", {across} = {result[across][middle]:.4g}" if across else "")
        )
    return cuts


def snapshots(
    result: Result, frames: Array, moving: bool = False
) -> tuple[Any, Callable[[int], None]]:
    """Planes at some frames, with one scale for each species. A moving picture shows one at a time,
    and the function returned changes which."""
    names, cuts, time = result.panel_species(), cuts_of(result), result["time"]
    panels = [(frame, cut) for frame in (frames[:1] if moving else frames) for cut in cuts]
    ratio = edges(result[cuts[0][1]])[1] / edges(result[cuts[0][0]])[1]
    sideways = len(panels) == 1
    rows, columns = (1, len(names)) if sideways else (len(names), len(panels))
    size = 3.2 if sideways else 2.1
    figure, grid = canvas(
        result,
        rows,
        columns,
        columns * (size + 1.0 * sideways) + 1,
        rows * (size * min(max(ratio, 0.4), 1.6) + 0.15) + 0.6,
    )
    shown = []
    for row, name in zip(grid.T if sideways else grid, names, strict=True):
        sample = frames[:: len(frames) // 12 + 1] if moving else frames
        norm = scale_of(
            np.concatenate([result.read(name, sample, *cut[2]).ravel() for cut in cuts]), result.log
        )
        for axes, (frame, (along, up, cells, caption)) in zip(row, panels, strict=True):
            extent = (*edges(result[along]), *edges(result[up]))
            drawn = image(
                axes,
                result.read(name, np.array([frame]), *cells)[0],
                extent,
                norm,
                "equal" if 0.2 < extent[3] / extent[1] < 5 else "auto",
            )
            axes.set(
                xlabel=along,
                ylabel=up,
                title=f"t = {time[frame]:.6g}{caption}" if sideways or name == names[0] else "",
            )
            if len(cuts) == 1 and not sideways:
                axes.label_outer()
            shown.append((drawn, name, cells, caption))
        figure.colorbar(drawn, ax=list(row), label=result.label(name), pad=0.02, shrink=0.85)

    def show_frame(frame: int) -> None:
        for drawn, name, cells, caption in shown:
            drawn.set_data(visible(result.read(name, np.array([frame]), *cells)[0], drawn.norm))
            if drawn.axes.get_title():
                drawn.axes.set_title(f"t = {time[frame]:.6g}{caption}")

    return figure, show_frame


def moving_profiles(result: Result, frames: Array) -> tuple[Any, Callable[[int], None]]:
    cells = thinned(result, "x")
    values = np.array([result.read(name, frames, cells) for name in result.species])
    figure, ((axes,),) = canvas(result, 1, 1, 7, 3.2)
    lines = [
        axes.plot(result["x"][cells], each[0], label=" " + result.label(name))[0]
        for name, each in zip(result.species, values, strict=True)
    ]
    norm = scale_of(values, result.log)
    axes.set(
        xlabel="x",
        ylabel="density",
        yscale=result.density_scale,
        ylim=(norm.vmin, norm.vmax),
        title="t",
    )
    legend(axes)

    def show_frame(frame: int) -> None:
        for line, each in zip(lines, values, strict=True):
            line.set_ydata(each[np.searchsorted(frames, frame)])
        axes.set_title(f"t = {result['time'][frame]:.6g}")

    return figure, show_frame


def amplitudes(result: Result, count: int) -> Any:
    """The coefficient of each of the first cosine modes, against time."""
    names, frames, axes_names = result.panel_species(), result.frames(4000), axes_of(result)
    if not axes_names:
        raise RequestError("--modes needs a case with a domain")
    waves = [
        np.pi * np.arange(min(count, len(result[a]), 200)) / edges(result[a])[1] for a in axes_names
    ]
    bases = [
        np.cos(np.outer(k, result[a])) * (2 - (k == 0))[:, None] / len(result[a])
        for k, a in zip(waves, axes_names, strict=True)
    ]
    indices = sorted(
        np.ndindex(*map(len, waves)),
        key=lambda i: (round(sum(k[n] ** 2 for k, n in zip(waves, i, strict=True)), 9), i[::-1]),
    )[:count]
    figure, grid = canvas(result, len(names), 1, 7.5, 0.9 + 1.7 * len(names), sharex=True)
    for (axes,), name in zip(grid, names, strict=True):
        found = []
        for frame in frames:
            field = result.read(name, np.array([frame]))[0]
            if np.isnan(field).any():
                raise RequestError(
                    "--modes draws cosines, which are not the modes of an irregular habitat"
                )
            for basis in bases:
                field = np.tensordot(field, basis, (0, 1))
            found.append([field[index] for index in indices])
        for n, curve in enumerate(np.transpose(found)):
            label = "mode " + ", ".join(map(str, indices[n][::-1]))
            axes.plot(
                result["time"][frames],
                np.abs(curve) if result.log else curve,
                lw=0.8,
                color=shade(len(indices), n),
                label=label if n < 12 else None,
            )
        axes.set(ylabel=result.label(name), yscale=result.density_scale)
        low, high = axes.get_ylim()
        axes.set_ylim(max(low, 1e-9 * high) if result.log else low, high)
    grid[0, 0].set(
        title="size of each cosine mode" if result.log else "amplitude of each cosine mode"
    )
    grid[-1, 0].set(xlabel=result.label("time"))
    legend(grid[0, 0])
    return figure


def still(result: Result) -> Any:
    dimensions = len(axes_of(result))
    if dimensions < 2:
        return space_time(result) if dimensions else series(result)
    frames = result.frames(4)
    if len(frames) > 8:
        raise RequestError("--times may list 8 snapshots at most; -o FILE.gif shows more")
    last_only = dimensions == 3 and not result.lists_times
    return snapshots(result, frames[-1:] if last_only else frames)[0]
