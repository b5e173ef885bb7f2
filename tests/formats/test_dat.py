import re

import pytest

import conpvrp
from cases import DATA, ROOT, needs_data
from conpvrp import Customer, InputError, Instance

TEXT = (ROOT / "tests" / "data" / "two_shops.dat").read_text(encoding="utf-8")
EXPECTED = Instance(
    name="case",
    days=3,
    vehicles=1,
    day_length=90,
    depot={"service": 2},
    customers=[
        Customer(id="2", service=10, window=[0, 60], patterns=[[1], [2]]),
        Customer(id="3", service=12, window=[15, 70], patterns=[[1, 3]]),
    ],
    travel=[[0, 5, 7.5], [6, 0, 3], [7.5, 3, 0]],
)


def read_back(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "case.txt"  # the content decides the format, not the name
    path.write_bytes(text.encode(encoding))
    return conpvrp.read(path)


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1", "utf-16"])
@pytest.mark.parametrize(
    "text", [TEXT, TEXT.upper(), TEXT.lower(), TEXT.replace("\n", "\r\n\r\n"), f"Shops; 2020\n{TEXT}end;"]
)
def test_as_people_save_it(tmp_path, text, encoding):
    assert read_back(tmp_path, text, encoding) == EXPECTED


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 5 0 3 6", "2 5 0 3", "line 24, d: the row of node 2 should hold 4 number"),
        ("2 5 0 3 6", "2 5 0 NaN 6", "line 24, d: should be a number"),
        ("2 10", "2 -10", "line 13, tao: should be a number from 0"),
        ("3 12;", "2 12;", "line 14, tao: node 2 is given twice"),
        ("param tao", "param tau", "unknown name; did you mean 'tao'?"),
        ("n := 2;", "n := 3;", "d: the header should list each node from 1 to 5"),
        ("n := 2;", "n := 99999999;", "line 2, n: the value should be from 1 to 20,000"),
        ("n := 2;", "n := 2", "line 2, n: the statement has no closing ';'"),
        ("L2 := 3", "L2 := 4", "L2: a pattern should be from 1 to 3"),
    ],
)
def test_errors_name_the_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_back(tmp_path, TEXT.replace(old, new))


def test_a_file_cut_anywhere_is_refused(tmp_path):
    for length in range(len(TEXT.rstrip())):
        with pytest.raises(InputError):
            read_back(tmp_path, TEXT[:length])


@needs_data
def test_all_the_authors_files_open():
    instances = {path.stem + path.parent.name: conpvrp.read(path) for path in DATA.glob("paper/*/*.dat")}
    assert len(instances) == 48
    assert {(each.days, each.vehicles) for each in instances.values()} == {(5, 2)}
    assert len(instances["60visits_C_WGroupB"].customers) == 60
    assert any({*map(len, each.patterns)} == {1, 2} for each in instances["20visits_C_MGroupA"].customers)
