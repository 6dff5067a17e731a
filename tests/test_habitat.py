"""Irregular habitats, maps, varying diffusion and other ends."""

import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import expm
from scipy.special import jnp_zeros

from support.models import EXPLICIT, EXPONENTIAL, TIGHT, changed, logistic, order, scalar, span
from support.program import Output

DISK = {"domain.inside": "(x - 1)^2 + (y - 1)^2 < 1"}


def operator(coefficients, ends, lengths=(1, 2, 3)):
    """div(D grad u) as a matrix, face by face. D is 0 outside the habitat."""
    numbers = np.arange(coefficients.size).reshape(coefficients.shape)
    matrix, flat = np.zeros((numbers.size,) * 2), coefficients.ravel()
    for end, length, axis in zip(ends, lengths, range(numbers.ndim - 1, -1, -1), strict=False):
        rate = (numbers.shape[axis] / length) ** 2
        for line in np.moveaxis(numbers, axis, -1).reshape(-1, numbers.shape[axis]):
            for a, b in list(zip(line, np.roll(line, -1), strict=True))[
                : None if end == "periodic" else -1
            ]:
                face = rate * 2 * flat[a] * flat[b] / (flat[a] + flat[b] + 1e-300)
                np.add.at(matrix, ([a, b, a, b], [b, a, a, b]), [face, face, -face, -face])
            for cell in line[[0, -1]] if end == "dirichlet" else []:
                matrix[cell, cell] -= 2 * rate * flat[cell]
    return matrix


def with_ends(ends):
    return {f"domain.{axis}.ends": end for axis, end in zip("xyz", ends, strict=False)}


@pytest.mark.parametrize("method", [EXPLICIT, EXPONENTIAL], ids=str)
@pytest.mark.parametrize(
    ("cells", "ends"),
    [((19, 3), ("dirichlet", "periodic")), ((5, 4, 3), ("periodic", "dirichlet", "periodic"))],
    ids=str,
)
def test_periodic_and_dirichlet_ends_match_the_matrix_exponential(simulate, cells, ends, method):
    u = simulate(scalar(TIGHT, span(1), method, with_ends(ends), cells=cells, D=0.02, rough=0.5))[
        "u"
    ]
    assert_allclose(
        u[1].ravel(), expm(operator(np.full(u[0].shape, 0.02), ends)) @ u[0].ravel(), rtol=1e-8
    )


@pytest.mark.parametrize(
    ("end", "wave"), [("periodic", "2 + sin(4*pi*x)"), ("dirichlet", "sin(4*pi*x)")]
)
def test_the_spectral_laplacian_has_the_modes_of_those_ends(simulate, end, wave):
    changes = {"solver.laplacian": "spectral", "species.u.initial": wave} | with_ends([end])
    out = simulate(scalar(span(1), changes, cells=[9], D=0.01))
    assert_allclose(
        out["u"][1] - out["u"][0],
        np.expm1(-0.16 * np.pi**2) * np.sin(4 * np.pi * out["x"]),
        atol=1e-12,
    )


@pytest.mark.parametrize("method", [EXPLICIT, EXPONENTIAL], ids=str)
@pytest.mark.parametrize("cells", [(14, 11), (7, 5, 4)], ids=str)
def test_patches_with_varying_diffusion_conserve_their_mass(simulate, cells, method):
    ends = ("neumann", "periodic", "neumann")[: len(cells)]
    habitat = {
        "domain.inside": "abs(x - 0.5) > 0.1 and x + y > 0.6",
        "species.u.diffusion": "D*(1.1 + sin(5*x*y))",
    }
    out = simulate(
        scalar(TIGHT, span(1), method, habitat, with_ends(ends), cells=cells, D=0.02, rough=0.5)
    )
    x, y, u = out["x"], out["y"][:, None], out["u"]
    inside = np.broadcast_to((abs(x - 0.5) > 0.1) & (x + y > 0.6), u[0].shape)
    assert_array_equal(np.isnan(u[1]), ~inside)
    exact = (
        expm(operator(0.02 * (1.1 + np.sin(5 * x * y)) * inside, ends))
        @ np.nan_to_num(u[0]).ravel()
    )
    assert_allclose(u[1][inside], exact[inside.ravel()], rtol=1e-8)
    assert_allclose(np.nansum(u[1][..., x < 0.5]), np.nansum(u[0][..., x < 0.5]), rtol=1e-14)


VALUES = 1 + np.arange(12.0).reshape(3, 4) / 4
VALUES[0, 1] = np.nan
MAPPED = {
    "maps": {"K": {"file": "map.nc", "variable": "Band1"}},
    "species": {"u": {"reaction": "(K - u(t - 9))/K", "history": "K/2"}},
    "impulses": [{"at": [1], "set": {"u": "u*K"}}],
    "domain": {"x": {"length": 4, "cells": 4}, "y": {"length": 3, "cells": 3}, "inside": "K"},
    "time": {"end": 1},
}


def write_map(folder, names=("y", "x"), descends=False, packed=False, kind="NETCDF3_CLASSIC"):
    values = VALUES[::-1] if descends else VALUES
    values = values.T if names[0] in ("x", "lon") else values
    with netCDF4.Dataset(folder / "map.nc", "w", format=kind) as file:
        file.createDimension("band", 1)
        for name, size in zip(names, values.shape, strict=True):
            file.createDimension(name, size)
            file.createVariable(name, "f8", name)[:] = np.arange(size) * (
                -1 if descends and size == 3 else 1
            )
        variable = file.createVariable(
            "Band1", "i2" if packed else "f4", ("band", *names), fill_value=-9999
        )
        if packed:
            variable.scale_factor, variable.add_offset = 0.25, 2.0
        variable[0] = np.ma.array(np.nan_to_num(values), mask=np.isnan(values))


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"names": ("lon", "lat"), "descends": True},
        {"names": ("a", "b"), "packed": True, "kind": "NETCDF4"},
    ],
    ids=str,
)
def test_a_map_is_read_as_gis_tools_write_it(program, simulate, form):
    write_map(program.folder, **form)
    out = simulate(MAPPED)
    assert_allclose(out["u"][-1], (VALUES / 2 + 0.5) * VALUES, rtol=1e-12)
    assert "map.nc" in out.attributes["maps"]


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ("domain.x.cells=5", "shape"),
        ("domain.inside=x > 1", "gap (a fill value) inside the habitat, at x = 1.5, y = 0.5"),
        ("maps.K.variable=depth", "Band1"),
        ("maps.K.file=absent.nc", "No such file"),
        ("domain.inside=K > 9", "empty"),
        ("species.u.diffusion=2 - K", "negative"),
        ("solver.laplacian=spectral", "whole box"),
    ],
)
def test_a_wrong_habitat_is_refused(program, setting, reason):
    write_map(program.folder)
    assert reason in program("check", program.write(MAPPED), "--set", setting, status=2).stderr


def disk(cells, *changes):
    return logistic(DISK, *changes, cells=(cells, cells), lengths=(2, 2), D=0.05)


def test_the_disks_eigenvalues_converge_to_those_of_the_bessel_functions(program):
    exact = (
        np.sort([0, *jnp_zeros(0, 2), *np.repeat([jnp_zeros(n, 2) for n in range(1, 6)], 2)])[:10]
        ** 2
    )
    counts, errors = [20, 40, 80, 160], []
    for n in counts:
        modes = program.json("modes", program.write(disk(n)), "--modes", 10)["modes"]
        errors.append(np.abs([mode["mu"] for mode in modes] - exact).max())
    assert order(counts, errors) < -0.9, errors
    # The staircase is within a cell, 2/n, of the unit circle, and eigenvalues go as 1/radius^2.
    assert all(error / exact[-1] < 2 * (2 / n) for n, error in zip(counts, errors, strict=True))


def test_equal_patches_have_each_mode_as_often(program):
    case = logistic({"domain.inside": "mod(x, 1) < 0.8"}, cells=(60, 20), lengths=(3, 0.5), D=1)
    program("modes", program.write(case), "--modes", 9, "--plot")
    out = Output(program.folder / "case-modes.nc")
    assert_allclose(
        out["mu"],
        np.repeat([0, (40 * np.sin(np.pi / 32)) ** 2, (80 * np.sin(np.pi / 40)) ** 2], 3),
        atol=1e-8,
    )
    assert np.nanmax(out["shape"], axis=(1, 2)).tolist() == [1] * 9


@pytest.mark.parametrize(
    "case",
    [disk(16), logistic(with_ends(["periodic"]), cells=[12], lengths=[6], D=0.05)],
    ids=["disk", "ring"],
)
def test_the_onset_agrees_with_the_theory(program, backend, case):
    modes = program.json(
        "onset", program.write(case), "--vary", "tau=0:2", "--modes", 2, "--backend", backend
    )["modes"]
    exact, margin = (3.39, 2 / 16) if "inside" in case["domain"] else (np.pi**2 / 9, 1e-14)
    assert modes[1]["mu"] == pytest.approx(exact, rel=margin)
    for mode in modes:
        assert mode["simulated"] == pytest.approx(mode["grid"], rel=1e-4)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (with_ends(["dirichlet"]), "dirichlet"),
        ({"species.u.diffusion": "1 + x"}, "varies in space"),
    ],
)
def test_the_theory_says_where_it_does_not_apply(program, change, reason):
    assert reason in program("modes", program.write(changed(disk(8), change)), status=2).stderr
