"""Whatever happens to a file, reading it gives a sound table or a MultigeoError."""

import random

import pytest

from multigeo_qt.core.errors import MultigeoError
from multigeo_qt.formats.tables import prepare_samples, read_table, write_table

SOUND = [
    b'Site,x,y,Cd\n,m,m,mg/kg\n"A, 1",1,20,0.5\nB,2,30.25,NA\nC,-3,40,<1\nD,4,50,-999\n',
    "Пробы\nx;y;Свинец\n1;20;0,5\n2;1.030,25;\n-3;40;1,75\n".encode("cp1251"),
    "x\ty\tv\r\n1\t2\t3\r\n4\t5\t6\r\n".encode("utf-16"),
    b"Survey\n3 2 1 1\nx\ny\nCd\n1 20 .5\n2,30,1E31\n2*4 1.5D+01 'gate'\n",
    b"1 2 3\n4 5 6\n",
]
DEBRIS = [*(bytes([byte]) for byte in b"\0\n\r\t ,;\"'#*/<-.e09\xff"), b"inf", b"1e999", b"null", b"sep=", b"9" * 400]
LAYOUTS = [{}] * 8 + [{"header_row": 0}, {"header_row": 2}, {"decimal": ","}, {"separator": " "}, {"separator": ";"}]


def damaged(data, chance):
    for _ in range(chance.randint(1, 5)):
        start = chance.randint(0, len(data))
        end = start + chance.choice([0, 0, 1, 3, 20, 1000])
        data = data[:start] + chance.choice([b"", data[start:end] * 2, *DEBRIS]) + data[end:]
    return data


def check(read, data, layout):
    try:
        reading = read(data, **layout)
        names = reading.table.names
        assert all(names) and len(set(names)) == len(names)
        assert {len(column.values) for column in reading.table.columns} == {len(reading.lines)}
        prepare_samples(reading, below_limit="half")
    except MultigeoError as error:
        assert error.cause and error.remedy and error.key


@pytest.mark.parametrize("seed", range(len(SOUND)))
def test_damaged_text(read, seed):
    chance = random.Random(seed)
    for _ in range(200):
        check(read, damaged(SOUND[seed], chance), chance.choice(LAYOUTS))


def test_damaged_workbook(read, tmp_path):
    path = tmp_path / "book"
    path.write_bytes(SOUND[0])
    write_table(read_table(path).table, path, "xlsx")
    chance = random.Random(0)
    for _ in range(100):
        check(read, damaged(path.read_bytes(), chance), {})
