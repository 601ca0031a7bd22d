import pytest

from multigeo_qt.core.errors import MultigeoError
from multigeo_qt.formats.tables import guess_coordinates, prepare_samples

SPELLINGS = {
    "46°10'N": 46 + 10 / 60,
    "6°30'15.2\"E": 6 + 30 / 60 + 15.2 / 3600,
    "6° 30′ 15,2″ W": -(6 + 30 / 60 + 15.2 / 3600),
    "S 33º 7.5'": -33.125,
    "-0°30'": -0.5,
    "'-0°30'": -0.5,
    "6°30'36''e": 6.51,
    "6°30'36": 6.51,
    "46°30N": 46.5,
}


@pytest.mark.parametrize("cell", SPELLINGS)
def test_degrees_and_minutes_become_decimal(read, cell):
    reading = read(f"a;v\n{cell};1\n{cell};2\n")
    assert reading.table["a"].values.tolist() == pytest.approx([SPELLINGS[cell]] * 2, rel=1e-14)
    assert f"decimal degrees: {cell} on line 2" in reading.notices[0]


@pytest.mark.parametrize("cell", ["12°5", "45°W", "12°C", "46°70'N", "91°10'N", "46.5°10'", "-46°10'S", "6°30'O"])
def test_what_may_mean_something_else_stays_text(read, cell):
    assert read(f"a;v\n{cell};1\n{cell};2\n").table["a"].values.tolist() == [cell] * 2


def test_a_column_of_both_latitudes_and_longitudes_stays_text(read):
    assert not read("a;v\n46°10'N;1\n6°30'E;2\n").table["a"].is_numeric


def test_a_long_column_with_decimals_and_gaps(read, contents):
    cells = [f"{n // 60}°{n % 60}'N" for n in range(400)] + ["7°N", "7.5", "NA"]
    found = contents(read("lat,v\n" + "".join(f"{cell},1\n" for cell in cells)).table)["lat"]
    assert found == pytest.approx([n / 60 for n in range(400)] + [7, 7.5, None])


def test_a_row_of_angles_is_not_taken_for_the_names(read):
    rows = "".join(f"6°{n}'E,46°{n}'N,{v}\n" for n, v in enumerate(["about 1", 2, 3, 4]))
    assert read("lon,lat,v\n" + rows).table.names == ["lon", "lat", "v"]


def test_a_slip_is_refused_with_its_line(read):
    with pytest.raises(MultigeoError, match="46°70'N' on line 4"):
        prepare_samples(read("lon,lat,v\n6°1'E,46°10'N,1\n6°2'E,46°20'N,2\n6°3'E,46°70'N,3\n"))


@pytest.mark.parametrize(
    ("names", "axes"),
    [("Lat,Lon,a,b", ("Lon", "Lat")), ("B,L,a,b", ("L", "B")), ("X,Y,a,b", ("Y", "X")), ("Lat,Lon,E,N", ("E", "N"))],
)
def test_the_longitude_is_x_unless_there_are_projected_coordinates(read, names, axes):
    assert guess_coordinates(read(f"{names}\n46°10'N,6°30'E,1,2\n46°20'N,6°40'E,3,4\n").table) == axes
