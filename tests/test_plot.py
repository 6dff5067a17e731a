"""Pictures: each kind is drawn, fits its page, and keeps the user's text as text."""

import numpy as np
import pytest
from PIL import Image

from support.models import changed, logistic, ring, scalar, span

LINE, PLANE, BOX = (
    logistic(span(8, 1), cells=cells, D=0.01, wave=0.2) for cells in [(12,), (8, 6), (5, 4, 3)]
)
PULSE = {"impulses": [{"every": 2, "set": {"u": "0.8*u"}}]}
PULSED, PULSED_LINE = logistic(PULSE, tau=0.5), changed(LINE, PULSE, tau=0.5)
FOLDING = ring("p + 2*s - s^2")
KINDS = {
    "series": ("run", logistic(span(8, 0.1))),
    "space-time": ("run", LINE),
    "snapshots": ("run", PLANE, "--log"),
    "slices": ("run", BOX),
    "modes": ("modes", LINE),
    "hopf": ("hopf", LINE, "--vary", "tau=0:1"),
    "no crossing": ("hopf", logistic(), "--vary", "tau=0:0.1"),
    "onset": ("onset", logistic(), "--vary", "tau=0:1"),
    "chart": ("chart", logistic(), "--vary", "tau=0:1", "--vary", "a=1:2"),
    "multipliers": ("modes", PULSED),
    "multipliers by mode": ("modes", PULSED_LINE, "--log", "--modes", "4"),
    "periodic hopf": ("hopf", PULSED_LINE, "--vary", "tau=0.2:1.2", "--modes", "3"),
    "cycles": ("cycles", LINE, "--vary", "tau=0.5:1.2", "--at", "1,1.1", "--log", "--modes", "3"),
    "no cycle": ("cycles", logistic(), "--vary", "tau=0:0.1", "--at", "0.05"),
    "orbits": ("sweep", logistic(span(50)), "--vary", "tau=0.5:1.2:5"),
    "regimes": ("sweep", logistic(span(50)), "--vary", "tau=0.5,1.2", "--vary", "a=1,2"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_result_has_a_picture_with_nothing_cut_off(program, kind):
    command, case, *options = KINDS[kind]
    done = program(command, program.write(case), "--plot", *options)
    assert "Warning" not in done.stderr
    (picture,) = program.folder.glob("*.png")
    inked = np.asarray(Image.open(picture).convert("L")) < 250
    assert inked.mean() > 0.01
    assert not inked[[0, -1]].any()
    assert not inked[:, [0, -1]].any()


def test_options_choose_the_format_and_what_is_drawn(program):
    program("run", program.write(PLANE))
    program("plot", "case.nc", "--times", "2:6", "-o", "film.gif")
    assert Image.open(program.folder / "film.gif").n_frames == 5
    program("plot", "case.nc", "--times", "3", "-o", "one.svg")
    assert "t = 3" in (program.folder / "one.svg").read_text()
    program("plot", "case.nc", "--modes", "3", "-o", "one.svg")
    assert "mode 0, 1" in (program.folder / "one.svg").read_text()
    assert (program.folder / "one.svg.bak").exists()


def drawn(program, command, case, *options, picture=()):
    """The picture as SVG, in which each text stands in a comment."""
    program(command, program.write(case), *options, "-o", "out.nc")
    program("plot", "out.nc", "-o", "out.svg", *picture)
    return (program.folder / "out.svg").read_text()


def test_a_diagram_of_cycles_names_what_it_shows(program):
    case = changed(FOLDING, {"species.u.label": "hares", "species.v.label": r"$\oops$ lynx"})
    options = ["--vary", "p=-2:1", "--at", "-0.75"]
    picture = drawn(program, "cycles", case, *options, picture=["--species", "v"])
    for words in ("stable cycle", "unstable cycle", "unstable steady state", "fold", "Hopf point"):
        assert f"<!-- {words} -->" in picture
    assert "p = -0.75, unstable, period 3.142" in picture
    assert "up to 23.1" in picture  # exp(pi)
    assert "lynx" in picture
    assert "hares" not in picture


@pytest.mark.parametrize("command", ["hopf", "onset", "chart"])
def test_the_crossings_of_an_orbit_are_named(program, command):
    """The orbit 0 has the multiplier -q exp(p)."""
    case = {
        "parameters": {"p": 0.5, "q": 0.5},
        "species": {"u": {"reaction": "p*u", "history": -1}},
        "impulses": [{"every": 1, "set": {"u": "-q*u"}}],
        "time": {"end": 1},
    }
    second = ["--vary", "q=0.4:0.6"] if command == "chart" else []
    picture = drawn(program, command, case, "--vary", "p=0.5:2", *second)
    assert "flip -->" in picture
    assert "Hopf" not in picture


def test_a_users_text_is_not_mathematics(program):
    case = changed(scalar(), {"title": r"$\frac{ costs $5", "species.u.label": r"$\oops$"})
    program("run", program.write(case), "--quiet")
    program("plot", "case.nc", "-o", "case.pdf")
    assert (program.folder / "case.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["--species", "v"], "it has u"),
        (["--times", "9"], "covers"),
        (["-o", "a.bmp"], ".png"),
        (["-o", "a.gif"], "domain"),
    ],
)
def test_a_wrong_request_is_refused(program, options, reason):
    program("run", program.write(scalar()))
    assert reason in program("plot", "case.nc", *options, status=2).stderr


def test_without_matplotlib_the_result_is_kept(program, tmp_path):
    (tmp_path / "matplotlib.py").write_text("raise ImportError")
    done = program("run", program.write(scalar()), "--plot", status=1, PYTHONPATH=str(tmp_path))
    assert "python3-matplotlib" in done.stderr
    assert (tmp_path / "case.nc").exists()


def test_unevenly_spaced_frames_stand_at_their_times(program):
    """The density is t itself, so the map is the same however its frames are spaced."""
    pictures = []
    for first in (0.02, 0.004):
        case = program.write(scalar(span(4, first), cells=[4], feed=1, level=0))
        program("run", case)
        program(
            "run", case, "--resume", "--set", "time.end=8", "--set", "output.every=0.02", "--plot"
        )
        pictures.append(np.asarray(Image.open(program.folder / "case.png").convert("L"), float))
    assert np.abs(pictures[0] - pictures[1]).mean() < 1
