import subprocess
import sys

import pytest

from multigeo_qt.core.errors import MultigeoError
from multigeo_qt.formats.tables import read_table

CLEAN = "x,y,Cd\n1,20,0.5\n2,1030.25,\n-3,40,1.75\n"
VALUES = {"x": [1, 2, -3], "y": [20, 1030.25, 40], "Cd": [0.5, None, 1.75]}
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
NOTED = CLEAN.replace(",\n", ",NA\n")
GEOEAS = "Survey\n3\nx\ny\nCd\n"
ROWS = "1 20 0.5\n2 1030.25 NaN\n-3 40 1.75\n"

SAME_TABLE = {
    "clean": CLEAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "ctrl-z": CLEAN + "\x1a",
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "decimal comma": EUROPEAN,
    "clipboard": EUROPEAN.replace(";", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": NOTED.replace(",", "   "),
    "spaces and decimal comma": NOTED.replace(",", " ").replace(".", ","),
    "padded": CLEAN.replace(",", " , "),
    "quoted decimal comma": '"x","y","Cd"\n1,20,"0,5"\n2,"1030,25",""\n-3,40,"1,75"\n',
    "declared separator": "sep=;\n" + EUROPEAN,
    "title": "Soil survey, north field, spring\n\n" + CLEAN,
    "padded title": "Soil survey;;\nSamples;3;\n;;\n" + EUROPEAN,
    "title and year": "Soil survey\n2019\n" + CLEAN,
    "comments": "# by hand\n" + CLEAN.replace("\n2", "\n# second day\n2"),
    "numpy header": "# " + NOTED.replace(",", " "),
    "units": CLEAN.replace("Cd\n", "Cd\nm,m,mg/kg\n"),
    "dashes for units": CLEAN.replace("Cd\n", "Cd\n-,-,-\n"),
    "unusual units": CLEAN.replace("Cd\n", "Cd\nchains,links,counts\n"),
    "lined up with tabs": "x\t\ty\tCd\n1\t\t20\t0.5\n2\t1030.25\tNA\n-3\t\t40\t1.75\n",
    "empty rows": CLEAN.replace("\n2", "\n\n,,\n2") + ",,\n",
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "short row": CLEAN.replace(",\n", "\n"),
    "repeated header": CLEAN.replace("\n2", "\nx,y,Cd\n2"),
    "footer": CLEAN + "Mean,363,1.1\nSource: simulated\n",
    "thousands by point": EUROPEAN.replace("1030", "1.030"),
    "thousands by space": EUROPEAN.replace("1030", "1\u202f030"),
    "thousands by comma": CLEAN.replace("1030.25", '"1,030.25"'),
    "true minus": CLEAN.replace("-", "−"),
    **{word: CLEAN.replace(",\n", f",{word}\n") for word in ("NA", "n/a", "MISS", "#N/A", "-", "null")},
    "geoeas": GEOEAS + ROWS,
    "geoeas without title": GEOEAS.replace("Survey", "") + ROWS,
    "geoeas with commas": GEOEAS + ROWS.replace(" ", ","),
    "geoeas with decimal comma": GEOEAS + ROWS.replace(".", ","),
    "geoeas from a spreadsheet": GEOEAS.replace("\n", ",,\n") + CLEAN.removeprefix("x,y,Cd\n"),
    "geoeas wrapped": GEOEAS + "1 20\n0.5\n2 1030.25\nNaN\n-3 40\n1.75\n",
    "geoeas with remarks": GEOEAS + ROWS.replace("0.5", "0.5 'north gate'"),
    "geoeas in Fortran": GEOEAS + "1. 2.0D+01 .5\n2 1.03025+03 /\n-3 1*40 1.75\n",
}


@pytest.mark.parametrize("content", SAME_TABLE.values(), ids=SAME_TABLE)
def test_a_file_as_people_save_it_reads_like_a_clean_one(read, contents, content):
    assert contents(read(content).table) == VALUES


@pytest.mark.parametrize(
    ("case", "notice"),
    [
        ("title", "Soil survey"),
        ("comments", "line 4"),
        ("short row", "line 3"),
        ("footer", "line 5"),
        ("empty rows", "2 empty rows"),
        ("MISS", "'MISS' in 'Cd' (1)"),
        ("thousands by point", "'1.030,25' on line 3 is 1030.25"),
        ("geoeas with remarks", "line 6"),
    ],
)
def test_what_is_left_out_or_interpreted_is_said(read, case, notice):
    assert notice in " ".join(read(SAME_TABLE[case]).notices)


def test_description_and_units(read):
    assert read(CLEAN).notices == ()
    assert read(EUROPEAN).description == "Text table, separated by semicolons, decimal comma, UTF-8"
    assert [column.unit for column in read(SAME_TABLE["units"]).table.columns] == ["m", "m", "mg/kg"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Température °C", "cp1252"),
        ("Größe", "cp1252"),
        ("Größe", "cp850"),
        ("Densité", "mac-roman"),
        ("Głębokość", "cp1250"),
        ("Свинец", "cp1251"),
        ("СВИНЕЦ мг", "cp1251"),
        ("Свинец", "koi8-r"),
        ("Свинец", "cp866"),
    ],
)
def test_code_page_is_guessed_and_shown(read, name, encoding):
    reading = read(CLEAN.replace("Cd", name).encode(encoding))
    assert reading.table.names[2] == name
    assert name in reading.notices[0]


@pytest.mark.parametrize(
    ("content", "layout", "expected"),
    [
        ("x,鉛\n1,2\n".encode("cp932"), {"encoding": "cp932"}, {"x": [1], "鉛": [2]}),
        ("x:v\n1:2\n", {"separator": ":"}, {"x": [1], "v": [2]}),
        ("x\tv\n1\t1,234\n", {"decimal": "."}, {"x": [1], "v": [1234]}),
        ("x\tv\n1\t1,234\n", {"decimal": ","}, {"x": [1], "v": [1.234]}),
        ("title\n10,20\n1,2\n", {"header_row": 2}, {"10": [1], "20": [2]}),
        ("a,b\nc,d\n", {"header_row": 0}, {"Column 1": ["a", "c"], "Column 2": ["b", "d"]}),
        ("1 2\n3 4\n", {}, {"Column 1": [1, 3], "Column 2": [2, 4]}),
        ("x,y,2019,2020,2021\n1,2,3,4,5\n", {}, {"x": [1], "y": [2], "2019": [3], "2020": [4], "2021": [5]}),
        (",v,v,v (2)\n1,2,3,4\n", {}, {"Column 1": [1], "v": [2], "v (3)": [3], "v (2)": [4]}),
        ('"x" "v"\n"1" 5 6\n"2" 7 8\n"3" 9 1\n', {}, {"Column 1": [1, 2, 3], "x": [5, 7, 9], "v": [6, 8, 1]}),
        ('x,s\n1,"A" horizon\n2,"B"\n', {}, {"x": [1, 2], "s": ["A horizon", "B"]}),
        ("Cd\n1,5\n2,25\n", {}, {"Cd": [1.5, 2.25]}),
        ("v\n2\n3\n4\n5\n", {}, {"v": [2, 3, 4, 5]}),
        ("id\tsoil\n1\tloam\n2\tclay\n", {}, {"id": [1, 2], "soil": ["loam", "clay"]}),
        ("Site,v\n007,1\n010,2\n", {}, {"Site": ["007", "010"], "v": [1, 2]}),
        ("Plot,v\n1,1\n2,2\n2a,3\n", {}, {"Plot": ["1", "2", "2a"], "v": [1, 2, 3]}),
        ('x,note\n1,"a, ""b""\nc"\n2,Na\n3,NA\n', {}, {"x": [1, 2, 3], "note": ['a, "b"\nc', "Na", ""]}),
        ('t\n2\nx\nsoil\n1 "sandy loam"\n2 clay\n', {}, {"x": [1, 2], "soil": ["sandy loam", "clay"]}),
        ("t\n3\nx, m\n2019\nCd\tppm\n2*0 1\n", {}, {"x, m": [0], "2019": [0], "Cd\tppm": [1]}),
    ],
)
def test_layouts(read, contents, content, layout, expected):
    assert contents(read(content, **layout).table) == expected


def test_geoeas_keeps_its_title_and_grid_header(read):
    reading = read("114 114 1\n1 2 1 1 .5\ncode\n0\n-999\n")
    assert (reading.table.title, reading.grid_header) == ("114 114 1", ("2", "1", "1", ".5"))
    assert reading.table["code"].values.tolist() == [0, -999]


def test_quirks_far_down_a_long_file_are_found(read):
    reading = read("x;v\n" + "1;2\n1;NA\n1;NA\n" * 700 + "1;2,5\n1;lost\n")
    assert reading.table["v"].values[-2] == 2.5
    assert reading.strays == {"v": {"lost": [2103]}}
    assert "'NA' in 'v' (1,400)" in reading.notices[-1]


def test_numbers_with_units_do_not_turn_into_text_silently(read):
    assert "'12%'" in read("x,clay\n1,12%\n2,15%\n").notices[0]


def test_a_slipped_comma_is_not_taken_for_a_thousand(read):
    assert read("x\tv\n1\t0.8\n2\t1,234\n3\t1.5\n").strays == {"v": {"1,234": [3]}}


@pytest.mark.parametrize(
    ("content", "layout", "key", "words"),
    [
        ("", {}, "file", "empty"),
        ("x,y\n", {}, "file", "no rows"),
        (bytes(range(256)), {}, "file", "binary"),
        ("DSAA\n2 2\n0 1\n0 1\n0 1\n0 1 0 1\n", {}, "file", "Surfer grid"),
        ("NCOLS 1\nNROWS 1\n", {}, "file", "ESRI"),
        ('x,s\n1,"open\n2,b\n', {}, "file", "Line 2 opens a quotation"),
        (GEOEAS + "1 2 3\n4 5\n6 7 8\n", {}, "file", "Line 7 has 2 values"),
        (GEOEAS + "1 2\n3 4 5\n", {}, "file", "Line 6 has 2 values"),
        (GEOEAS + "1 2 3\n4 5 6 7\n", {}, "file", "Line 7 has 4 values"),
        ("t\n3\nx\ny\n1 2 3\n4 5 6\n", {}, "file", "line 5 has values in place of the last name"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", {}, "separator", "Line 2 has 4 values"),
        ("x y v\n1 2 3\n4 5\n6 7 8\n", {}, "separator", "Line 3 has 2 values"),
        (CLEAN, {"separator": "ab"}, "separator", "'ab'"),
        ("x\tv\n1\t1,234\n", {}, "decimal", "line 2, could mean 1.234 or 1234"),
        (EUROPEAN, {"decimal": "."}, "decimal", "column 'y'"),
        (CLEAN, {"encoding": "klingon"}, "encoding", "klingon"),
        ("x,éèà\n".encode() + b"1,\xe9\n", {}, "encoding", "Line 2"),
        (CLEAN, {"header_row": 9}, "header_row", "Line 9"),
        pytest.param("1," * 6000, {}, "file", "5,000 columns", id="too wide"),
    ],
)
def test_refusal_names_its_cause(read, content, layout, key, words):
    with pytest.raises(MultigeoError, match=words) as refusal:
        read(content, **layout)
    assert refusal.value.key == key


def test_absent_file_and_folder_are_refused(tmp_path):
    for path in tmp_path, tmp_path / "absent":
        with pytest.raises(MultigeoError):
            read_table(path)


def test_importing_loads_no_heavy_library():
    check = "import sys, multigeo_qt.formats.tables; assert not {'pandas', 'python_calamine'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)
