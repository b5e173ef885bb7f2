"""The labeling's room, and its tolls and completions in the forms that the kernels look up."""

from __future__ import annotations

import numpy as np

from conpvrp.proof.kernels import layout
from conpvrp.proof.kernels.layout import Completions, Workspace

EXACT = 16_384  # a width that is never reached: the labeling runs out of room first
MAX_LABELS = 5_000_000  # 72 bytes each; this caps a pool too
_SLICES = 2048
_BITS_OF_BYTES = (np.arange(256) >> np.arange(8)[:, None] & 1).astype(float)


def toll_table(tolls: np.ndarray) -> np.ndarray:
    by_bit = np.zeros(64)
    by_bit[: len(tolls)] = tolls
    return by_bit.reshape(8, 8) @ _BITS_OF_BYTES


def new_workspace(size: int, halt: np.ndarray) -> Workspace:
    most_waiting = MAX_LABELS + size * layout.MAX_WAYS
    return Workspace(
        np.zeros(MAX_LABELS, layout.LABEL),
        np.zeros(MAX_LABELS, layout.SPAN),
        np.zeros(1, layout.LINE),
        np.zeros(most_waiting, layout.WAITING),
        np.zeros(most_waiting + 2, layout.WAITING),
        np.zeros(_SLICES, np.int32),
        np.zeros((size, EXACT), layout.RIVAL),
        np.zeros(size, np.int64),
        np.zeros((size, size), bool),
        np.zeros(1, bool),
        halt,
    )


def completions_of(labels: np.ndarray, size: int, cut_marks: int, known_from: float) -> Completions:
    """`labels` are in order of time."""
    regions = labels["marks"] & ~cut_marks
    order = np.lexsort((regions, labels["node"]))
    labels, regions = labels.take(order), regions[order]
    is_first = np.ones(len(labels), bool)
    is_first[1:] = (np.diff(labels["node"]) != 0) | (np.diff(regions) != 0)
    # Complex numbers compare by their real part first, so the running minimum starts anew in each group.
    labels["floor"] = np.minimum.accumulate(labels["cost"] * 1j - np.cumsum(is_first)).imag
    starts = np.flatnonzero(is_first)
    first_groups = np.searchsorted(labels["node"][starts], np.arange(size + 1))
    return Completions(labels, np.append(starts, len(labels)), first_groups, np.full(1, known_from))
