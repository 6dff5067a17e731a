"""The shared library, under a C program that was written for the first release."""

import os
import re
import signal
import subprocess

import pytest
from numpy import exp, pi

from support.models import harvested, ring
from support.program import EXECUTABLE, PATIENCE, ROOT, Output

RELEASED = ROOT / "tests" / "format-1" / "library"
HEADERS = [RELEASED / "tardigrid.h", ROOT / "include" / "tardigrid.h"]
STRICT = ["-std=c11", "-Wall", "-pedantic-errors", "-Werror"]


def compiled(source, header, program):
    library = [f"-L{EXECUTABLE.parent}", f"-Wl,-rpath,{EXECUTABLE.parent}", "-ltardigrid", "-lm"]
    subprocess.run(
        ["cc", *STRICT, f"-I{header.parent}", source, "-o", program, *library], check=True
    )
    return program


@pytest.fixture(scope="module")
def caller(tmp_path_factory):
    """Runs the program in a folder, and gives what it printed."""
    program = compiled(RELEASED / "caller.c", HEADERS[1], tmp_path_factory.mktemp("c") / "caller")

    def call(folder, prepare=None, **environment):
        environment = os.environ | {"LC_ALL": "C"} | {k: str(v) for k, v in environment.items()}
        return subprocess.check_output(
            program, cwd=folder, env=environment, preexec_fn=prepare, timeout=PATIENCE
        )

    return call


def code_of(header):
    return re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.S)


def members_of(header):
    """The fields of each struct and the names in each enum, in order."""
    return {
        name: re.findall(r"(\w+)(?:\[\d+\])?(?: = \d+)? *(?:[,;]|\s*$)", body)
        for body, name in re.findall(r"typedef \w+ \{([^}]*)\} (\w+);", code_of(header))
    }


def test_the_program_still_compiles_and_holds(caller, tmp_path):
    assert b"conditionally stable" in caller(tmp_path)
    source = code_of(RELEASED / "caller.c")
    assert all(
        name in source for name in re.findall(r"TG_API[^;(#]*?(tg_\w+)\(", code_of(HEADERS[0]))
    )


def test_functions_keep_their_types(tmp_path):
    """C refuses a second declaration that differs from the first."""
    again = re.findall(r"^(?:TG_API|typedef \w+ \(\*)[^;]*;", code_of(HEADERS[0]), re.M)
    assert len(again) == HEADERS[0].read_text().count("\nTG_API") + 1
    (tmp_path / "a.c").write_text(
        "\n".join(["#include <tardigrid.h>", *again, "int main(void) {}"])
    )
    compiled(tmp_path / "a.c", HEADERS[1], tmp_path / "a")


def test_types_grow_at_their_ends_and_only_under_a_new_soname():
    then, now = map(members_of, HEADERS)
    assert then["tg_variation"] == ["name", "low", "high", "count", "values"]
    assert {name: now[name][: len(members)] for name, members in then.items()} == then
    if any(now[name] != members for name, members in then.items()):
        assert not (EXECUTABLE.parent / "libtardigrid.so").readlink().name.endswith(".so.0")


def test_a_callers_decimal_comma_changes_nothing(caller, program, tmp_path_factory):
    locales = tmp_path_factory.mktemp("locales")
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", locales / "de_DE.UTF-8"], check=True)
    plain = caller(locales)
    assert caller(program.folder, LOCPATH=locales, LC_ALL="de_DE.UTF-8") == plain
    case = program.write(Output(program.folder / "caller.nc").attributes["case"], "caller.yaml")
    summary = program.json("run", case, "--resume", "--set", "time.end=2")
    assert summary["resumed_from"] == 1.5
    assert summary["max"]["u"] == pytest.approx(1.25 * exp(1), rel=1e-5)


def test_kernels_compile_for_a_caller_that_ignores_its_children(caller, tmp_path):
    def ignore():
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)

    caller(tmp_path, ignore, XDG_CACHE_HOME=tmp_path / "cache")
    assert list((tmp_path / "cache" / "tardigrid").iterdir())


def test_an_opencl_driver_leaves_the_callers_signals_alone(tmp_path):
    program = compiled(ROOT / "tests" / "support" / "handlers.c", HEADERS[1], tmp_path / "a")
    subprocess.run(
        program, check=True, timeout=PATIENCE, env=os.environ | {"POCL_KERNEL_CACHE": "0"}
    )


CYCLES = r"""
#include <stdio.h>
#include <tardigrid.h>
int main(void) {
    tg_case *model;
    tg_cycles_report *report;
    tg_error error;
    const tg_variation range = {.name = "p", .low = -2, .high = 1};
    if (tg_case_load("case.yaml", NULL, 0, &model, &error) != TG_OK ||
        tg_cycles(model, &range, (double[]){5}, 1, NULL, &report, &error) != TG_INVALID || report ||
        tg_cycles(model, &range, (double[]){-0.75}, 1, NULL, &report, &error) != TG_OK)
        return 1;
    tg_case_free(model);
    const tg_cycle_at *at = &report->at[report->at_count - 1];
    printf("%s %s %.9g %.9g %.9g %.9g", report->branches->end, report->events->kind,
           report->events->value, at->cycle.high[0], at->modes->roots->re,
           at->orbit.times[at->orbit.count - 1]);
    tg_report_free(report);
}
"""


def test_a_report_of_cycles_outlives_its_case_and_needs_no_file(program, tmp_path):
    program.write(ring("p + 2*s - s^2"))
    source = tmp_path / program.write(CYCLES, "a.c")
    caller = compiled(source, HEADERS[1], tmp_path / "a")
    end, kind, *numbers = subprocess.check_output(caller, cwd=tmp_path, text=True).split()
    assert (end, kind) == ("range", "fold")
    assert list(map(float, numbers)) == pytest.approx([-1, 1.5**0.5, -3, pi], rel=1e-4)
    assert not list(tmp_path.glob("*.nc"))


ORBIT_CALLER = r"""
#include <stdio.h>
#include <tardigrid.h>

int main(void) {
    tg_case *model;
    tg_modes_report *modes, *steady;
    tg_hopf_report *hopf;
    const tg_variation range = {.name = "h", .low = 0.1, .high = 0.9};
    if (tg_case_load("case.yaml", NULL, 0, &model, NULL) || tg_modes(model, NULL, &modes, NULL) ||
        tg_modes(model, &(tg_study_options){.without_impulses = true}, &steady, NULL) ||
        tg_hopf(model, &range, NULL, &hopf, NULL))
        return 1;
    printf("%s %s %s\n", modes->solution, steady->solution, hopf->crossings->kind);
    printf("%.12g %.12g %.12g %.12g %.12g %.12g\n", modes->period, modes->modes->multipliers->re,
           modes->low[0], modes->high[0], modes->orbit.times[modes->orbit.count - 1],
           hopf->crossings->period);
    const bool empty = !steady->modes->multipliers && !steady->orbit.count && steady->period == 0;
    tg_report_free(modes);
    tg_report_free(steady);
    tg_report_free(hopf);
    tg_case_free(model);
    return !empty;
}
"""


def test_the_library_reports_the_orbit(program):
    program.write(harvested())
    (program.folder / "caller.c").write_text(ORBIT_CALLER)
    caller = compiled(program.folder / "caller.c", HEADERS[1], program.folder / "caller")
    words = subprocess.check_output(caller, cwd=program.folder, text=True).split()
    assert words[:3] == ["periodic", "uniform", "branch"]
    gain = exp(0.8 * 2) / 2  # of a rare population, in one period
    start = (gain - 1) / (2 * gain - 1)
    assert [float(word) for word in words[3:]] == pytest.approx(
        [2, 1 / gain, start, 2 * start, 2, 2]
    )
