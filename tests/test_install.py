"""The installed program, library and package, away from the checkout."""

import os
import re
import subprocess

import pytest

from support.program import EXECUTABLE, ROOT

EXAMPLE = ROOT / "docs" / "example.c"


def shell(script, folder, **environment):
    return subprocess.check_output(
        ["bash", "-ec", script],
        cwd=folder,
        text=True,
        env=os.environ | {k: str(v) for k, v in environment.items()},
    )


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """An installation that has been moved."""
    folder = tmp_path_factory.mktemp("install")
    shell(
        'cmake --install "$BUILD" --prefix first; mv first moved', folder, BUILD=EXECUTABLE.parent
    )
    return folder / "moved"


def test_the_moved_program_runs_and_draws(prefix, tmp_path):
    shell('"$P/bin/tardigrid" run food-chain --set time.end=5 --plot', tmp_path, P=prefix)
    assert (tmp_path / "food-chain.png").exists()
    assert (prefix / "share/man/man1/tardigrid.1").exists()


def test_the_example_builds_with_pkg_config_and_with_cmake(prefix, tmp_path):
    library = next(prefix.rglob("libtardigrid.so")).parent
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.20)\nproject(e C)\nfind_package(tardigrid REQUIRED)\n"
        f'add_executable(e "{EXAMPLE}")\ntarget_link_libraries(e tardigrid::tardigrid)\n'
    )
    script = """cc "$E" $(pkg-config --cflags --libs tardigrid); ./a.out
                cmake -B b -DCMAKE_PREFIX_PATH="$P" >&2; cmake --build b >&2; b/e"""
    said = shell(script, tmp_path, E=EXAMPLE, P=prefix, PKG_CONFIG_PATH=library / "pkgconfig")
    assert said.count("Hopf at tau = 0.4755505") == 2
    symbols = shell('nm -D --defined-only "$L/libtardigrid.so"', tmp_path, L=library)
    header = (ROOT / "include/tardigrid.h").read_text()
    assert all(f"{line.split()[-1]}(" in header for line in symbols.splitlines() if " T " in line)


def test_the_manuals_installation_under_home_works_as_written(tmp_path):
    """The checkout's `build` is stood in for by a folder with the same script for installing."""
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    (tmp_path / "build").mkdir()
    (tmp_path / "build/cmake_install.cmake").symlink_to(EXECUTABLE.parent / "cmake_install.cmake")
    blocks = re.findall(r"^```sh\n(.*?)^```", (ROOT / "docs/install.md").read_text(), re.M | re.S)
    said = shell("".join(blocks) + "type -p tardigrid", tmp_path, HOME=tmp_path / "home")
    assert "Hopf at tau = 0.4755505" in said
    assert said.endswith(f"{tmp_path}/home/.local/bin/tardigrid\n")


def test_cmake_says_that_vkfft_is_missing(tmp_path):
    script = """cmake -S "$ROOT" -B . -DBUILD_TESTING=OFF -DCMAKE_FIND_ROOT_PATH="$PWD" \
                -DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY 2>&1 || echo refused"""
    said = shell(script, tmp_path, ROOT=ROOT)
    assert ("libvkfft-dev" in said, said.endswith("refused\n")) == (True, True)


def test_completion_offers_commands_cases_and_options(prefix, tmp_path):
    script = """source "$P/share/bash-completion/completions/tardigrid"
        offer() { COMP_WORDS=(tardigrid "$@"); COMP_CWORD=$#
                  _tardigrid "$P/bin/tardigrid" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
                  echo "${COMPREPLY[@]}"; }
        offer ho; offer run inv; offer sweep x --no"""
    assert shell(script, tmp_path, P=prefix).split() == ["hopf", "invasion", "--no-lyapunov"]


def test_the_package_names_what_it_needs_and_runs_unpacked(tmp_path):
    script = """cpack --config "$BUILD/CPackConfig.cmake" -B . >&2
                dpkg-deb -x ./*.deb root; dpkg-deb -f ./*.deb Depends
                root/usr/bin/tardigrid run food-chain --set time.end=5 --plot --quiet"""
    needs = shell(script, tmp_path, BUILD=EXECUTABLE.parent)
    assert all(name in needs for name in ["libnetcdf", "libfftw3", "gcc", "python3-matplotlib"])
    assert (tmp_path / "food-chain.png").exists()
