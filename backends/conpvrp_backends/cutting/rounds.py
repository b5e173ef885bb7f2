"""Gives any solver cuts, lazy rows and a cutoff: the root first, then rounds of solving anew."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from conpvrp_backends.cutting.root import Root
from conpvrp_backends.cutting.separation import Rows, with_rows
from conpvrp_backends.interface import BackendError, Stop
from conpvrp_backends.model import Arrays, Row
from conpvrp_backends.run import Run
from conpvrp_backends.verify import without_noise

_SHARE_WITH_CUTS, _SHARE_WITHOUT = 0.5, 0.1  # of the time limit, for the root
_MOST_NONZEROS = 3_000_000  # HiGHS cannot be stopped while it sets up an LP


def needs_rounds(run: Run) -> bool:
    asked = run.separators.lazy or run.separators.cuts or run.options.root_bound
    return bool(asked) or run.options.cutoff < math.inf


def solve_in_rounds(decide: Callable[[Run], Stop], run: Run) -> Stop:
    """A round ends the solve unless its optimum breaks a lazy row, which never happens with callbacks."""
    arrays, cutoff = _rooted(run), run.options.cutoff
    if run.root_bound is not None and run.root_bound >= np.nextafter(cutoff, math.inf):
        return Stop.INFEASIBLE
    if cutoff < math.inf:
        objective = Row([(arrays.cost, np.arange(len(arrays.cost)))], upper=cutoff - arrays.constant)
        arrays = with_rows(arrays, Rows.of([objective], len(arrays.cost)))
    while True:
        attempt = _Round(arrays, run)
        outcome = attempt.outcome(decide(attempt), "")
        if outcome.bound is not None:
            run.prove(outcome.bound)
        if outcome.stop is not Stop.GAP_CLOSED or outcome.objective is None:
            return outcome.stop
        if not attempt.broken or _is_closed(run, outcome.objective):
            return Stop.GAP_CLOSED
        arrays = with_rows(arrays, *attempt.broken)


def _is_closed(run: Run, optimum: float) -> bool:
    """`optimum` is that of the last round, which knew only some of the lazy rows."""
    if run.objective is None:
        return False
    proved = -math.inf if run.bound is None else run.bound + run.options.gap * abs(run.objective)
    return run.objective <= max(optimum, proved) + 1e-9


def _rooted(run: Run) -> Arrays:
    arrays, has_cuts = run.arrays, bool(run.separators.cuts)
    can_solve = 0 < arrays.matrix.nnz <= _MOST_NONZEROS and np.isfinite(arrays.lower).all()
    if not (can_solve and (has_cuts or run.options.root_bound)) or (arrays.lower > arrays.upper).any():
        return arrays
    if run.reason_to_stop():
        return arrays
    run.prove(_least_by_bounds(arrays))  # in case no LP is solved in time
    root, share = Root(arrays, run.options), _SHARE_WITH_CUTS if has_cuts else _SHARE_WITHOUT
    with suppress(BackendError):  # numerical trouble; the solver may still manage
        root.tighten(run.separators, share * run.seconds_left(), run.prove, run.options.cutoff)
    run.root_bound = root.bound
    run.log(f"Root: bound {root.bound}, {sum(map(len, root.cuts))} cuts in {len(root.cuts)} rounds")
    return root.tightened(run.options.cutoff)


def _least_by_bounds(arrays: Arrays) -> float:
    return arrays.objective(np.where(arrays.cost < 0, arrays.upper, arrays.lower))


class _Round(Run):
    """Takes any solution of its rows. Those that keep the lazy rows too go on to the whole run."""

    def __init__(self, arrays: Arrays, whole: Run) -> None:
        self._whole, self.broken = whole, list[Rows]()
        self._seen: set[bytes] = set()
        options = replace(
            whole.options,
            time_limit=None if whole.options.time_limit is None else whole.seconds_left(),
            start=whole.start if whole.values is None else whole.values,
            progress=self._pass_on if whole.options.progress else None,
        )
        super().__init__(arrays, options)
        self.separators, self.first_cut = whole.separators, whole.first_cut

    def admits(self, point: NDArray[np.float64]) -> bool:
        return True

    def offer(self, values: ArrayLike) -> bool:
        if not super().offer(values):
            return False
        point = without_noise(self.arrays, np.asarray(values, dtype=float))
        if (key := point.tobytes()) not in self._seen:
            self._seen.add(key)
            if not self._whole.offer(point):
                self.broken += filter(None, [self._whole.separators.lazy_rows(point)])
        return True

    def suspect(self, text: str) -> None:
        self._whole.suspect(text)

    def handed_over(self) -> None:
        self._whole.handed_over()

    def _pass_on(self, claimed: float | None, bound: float | None) -> None:
        """The bound is not yet the whole run's, since the solver may take it back."""
        whole = self._whole
        bounds = [it for it in (bound, whole.bound) if it is not None]
        if whole.options.progress:
            whole.options.progress(
                whole.objective if whole.separators.lazy else claimed, max(bounds, default=None)
            )
