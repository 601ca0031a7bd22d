import numpy as np
import pytest

from multigeo_qt.core.errors import MultigeoError
from multigeo_qt.formats.table import Column, Table
from multigeo_qt.formats.tables import find_column, guess_coordinates, prepare_samples, propose_codes


def table(**columns):
    return Table(tuple(Column(name, np.array(values, dtype=float)) for name, values in columns.items()))


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("ID|Cd|YLOC|xloc", "xloc|YLOC"),
        ("xcoord, m|ycoord, m|zinc", "xcoord, m|ycoord, m"),
        ("Latitude|Longitude|Cd", "Longitude|Latitude"),
        ("lon|lat|Easting|Northing|Y", "Easting|Northing"),
        ("Cd|POINT_X|POINT_Y", "POINT_X|POINT_Y"),
        ("xylene|yield|UTM_E|UTM_N", "UTM_E|UTM_N"),
        ("x|y|z", "x|y"),
        ("id|x|y|z", "x|y"),
        ("X|Y|Z|Cd", "X|Y|Z"),
        ("x|y|Elevation|Cd", "x|y"),
        ("x|y|Zn|Cd", "x|y"),
        ("X|Cd|Ni", "X"),
        ("Sample no|a|b|c", "a|b"),
        ("Cd", ""),
    ],
)
def test_coordinates_are_guessed(names, expected):
    assert "|".join(guess_coordinates(table(**dict.fromkeys(names.split("|"), (5, 3, 8))))) == expected


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([0.5, -999, 2, -999], {-999: 2}),
        ([-0.5, -999.9999, 2, -99], {-999.9999: 1, -99: 1}),
        ([-999, -999], {-999: 2}),
        ([3, 9999, 12], {9999: 1}),
        ([-5000, -9999, -9999, -9999, 20], {-9999: 3}),
        ([-120, -99, -60], None),
        ([-97, -99, -80], None),
        ([8000, 9999, 12], None),
    ],
)
def test_codes_are_proposed_but_real_values_are_not(values, expected):
    assert propose_codes(table(v=values), ()).get("v") == expected


@pytest.mark.parametrize("missing", [None, [-999]])
def test_codes_never_eat_real_coordinates(read, contents, missing):
    samples = prepare_samples(read("x,y,v\n-999,5000,-999\n0,-999,1\n800,5100,2\n"), missing=missing)
    assert contents(samples.table) == {"x": [-999, 0, 800], "y": [5000, None, 5100], "v": [None, 1, 2]}
    assert samples.codes == {"y": {-999: 1}, "v": {-999: 1}}
    assert "kept as real values: -999 in 'x'" in " ".join(samples.notices)
    assert "row 2 (line 3)" in samples.notices[-1]


def test_given_codes_replace_the_proposed_ones(read, contents):
    reading = read("x,y,a,b\n1,1,-999,0\n2,3,0,1e31\n0,2,5,-9966699\n")
    everywhere = contents(prepare_samples(reading, missing=["0"]).table)
    assert everywhere == {"x": [1, 2, 0], "y": [1, 3, 2], "a": [-999, None, 5], "b": [None] * 3}
    assert prepare_samples(reading, missing={"X": [0], "a": [5]}).codes == {"x": {0: 1}, "a": {5: 1}}
    assert "kept as real values: -999" in " ".join(prepare_samples(reading, missing=[]).notices)
    assert reading.table["a"].values[0] == -999


def test_stray_word_is_refused_until_it_is_listed(read, contents):
    reading = read("x,y,Cd\n1,1,0.5\n2,3,Lost\n4,2,1.5\n")
    with pytest.raises(MultigeoError, match="'Lost' on line 3") as refusal:
        prepare_samples(reading)
    assert refusal.value.key == "missing"
    assert contents(prepare_samples(reading, missing=["lost"]).table)["Cd"] == [0.5, None, 1.5]


@pytest.mark.parametrize(
    ("treatment", "expected"),
    [("half", [0.25, 2, 100]), ("limit", [0.5, 2, 100]), ("zero", [0, 2, 100]), ("missing", [None, 2, None])],
)
def test_detection_limits(read, contents, treatment, expected):
    reading = read("x;y;Cd\n1;1;<0,5\n2;3;2\n4;2;> 100\n")
    assert reading.censored == {"Cd": 2}
    assert contents(prepare_samples(reading, below_limit=treatment).table)["Cd"] == expected


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, ("X", "Y", "Z")),
        ({"x": "x", "y": "y"}, ("X", "Y")),
        ({"z": ""}, ("X", "Y")),
        ({"y": ""}, ("X",)),
        ({"x": "Y", "z": "cd  TOTAL"}, ("Y", "X", "Cd total")),
    ],
)
def test_axes_are_given_guessed_or_absent(read, given, expected):
    assert prepare_samples(read("X,Y,Z,Cd total\n1,2,3,4\n5,6,7,8\n"), **given).coordinates == expected


@pytest.mark.parametrize(
    ("given", "key", "words"),
    [
        ({}, "below_limit", "2 in 'Cd'.*'<0.5' on line 2.*'half'"),
        ({"below_limit": "halve"}, "below_limit", "Did you mean 'half'"),
        ({"below_limit": "half"}, "below_limit", "does not state the detection limit on line 3"),
        ({"x": "eest"}, "x", "Did you mean 'east'"),
        ({"x": ""}, "x", "coordinates"),
        ({"y": "soil"}, "y", "holds text, such as 'loam'"),
        ({"x": "east", "y": "East"}, "y", "two axes"),
        ({"y": "", "z": "north"}, "y", "no y"),
        ({"missing": {"Pb": [0]}}, "missing", "no column 'Pb'"),
    ],
)
def test_refusal_names_its_cause(read, given, key, words):
    with pytest.raises(MultigeoError, match=words) as refusal:
        prepare_samples(read("east,north,soil,Cd\n1,2,loam,<0.5\n3,4,clay,<LOD\n"), **given)
    assert refusal.value.key == key


def test_exact_name_wins_over_names_that_differ_in_case():
    both = table(Co=[1], CO=[2])
    assert find_column(both, "CO", "x").name == "CO"
    with pytest.raises(MultigeoError, match="'Co', 'CO'"):
        find_column(both, "co", "x")
