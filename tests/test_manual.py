"""The commands that the README and the tutorial show, and the manual's links."""

import os
import re
import subprocess

import numpy as np
import pytest

from support.program import EXECUTABLE, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_commands_work_in_an_empty_folder(tmp_path, page):
    for case in blocks(page, "yaml"):
        (tmp_path / "pond.yaml").write_text(case)
    path = {"PATH": f"{EXECUTABLE.parent}:{os.environ['PATH']}"}
    subprocess.run(
        ["bash", "-ec", "".join(blocks(page, "sh"))],
        cwd=tmp_path,
        env=os.environ | path,
        check=True,
    )
    assert list(tmp_path.glob("*-onset.png"))


def test_the_tutorials_threshold_is_the_closed_form():
    """z^2 + p z + q exp(-z tau) = 0 at the state (4/3, 50/27)."""
    p, q = 4 / 9 - 2 / 9, 0.4 * 50 / 27 * 0.18
    omega = np.sqrt((np.sqrt(p**4 + 4 * q * q) - p * p) / 2)
    assert f"τ = {np.arctan(p / omega) / omega:.4f}" in (ROOT / "docs/tutorial.md").read_text(
        "utf-8"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#]+)[)#]", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_the_gallery_and_the_man_page_are_whole(program):
    gallery = (ROOT / "docs/gallery.md").read_text("utf-8")
    assert all(f"`{case['name']}`" in gallery for case in program.json("cases")["cases"])
    manual = (ROOT / "tools/package/tardigrid.1").read_text().replace("\\-", "-")
    for command in re.findall(r"^  ([a-z]+) ", program("--help").stdout, re.M):
        for word in [command, *re.findall(r"^  (-\S+)", program(command, "--help").stdout, re.M)]:
            assert word in manual
