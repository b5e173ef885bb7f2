"""Runs the proof by itself."""

import math

import pytest

from conpvrp.proof import settling
from conpvrp.proof.pricing import labeler as pricing
from conpvrp.proof.prover import Prover
from conpvrp.solving.proof_method import route_prover
from conpvrp.solving.settings import make_settings
from conpvrp.solving.tracker import Tracker

# Tiny cases fall to the first tool that is tried, so each mode takes some tools away.
MODES = {
    "all": {},
    "no integer solver": {(settling, "_SMALL_MODEL"): 0},
    "no pool": {(settling, "_FIRST_ROOM"): 1, (settling, "_ROOM_PER_SECOND"): 0},
    "cycles": {
        (settling, "_FIRST_ROOM"): 1,
        (settling, "_ROOM_PER_SECOND"): 0,
        (settling, "_EASY_LABELS"): 0,
        (pricing, "_NEIGHBOURS"): 1,
    },
    "few legs": {
        (settling, "_THINNED_FROM"): 0,
        (settling, "_LEGS_AGAIN"): 1,
        (settling, "_FIRST_ROOM"): 1,
        (settling, "_ROOM_PER_SECOND"): 0,
    },
    "few legs, then a pool": {(settling, "_THINNED_FROM"): 0},
    "three threads": {
        (Prover, "threads"): 3,
        (settling, "_SMALL_MODEL"): 0,
        (settling, "_FIRST_ROOM"): 1,
        (settling, "_ROOM_PER_SECOND"): 0,
    },
    "pool after cycles": {
        (settling, "_SMALL_MODEL"): 0,
        (settling, "_EASY_LABELS"): 0,
        (pricing, "_NEIGHBOURS"): 1,
    },
}


def proved_alone(instance, objective, mode="all", backend="highs"):
    """The proof with no plan from the search, which would hide a bound that is too high."""
    tracker = Tracker(instance, make_settings(objective, backend=backend, gap=0, time_limit=120))
    tracker.raise_bound(0, "no value is negative")
    with pytest.MonkeyPatch.context() as patch:
        for (module, name), value in MODES[mode].items():
            patch.setattr(module, name, value)
        route_prover(tracker).work(math.inf)
    return tracker.result()
