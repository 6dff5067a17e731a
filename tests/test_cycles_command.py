"""`cycles` as a command: what it lists, tells and refuses, and its file."""

import numpy as np
import pytest

from support.models import changed, logistic, ring
from support.program import Output

FOLDING = "p + 2*s - s^2"  # born at p = 0, and turns back at p = -1
BUBBLE = "p*(1 - p) - s"  # joins p = 0 and p = 1


def squares(cycles):
    return [each["max"]["u"] ** 2 for each in cycles]


def test_at_has_both_cycles_in_order_and_each_value_once(ask):
    report = ask("cycles", ring(FOLDING), "--vary", "p=-2:1", "--at", "0.44,-3/4,-1.5,-0.75")
    assert report["parameter"] == "p"
    assert report["complete"]
    assert [each["value"] for each in report["at"]] == [-0.75, -0.75, 0.44]
    assert squares(report["at"]) == pytest.approx([0.5, 1.5, 2.2])
    assert [each["stable"] for each in report["at"]] == [False, True, True]
    (mode,) = report["at"][0]["modes"]
    assert mode["index"] == []
    assert mode["multipliers"] == [pytest.approx([np.exp(np.pi), 0])]


@pytest.mark.parametrize(
    ("value", "signs"),
    [(-1 + 1e-8, [-1, 1]), (-1 - 1e-8, []), (-1e-8, [-1, 1]), (1e-8, [1]), (1, [1]), (-2, [])],
)
def test_at_misses_nothing_beside_a_fold_a_hopf_point_or_an_end(ask, value, signs):
    report = ask("cycles", ring(FOLDING), "--vary", "p=-2:1", "--at", repr(value))
    assert report["complete"]
    assert squares(report["at"]) == pytest.approx(
        [1 + s * np.sqrt(1 + value) for s in signs], rel=1e-5
    )
    assert [each["stable"] for each in report["at"]] == [s > 0 for s in signs]


def test_stability_changes_at_the_folds_own_point(ask):
    report = ask("cycles", ring(FOLDING), "--vary", "p=-2:1")
    (branch,), (fold,) = report["branches"], report["events"]
    assert (branch["from"], branch["to"], branch["end"]) == (
        pytest.approx(0, abs=1e-10),
        1,
        "range",
    )
    assert not branch["may_return"]
    assert (fold["kind"], fold["value"], fold["period"]) == (
        "fold",
        pytest.approx(-1),
        pytest.approx(np.pi),
    )
    stable = [point["stable"] for point in branch["points"]]
    assert stable == sorted(stable)
    assert squares(branch["points"])[stable.index(True)] == pytest.approx(1, rel=1e-4)


def test_a_branch_that_leaves_unstable_may_come_back(program, ask):
    (branch,) = ask("cycles", ring(FOLDING), "--vary", "p=-0.5:1")["branches"]
    assert (branch["to"], branch["may_return"]) == (-0.5, True)
    assert "may turn back" in program("cycles", "case.yaml", "--vary", "p=-0.5:1").stdout


def test_a_branch_between_two_hopf_points_is_listed_once(ask):
    report = ask("cycles", ring(BUBBLE), "--vary", "p=-1:2", "--at", "0.5,0.9999999")
    (branch,) = report["branches"]
    assert (branch["end"], branch["to"]) == ("hopf", pytest.approx(1))
    assert [each["branch"] for each in report["hopf_points"]] == [0, 0]
    assert squares(report["at"]) == pytest.approx([0.25, 1e-7], rel=1e-4)


def test_a_branch_is_not_retraced_after_a_fold_or_a_second_hopf_point(program):
    """The ring cannot show this, since its cycles keep their shape and so their phase."""
    report = program.json("cycles", "stability-switches", "--vary", "tau=0:6", "--at", "5.1")
    assert [(each["end"], each["to"]) for each in report["branches"]] == [
        ("hopf", report["hopf_points"][1]["value"])
    ]
    assert [each["kind"] for each in report["events"]] == ["fold"]
    assert [each["stable"] for each in report["at"]] == [False, True]


def test_a_range_that_ends_just_past_a_hopf_point_has_its_cycles(ask):
    """Hutchinson's cycle has the amplitude sqrt(40*excess/(3*pi - 2)) at first."""
    ranges = ["--vary", "tau=1:pi/2 + 4e-7", "--at", "pi/2 + 1e-7,pi/2 + 4e-7"]
    cycles = ask("cycles", logistic(rate=1), *ranges)["at"]
    amplitudes = [(each["max"]["u"] - each["min"]["u"]) / 2 for each in cycles]
    assert amplitudes == pytest.approx(np.sqrt([4e-6, 16e-6] / np.array(3 * np.pi - 2)), rel=1e-3)
    assert [each["stable"] for each in cycles] == [True, True]


def test_no_hopf_point_is_a_result(program, ask):
    report = ask("cycles", ring(BUBBLE), "--vary", "p=0.2:0.8", "--at", "0.5")
    assert report["branches"] == report["events"] == report["at"] == []
    assert report["complete"]
    table = program("cycles", "case.yaml", "--vary", "p=0.2:0.8").stdout
    assert "no Hopf point" in table
    assert "widening" in table


def spread(case, diffusion):
    case = changed(case, {f"species.{name}.diffusion": diffusion for name in "uv"})
    return case | {"domain": {"x": {"length": "pi", "cells": 16}}}


def test_hopf_points_of_patterned_modes_are_told(program):
    """Mode 1 has one at p = 0.5."""
    case = program.write(spread(ring("p - s"), 0.5))
    table = program("cycles", case, "--vary", "p=0.2:1").stdout
    assert "no Hopf point" in table
    assert "Patterned modes have Hopf points" in table


def test_too_few_modes_leave_it_incomplete(ask):
    case = spread(ring("p - s"), 0.1)
    few = ask("cycles", case, "--vary", "p=-1:1", "--modes", "2", "--at", "0.5")
    assert not few["complete"]
    assert [mode["index"] for mode in few["at"][0]["modes"]] == [[0], [1]]
    assert few["at"][0]["modes"][1]["multipliers"][0] == pytest.approx([np.exp(-0.1 * np.pi), 0])
    assert ask("cycles", case, "--vary", "p=-1:1")["complete"]


def test_a_double_hopf_point_is_listed_and_not_followed(ask):
    case = ring("p - s")
    case["species"] |= ring("p - s", "ab")["species"]
    report = ask("cycles", case, "--vary", "p=-1:1")
    assert [each["branch"] for each in report["hopf_points"]] == [None]
    assert report["branches"] == []
    assert any("not simple" in reason for reason in report["incomplete"])


def test_state_chooses_whose_cycles_are_followed(program, ask):
    """The state 0 of Hutchinson's equation has no Hopf point."""
    assert len(ask("cycles", logistic(), "--vary", "tau=0:1")["branches"]) == 1
    assert ask("cycles", logistic(), "--vary", "tau=0:1", "--state", "0")["branches"] == []
    assert "--state N" in program("cycles", "case.yaml", "--vary", "tau=0:1").stdout


def test_the_file_holds_the_diagram_and_the_listed_cycles(program, ask):
    report = ask("cycles", ring(FOLDING), "--vary", "p=-2:1", "--at", "-0.75")
    file = Output(program.folder / "case-cycles.nc")
    points = report["branches"][0]["points"]
    assert file.attributes["branch_ends"] == "range\n"
    for name in ("value", "period", "stable"):
        assert file[f"point_{name}"].tolist() == [point[name] for point in points]
    assert file["point_min"].tolist() == [list(point["min"].values()) for point in points]
    assert file["event_value"] == pytest.approx([-1])
    assert file["steady"] == pytest.approx(0)
    assert (file["steady_stable"] == (file["value"] < file["hopf_value"][0])).all()
    assert file["multiplier_real"][:, 0, 0] == pytest.approx(np.exp([np.pi, -3 * np.pi]), abs=1e-6)
    for cycle, square in enumerate([0.5, 1.5]):
        own = file["sample_at"] == cycle
        assert (file["orbit"][own] ** 2).sum(axis=1) == pytest.approx(square)
        assert file["orbit_time"][own][[0, -1]] == pytest.approx([0, np.pi])


PULSED = ring(BUBBLE, impulses=[{"every": 1, "set": {"u": "u/2"}}])


@pytest.mark.parametrize(
    ("case", "options", "words"),
    [
        (PULSED, [], ["impulses", "`hopf`", "--without-impulses"]),
        (ring("p + exp(-t)"), [], ["varies in time", "`hopf`"]),
        (ring(BUBBLE), ["--at", "0.5,2.5"], ["2.5", "outside"]),
        (ring(BUBBLE), ["--at", "0.5,"], ["not a number"]),
        (ring(BUBBLE), ["--at", "0:1"], ["not a number"]),
        (ring(BUBBLE), ["--at", ""], ["needs a value"]),
        (ring(BUBBLE), ["--vary", "time.end=1:2"], ["--vary once"]),
    ],
)
def test_a_wrong_request_is_refused_and_writes_nothing(program, case, options, words):
    done = program("cycles", program.write(case), "--vary", "p=-1:2", *options, status=2)
    assert all(word in done.stderr for word in words)
    assert list(program.files()) == ["case.yaml"]


def test_without_impulses_it_is_the_unforced_case(ask):
    report = ask("cycles", PULSED, "--vary", "p=-1:2", "--without-impulses", "--at", "0.5")
    assert squares(report["at"]) == pytest.approx([0.25])
