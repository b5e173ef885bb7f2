"""Legs, from the matrix or from the points."""

from __future__ import annotations

import math

from conpvrp.kernels.jit import Record, inlined
from conpvrp.search.kernels.layout import State


@inlined
def distance(state: State, origin: int, destination: int) -> float:
    if len(state.points):
        return _between(state.facts[0], state.points[origin], state.points[destination])
    return state.matrix[origin, destination]


@inlined
def measure_legs(state: State, index: int, node: int) -> None:
    """Fill `legs` with the way from each stop of a route to `node`, and back.

    A loop of its own lets the processor wait for all the memory at once.
    """
    stops, facts, count = state.stops[index], state.facts[0], state.routes[index].size + 2
    there, back = state.legs[0], state.legs[1]
    if len(state.points):
        for position in range(count):
            there[position] = _between(facts, state.points[node], state.points[stops[position].node])
        return
    row = state.matrix[node]
    if facts.is_symmetric:
        for position in range(count):
            there[position] = row[stops[position].node]
        return
    for position in range(count):
        there[position], back[position] = state.matrix[stops[position].node, node], row[stops[position].node]


@inlined
def _between(facts: Record, one: Record, other: Record) -> float:
    square = (one.x - other.x) ** 2 + (one.y - other.y) ** 2
    scale = facts.distance_scale * one.is_fixed * other.is_fixed
    if not facts.is_on_sphere:
        return scale * math.sqrt(square)
    square += (one.z - other.z) ** 2
    series = 35 / 294912 + square * 63 / 2883584  # of the arc over its chord
    return (
        scale
        * math.sqrt(square)
        * (1 + square * (1 / 24 + square * (3 / 640 + square * (5 / 7168 + square * series))))
    )
