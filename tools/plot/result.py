"""A file that tardigrid wrote, and what the user asked to see of it."""

import textwrap
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
FORMAT = 1
MOST_SPECIES = 12  # with a panel each, or in a legend


class RequestError(Exception):
    """The file or the options are wrong."""


def plain(text: str) -> str:
    """A user's text, which Matplotlib must not read as mathematics or as a hidden label."""
    return "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")


class Result:
    def __init__(self, path: Path, species: str, times: str, log: bool) -> None:
        try:
            self.file: Any = netCDF4.Dataset(path.resolve())
        except OSError as error:
            raise RequestError(f"cannot read {path} as a result (.nc): {error.strerror}") from None
        self.file.set_auto_mask(False)
        if self.text("program") != "tardigrid" or self.text("command") == "checkpoint":
            raise RequestError(f"{path} is not a result of tardigrid's")
        if self.file.getncattr("format") > FORMAT:
            raise RequestError(f"{path} comes from a newer version of tardigrid")
        self.command = self.text("command")
        self.periodic = self.text("solution") == "periodic"
        self.title = plain(textwrap.fill(self.text("title") or path.stem, 400))
        self.times = times
        self.lists_times = bool(times) and ":" not in times  # and not a range
        self.log = log
        self.density_scale = "log" if log else "linear"
        if self.command == "run":
            self.all_species = [n for n in self.file.variables if n not in self.file.dimensions]
        else:
            self.all_species = self.text("species").split()
        self.species = (
            [name.strip() for name in species.split(",")] if species else self.all_species
        )
        for name in self.species:
            if name not in self.all_species:
                raise RequestError(
                    f"{path} has no species '{name}'; it has {', '.join(self.all_species)}"
                )

    def text(self, name: str) -> str:
        return str(self.file.getncattr(name)) if name in self.file.ncattrs() else ""

    def __getitem__(self, name: str) -> Array:
        """A whole variable. One that would have been empty is not in the file."""
        return np.asarray(self.file[name][:]) if name in self.file.variables else np.zeros(0)

    def flags(self, name: str) -> list[str]:
        """The word that each of a variable's numbers stands for; empty for a missing one."""
        if name not in self.file.variables:
            return []
        variable = self.file[name]
        words = dict(
            zip(np.atleast_1d(variable.flag_values), variable.flag_meanings.split(), strict=True)
        )
        return [words.get(number, "") for number in self[name]]

    def panel_species(self) -> list[str]:
        if len(self.species) > MOST_SPECIES:
            raise RequestError(
                f"choose up to {MOST_SPECIES} of the {len(self.species)} species with --species"
            )
        return self.species

    def label(self, name: str) -> str:
        """Of a species or a coordinate, with its units."""
        if self.command == "run":
            variable = self.file[name]
            label, units = variable.long_name, getattr(variable, "units", "1")
        else:
            label, units = self.text("labels").split("\x1f")[self.all_species.index(name)], "1"
        label = textwrap.shorten(label, 48, placeholder="…")
        return plain(
            (name if label == name else f"{label} {name}") + ("" if units == "1" else f" ({units})")
        )

    def parameter(self, which: str = "parameter") -> str:
        return plain(self.text(which))

    def mode_names(self, prefix: str = "") -> list[str]:
        axes = [
            self[f"{prefix}index_{axis}"]
            for axis in "xyz"
            if f"{prefix}index_{axis}" in self.file.variables
        ]
        if not axes:
            return ["uniform"] * len(self[f"{prefix}mu"])
        return ["mode " + ", ".join(f"{n:.0f}" for n in index) for index in zip(*axes, strict=True)]

    def frames(self, most: int) -> Array:
        """The frames nearest the listed times; or up to `most`, spread over the range."""
        time = self["time"]
        if not len(time):
            raise RequestError("the file holds no frame yet")
        try:
            if self.lists_times:
                wanted = [float(word) for word in self.times.split(",")]
                if not all(time[0] - 1e-9 <= t <= time[-1] + 1e-9 for t in wanted):
                    raise RequestError(
                        f"--times: the file covers only t = {time[0]:g} to {time[-1]:g}"
                    )
                return np.array(sorted({np.abs(time - t).argmin() for t in wanted}))
            low, high = (self.times or ":").split(":")
            inside = np.flatnonzero((time >= float(low or "-inf")) & (time <= float(high or "inf")))
        except ValueError:
            raise RequestError(f"--times needs T1,T2,... or FROM:TO, not '{self.times}'") from None
        if not len(inside):
            raise RequestError(
                f"--times: no frame lies there; the file covers t = {time[0]:g} to {time[-1]:g}"
            )
        return inside.take(
            np.linspace(0, len(inside) - 1, min(most, len(inside))).round().astype(int)
        )

    def read(self, name: str, frames: Array, *cells: int | slice) -> Array:
        """Just these frames and cells of a species."""
        variable = self.file[name]
        if len(frames) == frames[-1] - frames[0] + 1:
            return np.asarray(variable[(slice(frames[0], frames[-1] + 1), *cells)])
        return np.array([variable[(frame, *cells)] for frame in frames])
