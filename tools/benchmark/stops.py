"""Prints how long each command takes to end after a signal, at the worst of several moments."""

import os
import signal
import subprocess
import sys
import tempfile
import time

from running import PROGRAM, execute

MOMENTS = [0.1, 0.4, 1.0, 2.5]  # seconds after the start
THEORY = "food-chain --modes 20000 --vary tau=0:3000 -o ours.nc"
FOREVER = "--set time.end=1e6 -o ours.nc"
DISK = "--set domain.inside=(x-9)^2+(y-9)^2<80 --set domain.x.length=18 --set domain.y.length=18"

# The arguments, and whether the kernels are still to be compiled.
ROWS = {
    "modes": ("modes food-chain --modes 20000 --set tau=3000", False),
    "modes of a disk": (f"modes plane-waves {DISK} --modes 50", False),
    "hopf": (f"hopf {THEORY}", False),
    "chart": (f"chart {THEORY} --vary r1=2:3", False),
    "onset": (f"onset {THEORY}", False),
    "plot of a film": ("plot film.nc -o film.gif", False),
    "sweep, well mixed": (f"sweep gestation --vary tau=1:2:400 {FOREVER}", False),
    "sweep in space": (f"sweep food-chain --vary tau=0.5:1:4 {FOREVER}", False),
    "run, compiling": (f"run food-chain {FOREVER}", True),
    "run, compiling for opencl": (f"run food-chain {FOREVER} --backend opencl", True),
    "run on a line": (f"run food-chain {FOREVER}", False),
    "run on 1024 x 1024": (f"run plane-waves {FOREVER}", False),
}


def wait(arguments: str, cold: bool, moment: float, number: signal.Signals) -> float:
    """SIGINT goes to the children too, as from a terminal."""
    with (
        tempfile.TemporaryDirectory() as cache,
        subprocess.Popen(
            [PROGRAM, *arguments.split()],
            env=os.environ | ({"XDG_CACHE_HOME": cache} if cold else {}),
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        ) as child,
    ):
        time.sleep(moment)
        (os.killpg if number == signal.SIGINT else os.kill)(child.pid, number)
        start = time.perf_counter()
        status = child.wait()
        seconds = time.perf_counter() - start
        if status != 128 + number:
            sys.exit(f"`{arguments}` ended with {status}: {child.communicate()[1]}")
    return seconds


def show(label: str, arguments: str, cold: bool, moments: list[float]) -> None:
    worst = [
        max(wait(arguments, cold, moment, number) for moment in moments)
        for number in (signal.SIGINT, signal.SIGTERM)
    ]
    print(f"{label:28}{worst[0]:9.2f}{worst[1]:9.2f}", flush=True)


execute(PROGRAM, "run", "local-harvest", "--set", "output.every=0.05", "-o", "film.nc", "--quiet")
print(f"{'stops':28}{'SIGINT':>9}{'SIGTERM':>9}")
for label, (arguments, cold) in ROWS.items():
    show(label, arguments, cold, MOMENTS)
show("  with its checkpoint", f"run plane-waves {FOREVER}", False, [12])
