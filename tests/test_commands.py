"""The command line: what is printed where, and how a wrong request is refused."""

import re

import pytest
from numpy.testing import assert_allclose

from support.models import grid, logistic, scalar, shipped, span
from support.program import ROOT, Output

SHIPPED = sorted(path.stem for path in (ROOT / "cases").glob("*.yaml"))

GOOD = """\
parameters: {tau: 1}
species:
  u:
    reaction: u*(1 - u(t - tau))
    history: 0.5
time: {end: 1}
"""


def test_help_lists_the_commands_and_version_a_number(program):
    text = program("--help").stdout
    assert all(command in text for command in ("run", "check", "cases", "devices"))
    assert "--set" in program("run", "--help").stdout
    assert re.search(r"\d+\.\d+\.\d+", program("--version").stdout)


def test_cases_lists_every_shipped_case_with_its_title(program):
    listed = {case["name"]: case["title"] for case in program.json("cases")["cases"]}
    assert listed == {name: shipped(name)["title"] for name in SHIPPED}
    table = program("cases").stdout
    assert all(name in table for name in SHIPPED)


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_case_prints_as_written_and_passes_check(program, name):
    assert program("cases", name).stdout == (ROOT / "cases" / f"{name}.yaml").read_text()
    assert len(program.json("check", name)["species"]) == len(shipped(name)["species"])


def test_check_shows_the_equations_and_delays_and_writes_nothing(program):
    text = program("check", "local-harvest").stdout
    for piece in "u(t - tau1)", "v(t - tau2)", "0.61", "0.471":
        assert piece in text
    assert "memory" in text.lower()
    report = program.json("check", "local-harvest")
    assert len(report["delays"]) == 2
    assert report["method"] == "explicit"
    assert not list(program.folder.iterdir())


def test_the_memory_that_check_reports_follows_the_cells_and_not_the_end(program):
    def memory(cells, end):
        case = shipped("plane-waves", grid(cells, 1024), span(end))
        return program.json("check", program.write(case))["memory"]

    assert memory(1024, 30) > 3 * 8 * 1024**2
    assert memory(1024, 3000) == memory(1024, 30)
    assert memory(2048, 30) == pytest.approx(2 * memory(1024, 30), rel=0.1)


def test_a_shipped_case_runs_by_name_into_the_current_folder(program):
    done = program("run", "--set", "time.end=1", "food-chain")
    assert Output(program.folder / "food-chain.nc")["u"].shape == (5, 64)
    assert "food-chain.nc" in done.stdout
    assert "steps" in done.stdout.lower()
    assert "\r" not in done.stderr


def test_quiet_prints_no_messages(program):
    assert program("run", program.write(logistic()), "--quiet").stderr == ""


def test_the_summary_describes_the_file(program):
    out = program.simulate(shipped("food-chain", span(0.01), grid(16)))
    summary = out.summary
    assert (program.folder / summary["file"]).samefile(out.path)
    assert (summary["time"], summary["frames"]) == (0.01, 2)
    assert summary["steps"] > 0
    assert summary["ns_per_cell_step"] > 0
    for name in "uvw":
        assert summary["min"][name] <= out[name][-1].min()
        assert summary["max"][name] >= out[name][-1].max()
        assert out[name].min() - 1e-3 <= summary["min"][name]
        assert out[name].max() + 1e-3 >= summary["max"][name]


def test_a_parameter_follows_the_one_it_is_made_from(program):
    out = program.simulate(scalar(span(1), level="feed/2"), "--set", "parameters.feed=6")
    assert_allclose(out["u"], [3, 9])


def test_a_terminal_shows_a_progress_bar_with_the_time_left(program):
    case = program.write(logistic(span(1e8), cells=[256], D=1, wave=0.2))
    with program.on_terminal("run", case) as (_, shown):
        assert any(re.search(rb"\r.*\d ?%.*left", text) for text in shown)


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ("t - tau", "t - tua", "4:28:", ["tua", "tau"]),
        ("history", "histroy", "5:5:", ["histroy", "history"]),
        ("t - tau", "t + tau", "4:", ["delay"]),
        ("t - tau", "t - u", "4:", ["delay"]),
        ("tau))", "tau)", "4:", []),
        ("{end: 1}", "{end: -1}", "6:13:", ["end"]),
        ("{end: 1}", "{end: 1, end: 2}", "6:16:", ["end"]),
    ],
)
@pytest.mark.parametrize("command", ["run", "check"])
def test_a_wrong_case_is_located_and_touches_no_output(program, command, old, new, place, words):
    (program.folder / "case.nc").write_text("last week's results")
    text = GOOD.replace(old, new)
    done = program(command, program.write(text), status=2)
    assert f"case.yaml:{place}" in done.stderr
    assert text.splitlines()[int(place[0]) - 1].strip() in done.stderr
    assert all(word in done.stderr for word in words)
    assert done.stdout == ""
    assert (program.folder / "case.nc").read_text() == "last week's results"
    assert not (program.folder / "case.nc.bak").exists()


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        ("rnu case.yaml", "rnu"),
        ("run", "case"),
        ("run missing.yaml", "missing.yaml"),
        ("run food-chian", "food-chain"),
        ("cases food-chian", "food-chain"),
        ("run case.yaml another.yaml", "another.yaml"),
        ("run case.yaml --sett tau=1", "--sett"),
        ("run case.yaml --set", "--set"),
        ("run case.yaml --set tau", "tau"),
        ("run case.yaml --set tua=1", "tau"),
        ("run case.yaml --set tau=-1", "delay"),
        ("run case.yaml --set solver.tolerance=0", "tolerance"),
        ("run case.yaml --backend abacus", "abacus"),
        ("run case.yaml --threads -1", "threads"),
        ("run case.yaml --threads many", "threads"),
    ],
)
def test_a_wrong_command_line_is_refused_with_the_word_at_fault(program, arguments, word):
    program.write(GOOD)
    assert word in program(*arguments.split(), status=2).stderr.lower()
    assert [path.name for path in program.folder.iterdir()] == ["case.yaml"]
