import json
import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import conpvrp
from cases import random_instance
from conpvrp import InputError, Route

SHOP = {"id": "café", "x": 3, "y": 4, "patterns": [[1]]}
GOOD = {"format": 1, "name": "n", "days": 2, "vehicles": 1, "depot": {"x": 0, "y": 0}, "customers": [SHOP]}


def read_back(tmp_path, content):
    path = tmp_path / "case.json"
    path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
    return conpvrp.read(path)


@pytest.mark.parametrize("seed", range(20))
def test_what_is_written_is_read_back_whole(tmp_path, seed):
    instance = random_instance(seed)
    conpvrp.write(tmp_path / "case.json", instance)
    assert conpvrp.read(tmp_path / "case.json") == instance


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(tmp_path, encoding):
    text = json.dumps(GOOD, ensure_ascii=False, indent=1).replace("\n", "\r\n")
    assert read_back(tmp_path, text.encode(encoding)) == read_back(tmp_path, GOOD)


def test_null_means_absent(tmp_path):
    nulls = dict.fromkeys(["day_length", "travel", "speeds", "traffic", "capacity", "min_stops"])
    shop = SHOP | dict.fromkeys(["service", "window", "demand"])
    assert read_back(tmp_path, GOOD | nulls | {"customers": [shop]}) == read_back(tmp_path, GOOD)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"travel": [[0]]}, "travel: has 1 rows, but the depot and 1 customers need 2"),
        ({"travel": [[0, 1], [1]]}, "travel: row 2 has 1 entries"),
        ({"travel": [[0, float("nan")], [1, 0]]}, "row 1, column 2 should be a number"),
        ({"travel": [[0, 1], ["x", 0]]}, "row 2, column 1 should be a number"),
        ({"travel": [[0, 1], [-2, 0]]}, "row 2, column 1 should be a number from 0"),
        ({"customers": [SHOP, SHOP]}, "entry 2 (id 'café'): the id is already used by entry 1"),
        ({"customers": [SHOP | {"patterns": [[3]]}]}, "day 3 is outside the horizon of 2 days"),
        ({"customers": [SHOP | {"patterns": []}]}, "(id 'café'), patterns: is empty"),
        ({"customers": [SHOP | {"window": [5, 2]}]}, "closes at 2, before it opens at 5"),
        ({"customers": [SHOP | {"servise": 1}]}, "unknown key 'servise'; did you mean 'service'?"),
        ({"customers": [SHOP | {"vehicle": 2}]}, "there is no vehicle 2 in a fleet of 1"),
        ({"customers": [{"id": "a", "patterns": [[1]]}]}, "customer 'a': without a 'travel' matrix"),
        ({"customers": [SHOP] * 20_001}, "past the limit of 20,000"),
        ({"speeds": [{"from": 0, "speed": 0}]}, "speeds, entry 1, speed: should be at least"),
        ({"speeds": [{"from": 5, "speed": 1}]}, "speeds, entry 1, from: should be 0"),
        ({"vehicels": 1}, "did you mean 'vehicles'?"),
        ({"days": 10**9}, "days: is 1000000000, past the limit of 400"),
        ({"days": True}, "days: should be a number, not true"),
        ({"format": 3}, "version 3 is newer than this release reads"),
    ],
)
def test_bad_input_names_file_place_and_cause(tmp_path, changes, message):
    with pytest.raises(InputError) as caught:
        read_back(tmp_path, GOOD | changes)
    assert str(caught.value).startswith(str(tmp_path / "case.json"))
    assert message in str(caught.value)


def test_a_file_cut_anywhere_is_refused(tmp_path):
    text = json.dumps(GOOD).encode()
    for length in range(len(text)):
        with pytest.raises(InputError):
            read_back(tmp_path, text[:length])


def test_a_repeated_key_is_refused(tmp_path):
    with pytest.raises(InputError, match="days: the key is given twice"):
        read_back(tmp_path, b'{"days": 1, "days": 2}')


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["id", "x", "from"]), inner),
    max_leaves=6,
)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.sampled_from([*conpvrp.Instance.model_fields, *conpvrp.Customer.model_fields]), ANY_JSON)
def test_any_value_is_taken_or_refused_by_name(tmp_path_factory, key, value):
    on_top = key in conpvrp.Instance.model_fields
    document = GOOD | ({key: value} if on_top else {"customers": [SHOP | {key: value}]})
    try:
        assert read_back(tmp_path_factory.getbasetemp(), document).matrix.shape == (2, 2)
    except InputError as error:
        assert error.file and error.problems


def test_a_plan_needs_only_days_vehicles_and_ids(tmp_path):
    (tmp_path / "plan.json").write_text('{"routes": [{"day": 1, "vehicle": 2, "stops": [{"id": "a"}, 7]}]}')
    assert conpvrp.read_plan(tmp_path / "plan.json") == [Route(1, 2, ["a", "7"])]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "case.json"
    path.write_text("old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="no space left"):
        conpvrp.write(path, random_instance(0))
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
