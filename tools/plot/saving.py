"""Chooses the picture, and writes it so that a failure leaves an older one untouched."""

import os
import shutil
import warnings
from pathlib import Path
from typing import Any

import bifurcations
import fields
import sweeps
import theory
from matplotlib.animation import FFMpegWriter, PillowWriter
from matplotlib.backends.backend_agg import FigureCanvasAgg
from result import RequestError, Result

PICTURES = {
    "run": fields.still,
    "modes": theory.modes,
    "hopf": theory.hopf,
    "onset": theory.onset,
    "chart": theory.chart,
    "cycles": bifurcations.cycles,
    "sweep": sweeps.sweep,
}
STILL, MOVING = (".png", ".pdf", ".svg"), (".gif", ".mp4")
MOST_FRAMES = 200


def film(result: Result, path: Path) -> None:
    if result.command != "run" or not fields.axes_of(result):
        raise RequestError("only a run with a domain makes a moving picture")
    if path.suffix == ".mp4" and not FFMpegWriter.isAvailable():
        raise RequestError("MP4 needs ffmpeg (apt-get install ffmpeg); a GIF does not")
    frames = result.frames(MOST_FRAMES)
    figure, show_frame = (
        fields.snapshots(result, frames, moving=True)
        if len(fields.axes_of(result)) > 1
        else fields.moving_profiles(result, frames)
    )
    FigureCanvasAgg(figure).draw()
    figure.set_layout_engine("none")
    writer: Any = FFMpegWriter(fps=15) if path.suffix == ".mp4" else PillowWriter(fps=15)
    with writer.saving(figure, str(path), dpi=80):
        for frame in frames:
            show_frame(frame)
            writer.grab_frame()


def draw(result: Result, modes: int, output: Path, folder: Path) -> None:
    """The picture is drawn in the new, temporary `folder`, and then moved to `output`."""
    suffix = output.suffix.lower()
    if suffix not in STILL + MOVING:
        raise RequestError(
            f"cannot draw '{output.name}': its name must end in {', '.join(STILL + MOVING)}"
        )
    if result.command != "run" and (modes or result.times):
        raise RequestError(
            f"--modes and --times are for the fields of a run, and this is from `{result.command}`"
        )
    if modes and suffix in MOVING:
        raise RequestError("--modes makes a still picture")
    if output.is_dir() or not output.parent.is_dir():
        raise RequestError(
            f"cannot write {output}: " + ("it is a folder" if output.is_dir() else "no such folder")
        )
    warnings.filterwarnings("ignore", "Data has no positive values")
    folder.mkdir()
    try:
        aside = folder / f"picture{suffix}"
        if suffix in MOVING:
            film(result, aside)
        else:
            (
                fields.amplitudes(result, modes) if modes else PICTURES[result.command](result)
            ).savefig(aside)
        if output.exists():
            os.replace(output, f"{output}.bak")
        os.replace(aside, output)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
