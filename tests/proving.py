"""Runs the proof by itself."""

import math

import pytest

from conpvrp.proof import tree
from conpvrp.proof.pricing import labeler as pricing
from conpvrp.solving.proof_method import route_prover
from conpvrp.solving.settings import make_settings
from conpvrp.solving.tracker import Tracker

# Tiny cases fall to the first tool that is tried, so each mode takes some tools away.
MODES = {
    "all": {},
    "no integer solver": {(tree, "_SMALL_MODEL"): 0},
    "no pool": {(tree, "_FIRST_ROOM"): 1, (tree, "_ROOM_PER_SECOND"): 0},
    "cycles": {
        (tree, "_FIRST_ROOM"): 1,
        (tree, "_ROOM_PER_SECOND"): 0,
        (tree, "_EASY_LABELS"): 0,
        (pricing, "_NEIGHBOURS"): 1,
    },
    "pool after cycles": {(tree, "_SMALL_MODEL"): 0, (tree, "_EASY_LABELS"): 0, (pricing, "_NEIGHBOURS"): 1},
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
