import pickle

import numpy as np
import pytest
from pydantic import ValidationError

import conpvrp
from conpvrp import Customer, InputError, Instance


def test_an_instance_cannot_be_changed():
    source = np.array([[0.0, 2.0], [3.0, 0.0]])
    instance = Instance(days=1, vehicles=1, customers=[Customer(id="a", patterns=[[1]])], travel=source)
    source[0, 1] = 99
    assert instance.matrix[0, 1] == 2
    with pytest.raises(ValidationError, match="frozen"):
        instance.days = 2
    with pytest.raises(ValueError, match="read-only"):
        instance.matrix[0, 1] = 5
    assert pickle.loads(pickle.dumps(instance)) == instance != instance.replace(days=2)


def test_python_callers_get_the_same_errors_as_files():
    with pytest.raises(InputError, match="service: should be at least 0, not -1"):
        Customer(id="a", patterns=[[1]], service=-1)


def test_latitudes_and_longitudes_give_kilometres():
    north = Customer(id="a", lat=1, lon=0, patterns=[[1]])
    instance = Instance(days=1, vehicles=1, depot={"lat": 0, "lon": 0}, customers=[north])
    assert instance.matrix[0, 1] == pytest.approx(111.195, abs=1e-3)
    assert instance.replace(travel_scale=2).matrix[1, 0] == pytest.approx(222.39, abs=1e-2)


def test_there_is_an_example_of_each_variant():
    names = ["bakery", "bakery-windows", "bakery-traffic", "bakery-windows-traffic"]
    assert [conpvrp.read(name).variant for name in names] == [
        "ConPVRP",
        "ConPVRP-TW",
        "ConTDPVRP",
        "ConTDPVRP-TW",
    ]


def test_every_public_name_resolves():
    assert all(callable(getattr(conpvrp, name)) for name in conpvrp.__all__)
