"""Maps as GIS tools, models and people write them. The reader is the same on every back end.

Each file holds the numbers 1 to 9 on three rows of three cells, unless it says otherwise.
"""

import random
import subprocess

import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from support.models import changed

NINE = np.arange(1.0, 10).reshape(3, 3)
DATA = "1,2,3,4,5,6,7,8,9"
CASE = {
    "maps": {"m": {"file": "m.nc", "variable": "m"}},
    "species": {"u": {"reaction": 0, "history": "m"}},
    "domain": {"x": {"length": 3, "cells": 3}, "y": {"length": 3, "cells": 3}, "inside": "m == m"},
    "time": {"end": 1},
    "output": {"every": 1},
}


def write(program, variables, data, dimensions="a = 3; b = 3;", kind="nc4"):
    text = f"netcdf m {{ dimensions: {dimensions} variables: {variables} data: {data} }}"
    subprocess.run(
        ["ncgen", "-k", kind, "-o", program.folder / "m.nc"], input=text, text=True, check=True
    )


def read(program, *changes):
    """The map on the grid, and the run's warnings as one text."""
    out = program.simulate(changed(CASE, *changes))
    return out["u"][0], " ".join(out.summary["warnings"])


def along_b(program, coordinate, values):
    count = values.count(",") + 1
    numbers = ",".join(map(str, range(count)))
    write(program, f"{coordinate} double m(b);", f"b = {values}; m = {numbers};", f"b = {count};")
    return read(program, {"domain": {"x": {"length": 1, "cells": count}}})


EAST = 'double b(b); b:units = "degrees_east";'


@pytest.mark.parametrize(
    ("coordinate", "values", "order"),
    [
        (EAST, "359,0,1", [0, 1, 2]),
        (EAST, "179.5,-179.5", [0, 1]),
        (EAST, "1,0,359", [2, 1, 0]),
        (EAST, "-178,-179,180,179", [3, 2, 1, 0]),
        (EAST, "0,1,357,358,359", [2, 3, 4, 0, 1]),
        (EAST, "179,178,-180", [1, 0, 2]),
        (EAST, "180,270,0,90", [0, 1, 2, 3]),
        (EAST, "0,120,240,360", [0, 1, 2, 3]),
        (EAST, "240,120,0", [2, 1, 0]),
        (EAST, "0,200,400", [0, 1, 2]),
        (EAST + "b:valid_range = -180., 180.;", "179,180,181", [0, 1, 2]),
        ("double b(b);", "359,0,1", [0, 1, 2]),
        ("double b(b); b:_FillValue = 0.;", "2,1,0", [2, 1, 0]),
        ("double b(b);", "359,0", [1, 0]),
        ("short b(b); b:scale_factor = -0.5;", "1,2,3", [2, 1, 0]),
        ('short b(b); b:scale_factor = "-0.5";', "3,2,1", [0, 1, 2]),
        ('byte b(b); b:_Unsigned = "true";', "126,127,-128", [0, 1, 2]),
        ("float b(b);", "5000000.0,5000000.7,5000001.4,5000002.1", [0, 1, 2, 3]),
    ],
)
def test_cells_stand_in_the_order_of_their_coordinate(program, coordinate, values, order):
    cells, warnings = along_b(program, coordinate, values)
    assert (cells.tolist(), warnings) == (order, "")


@pytest.mark.parametrize("seed", range(12))
def test_any_stretch_of_longitudes_runs_east(program, seed):
    draw = random.Random(seed)
    count, lowest = draw.randint(2, 9), draw.choice([0, -180])
    step = draw.uniform(0.01, 300 / count)
    east = (step * (np.arange(count) - draw.uniform(0, count))) % 360 + lowest
    stored = [np.arange(count), np.argsort(east)][seed % 2][:: draw.choice([1, -1])]
    cells, warnings = along_b(program, EAST, ",".join(map(str, east[stored])))
    assert (stored[cells.astype(int)].tolist(), warnings) == (list(range(count)), "")


@pytest.mark.parametrize(
    ("coordinate", "values", "order", "warning"),
    [
        ("int b(b);", "1,2,4", [0, 1, 2], "unevenly spaced, in steps from 1 to 2"),
        ("double b(b);", "0,-1e-9,-2.2e-9", [2, 1, 0], "unevenly"),
        (EAST, "358,359,3", [0, 1, 2], "from 1 to 4"),
        (EAST, "0,10,200", [2, 0, 1], "unevenly"),
        ("double b(b);", "1,3,2", [0, 1, 2], "does not run one way"),
        ("double b(b);", "0,0,0", [0, 1, 2], "does not run one way"),
        ("double b(b);", "_,_,_", [0, 1, 2], "has gaps"),
        ('double b(b); b:units = "days since 2001-01-01";', "1,2,3", [0, 1, 2], "time axis"),
        ('double b(b); string b:axis = "T";', "1,2,3", [0, 1, 2], "time axis"),
    ],
)
def test_a_coordinate_that_is_no_even_axis_draws_a_warning(
    program, coordinate, values, order, warning
):
    cells, warnings = along_b(program, coordinate, values)
    assert cells.tolist() == order
    assert warning in warnings
    assert warning in program("check", "case.yaml", "--quiet").stderr


def test_a_time_axis_is_known_by_its_name_alone(program):
    write(program, "double m(time, b);", f"m = {DATA};", "time = 3; b = 3;")
    assert "'time' is a time axis, yet it is laid along y" in read(program)[1]


@pytest.mark.parametrize(
    ("variables", "warns"),
    [
        ('double p(a, b); m:coordinates = "q p";', True),
        ("double lat(a, b);", True),
        ('double gphit(a, b); gphit:units = "degrees_north";', True),
        ('int a(a); int b(b); a:units = "1"; double latitude(a, b);', True),
        ('int a(a); int b(b); a:units = "km"; b:units = "km"; double lat(a, b);', False),
        ("double depth(a, b);", False),
    ],
)
def test_a_curved_grid_draws_a_warning(program, variables, warns):
    data = "a = 1,2,3; b = 1,2,3;" if "a(a)" in variables else ""
    write(program, f"double m(a, b); {variables}", f"m = {DATA}; {data}")
    assert ("turned or distorted" in read(program)[1]) == warns


@pytest.mark.parametrize(
    "marks",
    [
        'a:units = "degrees_east"; b:units = "degrees_north";',
        'a:units = "degreeE";',
        'b:units = "Degrees North ";',
        'string a:axis = "X"; string b:axis = "Y";',
        'string b:standard_name = "projection_y_coordinate";',
        'a:long_name = "Longitude";',
        'a:long_name = "x coordinate of projection";',
        'b:cartesian_axis = "Y";',
        'a:_CoordinateAxisType = "GeoX";',
        'a:axis = "X"; a:long_name = "depth"; a:units = "t";',
    ],
)
def test_axes_are_told_by_any_of_their_marks(program, marks):
    variables = f"double a(a); double b(b); {marks} double m(a, b);"
    write(program, variables, f"a = 1,2,3; b = 1,2,3; m = {DATA};")
    cells, warnings = read(program)
    assert (cells.tolist(), warnings) == (NINE.T.tolist(), "")


@pytest.mark.parametrize(
    ("index", "data"), [("", ""), ("int a(a), b(b);", "a = 1,2,3; b = 1,2,3;")]
)
def test_a_coordinate_need_not_bear_its_dimensions_name(program, index, data):
    variables = f"{index} double depth(a); double lon(a); double lat(b); double m(a, b);"
    write(program, variables, f"{data} depth = 3,2,1; lon = 1,2,3; lat = 3,2,1; m = {DATA};")
    assert_array_equal(read(program)[0], NINE.T[::-1])


@pytest.mark.parametrize(("name", "warning"), [("Time", "time axis"), ("depth", "unevenly")])
def test_a_depth_or_a_time_is_a_coordinate_if_the_map_lists_it(program, name, warning):
    domain = {"domain.y.cells": 1, "domain.z": {"length": 1, "cells": 3}}
    for listed in (name, "none"):
        variables = f'double {name}(a); double m(a, b); m:coordinates = "{listed}";'
        write(program, variables, f"{name} = 1,10,1000; m = {DATA};")
        assert (warning in read(program, domain if name == "depth" else {})[1]) == (listed == name)


@pytest.mark.parametrize(
    ("variable", "gaps"),
    [
        *((f"{kind} m(a, b);", "_,_,_") for kind in ["short", "ushort", "uint", "int64", "uint64"]),
        ("ubyte m(a, b); m:_FillValue = 255;", "_,_,_"),
        ('short m(a, b); string m:_Unsigned = "true"; m:missing_value = -1s;', "-1,-1,_"),
        ("int m(a, b); m:missing_value = -1, -2, -3;", "-3,-2,-1"),
        ('float m(a, b); m:missing_value = "-999.9";', "-999.9,-999.9,_"),
        ('float m(a, b); m:missing_value = "1.e+20f, -1";', "1e20,-1,NaN"),
        ('double m(a, b); string m:missing_value = "-1", "-2";', "-1,-2,-2"),
        ("double m(a, b); m:missing_value = 1e20f;", "1e20,1e20,1e20"),
        ('double m(a, b); m:missing_value = "-999.9";', "-999.9,-999.9000244140625,_"),
        ('float m(a, b); m:missing_value = "-3.40282e+38";', "-3.4028234e38,-3.40282e38,_"),
        ('double m(a, b); m:valid_range = "1 6";', "0,7,8"),
        ("float m(a, b); m:valid_min = 1; m:valid_max = 6;", "0,7,8"),
    ],
)
def test_every_kind_of_gap_is_one(program, variable, gaps):
    write(program, variable, f"m = 1,2,3,4,5,6,{gaps};")
    cells, warnings = read(program)
    assert_array_equal(cells, np.where(NINE < 7, NINE, np.nan))
    assert warnings == ""


@pytest.mark.parametrize("text", ["NA", "-999,9", "-9 m"])
def test_a_mark_that_is_no_number_blanks_nothing_and_says_so(program, text):
    write(program, f'double m(a, b); m:missing_value = "{text}";', f"m = {DATA};")
    cells, warnings = read(program)
    assert_array_equal(cells, NINE)
    assert "marks no gap" in warnings


@pytest.mark.parametrize(
    ("variable", "others", "last", "warning"),
    [
        ("ubyte m(a, b);", "0,1", np.nan, "a gap"),
        ("byte m(a, b);", "1,100", np.nan, "a gap"),
        ("ubyte m(a, b);", "0,0", 255, "data"),
        ("ubyte m(a, b);", "0,200", 255, "data"),
        ("byte m(a, b);", "-120,3", -127, "data"),
        ("ubyte m(a, b); m:valid_range = 0, 255;", "0,1", 255, ""),
    ],
)
def test_the_default_fill_of_bytes_is_a_gap_only_where_it_stands_apart(
    program, variable, others, last, warning
):
    write(program, variable, f"m = {','.join([others] * 4)},_;")
    cells, warnings = read(program)
    assert_array_equal(cells[2, 2], last)
    assert f"is taken for {warning}" in warnings if warning else not warnings


@pytest.mark.parametrize(
    ("valid", "kept", "warning"),
    [
        ("0.f, 8.f", 8, "in unpacked units"),
        ("0, 8", 8, "in unpacked units"),
        ("0s, 8s", 8, "in unpacked units"),
        ("0., 800.", 9, "in unpacked units"),
        ("100., 800.", 8, "in stored units"),
        ("0s, 800s", 8, ""),
        ("0s, 200s", 2, "in stored units"),  # the rest may be flags, as in satellites' maps
    ],
)
def test_a_valid_range_is_read_in_the_units_that_fit_it(program, valid, kept, warning):
    variable = f"short m(a, b); m:scale_factor = 0.01f; m:valid_range = {valid};"
    write(program, variable, f"m = {DATA.replace(',', '00,')}00;")
    cells, warnings = read(program)
    assert_allclose(cells, np.where(kept >= NINE, NINE, np.nan), rtol=1e-7)
    assert f"is taken {warning}" in warnings if warning else not warnings


def test_an_unsigned_range_may_be_stored_as_negative_numbers(program):
    variable = 'byte m(a, b); m:_Unsigned = "true"; m:valid_range = -56b, -6b;'
    write(program, variable, "m = 1,-57,-56,-6,-5,-1,-10,-10,-10;")
    assert_array_equal(read(program)[0].ravel()[:6], [np.nan, np.nan, 200, 250, np.nan, np.nan])


@pytest.mark.parametrize(("last", "gaps"), [(1, [0]), (-999, [8])])
def test_a_real_mark_is_taken_unpacked_unless_a_stored_number_has_it(program, last, gaps):
    variable = "short m(a, b); m:scale_factor = 0.1f; m:missing_value = -999.f;"
    write(program, variable, f"m = -9990,2,3,4,5,6,7,8,{last};")
    cells, warnings = read(program)
    assert np.flatnonzero(np.isnan(cells)).tolist() == gaps
    assert ("in unpacked units" in warnings) == (last == 1)


def test_a_scale_that_is_no_number_is_refused(program):
    write(program, 'short m(a, b); m:scale_factor = "0,1";', f"m = {DATA};")
    assert "scale_factor" in program("check", program.write(CASE), status=2).stderr


@pytest.mark.parametrize(
    ("inside", "row", "doubted"),
    [
        *(
            (inside, [0, 1, 0], False)
            for inside in [
                "m",
                "m != 0",
                "0 != 2*m",
                "if(m, 1, 0)",
                "if(m != 0, x, 0)",
                "m and x > 0",
                "m or x < 0",
                "not not m",
                "m^0*m",
                "(m != 0) + (m > 5)",
            ]
        ),
        ("not m", [1, 0, 0], False),
        ("if(m, 0, 1)", [1, 0, 0], False),
        ("m or x > 2", [0, 1, 1], False),
        ("not (m and x < 2)", [1, 0, 1], False),
        ("m != m", [0, 0, 1], False),
        ("not (m == m) or m > 0", [0, 1, 1], False),
        ("m == m and not (m > 0)", [1, 0, 0], False),
        ("not (m > 0)", [1, 0, 1], True),
    ],
)
def test_a_gap_is_habitat_only_if_the_formula_asks_for_it(program, inside, row, doubted):
    write(program, "double m(a, b);", "m = 0,1,_,0,1,_,0,1,_;")
    cells, warnings = read(program, {"domain.inside": inside, "species.u.history": 1})
    assert np.isfinite(cells).tolist() == [row] * 3
    assert ("takes in 3 of the cells" in warnings) == doubted


@pytest.mark.parametrize("records", [0, 1, 2])
@pytest.mark.parametrize("kind", ["CLASSIC", "64BIT_OFFSET", "64BIT_DATA"])
def test_a_classic_file_is_refused_wherever_it_is_cut(program, kind, records):
    path = program.folder / "m.nc"
    with netCDF4.Dataset(path, "w", format=f"NETCDF3_{kind}") as file:
        file.history = "odd"
        file.createDimension("a", None if records else 3)
        file.createDimension("b", 3)
        for name in ["other", "m"][records < 2 :]:
            file.createVariable(name, "i2", ("a", "b"))[:] = NINE
    whole = path.read_bytes()
    whole = whole[: whole.rindex(b"\0\7\0\10\0\11") + 6]  # less any padding
    path.write_bytes(whole)
    assert_array_equal(read(program)[0], NINE)
    for size in [len(whole) - 1, *random.Random(records).sample(range(4, len(whole)), 6)]:
        path.write_bytes(whole[:size])
        assert "cut short" in program("check", "case.yaml", status=2).stderr


def test_a_netcdf_4_file_that_is_cut_short_is_refused(program):
    write(program, "double m(a, b);", f"m = {DATA};")
    path = program.folder / "m.nc"
    path.write_bytes(path.read_bytes()[:-20])
    assert "cut short" in program("check", program.write(CASE), status=2).stderr
