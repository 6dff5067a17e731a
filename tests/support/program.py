"""Runs tardigrid as a user would, and reads what it writes."""

import contextlib
import json
import os
import pty
import re
import select
import subprocess
import time
from pathlib import Path

import netCDF4
import yaml

ROOT = Path(__file__).resolve().parents[2]
EXECUTABLE = Path(os.environ.get("TARDIGRID", ROOT / "build" / "tardigrid")).resolve()
PATIENCE = 200  # seconds; only there to end a hung test


def numbers_in(text):
    """Every number in a message, so that a test need not fix its wording."""
    return [float(word) for word in re.findall(r"(?<![\w.])\d+\.?\d*(?:e[-+]?\d+)?", text)]


class Output:
    """A netCDF file, read whole. `output["u"]` is a variable, and `summary` the run's JSON."""

    def __init__(self, path, summary=None):
        self.path = path
        self.summary = summary
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            self.format = file.data_model
            self.attributes = {name: file.getncattr(name) for name in file.ncattrs()}
            self.variables = {name: variable[:] for name, variable in file.variables.items()}
            self.species = [name for name in file.variables if name not in file.dimensions]

    def __getitem__(self, name):
        return self.variables[name]


def frames_in(path):
    try:
        return len(Output(path)["time"])
    except FileNotFoundError:
        return 0


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


class Program:
    def __init__(self, folder):
        self.folder = folder

    def write(self, case, name="case.yaml"):
        """Saves a case given as a dictionary or as text, and returns its name."""
        if not isinstance(case, str):
            case = yaml.safe_dump(case, sort_keys=False, allow_unicode=True, width=1000)
        (self.folder / name).write_text(case, encoding="utf-8")
        return name

    def __call__(self, *arguments, status=0, under=(), **environment):
        """Runs to the end, which must come with the given exit status."""
        done = subprocess.run(
            [*under, EXECUTABLE, *map(str, arguments)],
            cwd=self.folder,
            env=os.environ | environment,
            capture_output=True,
            encoding="utf-8",
            timeout=PATIENCE,
            check=False,
        )
        assert done.returncode == status, f"exit {done.returncode}, not {status}:\n{done.stderr}"
        return done

    def files(self):
        """The content of every file in the folder, by name."""
        return {p.name: p.read_bytes() for p in self.folder.iterdir() if p.is_file()}

    def json(self, *arguments, **keywords):
        def refuse(word):
            raise AssertionError(f"{word} is not JSON")

        return json.loads(self(*arguments, "--json", **keywords).stdout, parse_constant=refuse)

    def simulate(self, case, *options, **keywords):
        summary = self.json("run", self.write(case), "-o", "out.nc", *options, **keywords)
        return Output(self.folder / "out.nc", summary)

    @contextlib.contextmanager
    def started(self, *arguments, **streams):
        """Runs in the background until the block ends."""
        with subprocess.Popen([EXECUTABLE, *arguments], cwd=self.folder, **streams) as process:
            try:
                yield process
            finally:
                process.kill()

    @contextlib.contextmanager
    def on_terminal(self, *arguments):
        """The same, with what the terminal has shown so far each time that it shows more."""
        ours, theirs = pty.openpty()

        def shown():
            text = b""
            while select.select([ours], [], [], PATIENCE)[0]:
                text += os.read(ours, 4096)
                yield text

        with self.started(*arguments, stdout=subprocess.DEVNULL, stderr=theirs) as process:
            os.close(theirs)
            yield process, shown()
        os.close(ours)
