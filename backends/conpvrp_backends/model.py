"""A linear model to minimise, built from named array blocks and held as sparse arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

ABSENT = -1
"""Stands for a variable that does not exist; a term on it is dropped."""

Axes = Sequence[Sequence[object]]
"""One sequence of labels per dimension. Labels only serve to name variables and rows."""

Term = tuple[ArrayLike, ArrayLike]
"""Coefficients and the columns that they multiply."""


class Row(NamedTuple):
    """`lower <= sum of terms <= upper`."""

    terms: Sequence[Term]
    lower: float = -np.inf
    upper: float = np.inf


Separator = Callable[[NDArray[np.float64]], Iterable[Row]]
"""Takes a value per column, in which ABSENT reads 0, and gives rows. Those that hold there are ignored."""


@dataclass(frozen=True)
class Block:
    """A named run of consecutive variables or rows."""

    name: str
    axes: Axes
    start: int
    cells: NDArray[np.intp]  # flat positions, in the grid of `axes`, of the members that exist

    def names(self) -> list[str]:
        if not self.axes:
            return [self.name] * len(self.cells)
        positions = np.unravel_index(self.cells, [len(axis) for axis in self.axes])
        labels = [[str(axis[at]) for at in along] for axis, along in zip(self.axes, positions, strict=True)]
        return [f"{self.name}({','.join(cell)})" for cell in zip(*labels, strict=True)]


@dataclass(frozen=True)
class Arrays:
    """Minimise `cost @ x + constant` with `row_lower <= matrix @ x <= row_upper`, `lower <= x <= upper`."""

    cost: NDArray[np.float64]
    constant: float
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    integer: NDArray[np.bool_]
    matrix: sparse.csr_array  # no repeated entries and no stored zeros
    row_lower: NDArray[np.float64]
    row_upper: NDArray[np.float64]
    step: NDArray[np.float64] | None = None  # by column; see `Model.add_variables`

    def objective(self, values: NDArray[np.float64]) -> float:
        return float((self.cost * values).sum() + self.constant)


class Model:
    """Collects blocks of variables and rows. Variables are known by their column numbers."""

    def __init__(self, name: str = "model") -> None:
        self.name = name
        self.variables: dict[str, NDArray[np.intp]] = {}  # the columns of each block, by its name
        self.lazy_separators: list[Separator] = []
        self.cut_separators: list[Separator] = []
        self.variable_blocks: list[Block] = []
        self.row_blocks: list[Block] = []
        self.column_count = 0
        self.row_count = 0
        self._columns = [np.empty((4, 0))]  # lower, upper, integer, step
        self._sides = [np.empty((2, 0))]
        self._entries = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))]
        self._objective: Sequence[Term] = ()
        self._constant = 0.0

    def add_variables(
        self,
        name: str,
        axes: Axes = (),
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: bool = False,
        where: ArrayLike = True,
        step: float = 0.0,
    ) -> NDArray[np.intp]:
        """Return an array of column numbers shaped like `axes`, with ABSENT outside `where`.

        A `step` promises that some optimum has these continuous variables on its multiples.
        """
        present = _grid(axes, where)
        block = Block(name, axes, self.column_count, np.flatnonzero(present))
        columns = np.full(present.shape, ABSENT, dtype=np.intp)
        columns[present] = block.start + np.arange(len(block.cells))
        self._columns.append(_per_member(present, lower, upper, integer, step))
        self.variable_blocks.append(block)
        self.variables[name] = columns
        self.column_count += len(block.cells)
        return columns

    def add_binaries(self, name: str, axes: Axes = (), *, where: ArrayLike = True) -> NDArray[np.intp]:
        return self.add_variables(name, axes, upper=1, integer=True, where=where)

    def add_rows(
        self,
        name: str,
        axes: Axes,
        terms: Sequence[Term],
        *,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        where: ArrayLike = True,
    ) -> None:
        """Add `lower <= sum of terms <= upper` for each cell of `axes` inside `where`.

        A term broadcasts against `axes`. Dimensions that it has beyond those are summed over.
        """
        present = _grid(axes, where)
        rows = self._open_rows(name, axes, present, lower, upper)
        for term in terms:
            values, columns = (_by_row(part, present) for part in np.broadcast_arrays(*term))
            kept = (columns != ABSENT) & (values != 0)
            self._entries.append((rows[np.nonzero(kept)[0]], columns[kept], values[kept].astype(float)))

    def add_sparse_rows(
        self,
        name: str,
        count: int,
        entries: tuple[ArrayLike, ArrayLike, ArrayLike],
        *,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> None:
        """Add `count` rows from (row within the block, column, coefficient) triples."""
        rows = self._open_rows(name, [range(1, count + 1)], np.ones(count, bool), lower, upper)
        within, columns, values = (part.ravel() for part in np.broadcast_arrays(*entries))
        within, columns, values = (part[columns != ABSENT] for part in (within, columns, values))
        self._entries.append((rows[within.astype(np.intp)], columns.astype(np.intp), values.astype(float)))

    def add_lazy_rows(self, separator: Separator) -> None:
        """Rows that belong to the model but are too many to list. It is asked about integer solutions."""
        self.lazy_separators.append(separator)

    def add_cuts(self, separator: Separator) -> None:
        """Rows that only tighten the relaxation. It is asked about fractional solutions."""
        self.cut_separators.append(separator)

    def minimise(self, terms: Sequence[Term], constant: float = 0.0) -> None:
        self._objective, self._constant = terms, constant

    def arrays(self) -> Arrays:
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        matrix = sparse.csr_array((values, (rows, columns)), shape=(self.row_count, self.column_count))
        matrix.eliminate_zeros()
        lower, upper, integer, step = np.hstack(self._columns)
        row_lower, row_upper = np.hstack(self._sides)
        by_column = self._cost(), self._constant, lower, upper, integer > 0
        return Arrays(*by_column, matrix, row_lower, row_upper, step if step.any() else None)

    def _cost(self) -> NDArray[np.float64]:
        cost = np.zeros(self.column_count)
        for term in self._objective:
            values, columns = np.broadcast_arrays(*term)
            kept = columns != ABSENT
            np.add.at(cost, columns[kept].astype(np.intp), values[kept])
        return cost

    def _open_rows(
        self, name: str, axes: Axes, present: NDArray[np.bool_], lower: ArrayLike, upper: ArrayLike
    ) -> NDArray[np.intp]:
        block = Block(name, axes, self.row_count, np.flatnonzero(present))
        self._sides.append(_per_member(present, lower, upper))
        self.row_blocks.append(block)
        self.row_count += len(block.cells)
        return np.arange(block.start, self.row_count)


def _grid(axes: Axes, where: ArrayLike) -> NDArray[np.bool_]:
    return np.broadcast_to(np.asarray(where, dtype=bool), [len(axis) for axis in axes])


def _per_member(present: NDArray[np.bool_], *fields: ArrayLike) -> NDArray[np.float64]:
    return np.array([np.broadcast_to(field, present.shape)[present] for field in fields], dtype=float)


def _by_row(part: NDArray, present: NDArray[np.bool_]) -> NDArray:
    """One line per existing row, holding that row's share of a term."""
    return np.broadcast_to(part, present.shape + part.shape[present.ndim :])[present]
