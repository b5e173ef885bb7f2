"""Asks a model's separators for rows, and keeps those that a point breaks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from conpvrp_backends.model import ABSENT, Arrays, Model, Row, Separator

_LEAST_BREACH = 1e-5  # of a lazy row; solvers let less than this pass
_LEAST_CUT = 1e-4


@dataclass(frozen=True)
class Rows:
    matrix: sparse.csr_array
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]

    @classmethod
    def of(cls, rows: Iterable[Row], width: int) -> Rows:
        sides, entries = [], [(np.empty(0), np.empty(0, int), np.empty(0, int))]
        for number, row in enumerate(rows):
            sides.append((row.lower, row.upper))
            for term in row.terms:
                values, columns = np.broadcast_arrays(*term)
                kept = (columns != ABSENT) & (values != 0)
                entries.append((values[kept], np.full(kept.sum(), number), columns[kept].astype(int)))
        values, numbers, columns = map(np.concatenate, zip(*entries, strict=True))
        matrix = sparse.csr_array((values, (numbers, columns)), (len(sides), width))
        matrix.eliminate_zeros()
        return cls(matrix, *np.array(sides, float).reshape(-1, 2).T)

    @classmethod
    def joined(cls, parts: Sequence[Rows]) -> Rows:
        matrix = sparse.vstack([it.matrix for it in parts], format="csr")
        return cls(
            matrix, np.concatenate([it.lower for it in parts]), np.concatenate([it.upper for it in parts])
        )

    def __len__(self) -> int:
        return len(self.lower)

    def __getitem__(self, chosen: NDArray) -> Rows:
        return Rows(self.matrix[chosen], self.lower[chosen], self.upper[chosen])

    def breaches(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Negative for a row with slack."""
        sums = self.matrix @ values
        return np.maximum(self.lower - sums, sums - self.upper)


def with_rows(arrays: Arrays, *more: Rows) -> Arrays:
    rows = Rows.joined([Rows(arrays.matrix, arrays.row_lower, arrays.row_upper), *more])
    return replace(arrays, matrix=rows.matrix, row_lower=rows.lower, row_upper=rows.upper)


@dataclass(frozen=True)
class Separators:
    lazy: Sequence[Separator] = ()
    cuts: Sequence[Separator] = ()

    @classmethod
    def of(cls, model: Model) -> Separators:
        return cls(tuple(model.lazy_separators), tuple(model.cut_separators))

    def lazy_rows(self, values: NDArray[np.float64]) -> Rows:
        return _broken(self.lazy, values, _LEAST_BREACH)

    def cut_rows(self, values: NDArray[np.float64]) -> Rows:
        return _broken(self.cuts, values, _LEAST_CUT)


def _broken(separators: Sequence[Separator], values: NDArray[np.float64], least: float) -> Rows:
    padded = np.append(values, 0.0)  # ABSENT, being -1, reads this 0
    rows = Rows.of((row for separator in separators for row in separator(padded) or ()), len(values))
    return rows[np.flatnonzero(rows.breaches(values) > least)]
