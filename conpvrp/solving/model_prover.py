"""Proofs by a compact model, for the cases in which `auto` does better with one than with the route model."""

from __future__ import annotations

import threading
from dataclasses import replace

from conpvrp.formulations.layered.edges import EdgeFormulation
from conpvrp.formulations.layered.flow import FlowFormulation
from conpvrp.formulations.layered.layers import Layers
from conpvrp.formulations.registry import Kind
from conpvrp.problem.errors import SolverError, UnsuitableInstanceError
from conpvrp.solving.formulation_method import solve_formulation
from conpvrp.solving.tracker import Tracker
from conpvrp_backends import Backend, BackendError, BackendUnavailableError, ParameterError, get_backend
from conpvrp_backends.cutting.own_tree import OwnTree

_MOST_FOR_FLOW = 20  # customers
_LONG_ROUTE, _LONG_FULL_ROUTE = 10, 20  # stops; the route model copes better where the load ends a route
_MOST_LEGS = 60_000
_SOON_SEARCHED = 60  # customers, on which the search needs no thread beside the edge model


def model_for_ties(tracker: Tracker) -> Kind | None:
    """The route model knows neither `balance` nor `max_spread`."""
    is_small = tracker.instance.ties_routes and len(tracker.instance.customers) <= _MOST_FOR_FLOW
    return _if_it_fits(FlowFormulation, tracker) if is_small else None


def model_for_long_routes(tracker: Tracker) -> Kind | None:
    """Long routes are slow to price. On edges they are easy, unless the clock decides where they end."""
    instance, shifts = tracker.instance, [tracker.instance.shift(it.vehicle, it.day) for it in tracker.routes]
    is_timed = any(it.duration > 0.9 * shift.size for it, shift in zip(tracker.routes, shifts, strict=True))
    is_full = any(it.load > 0.8 * shift.capacity for it, shift in zip(tracker.routes, shifts, strict=True))
    longest = max((len(it.ids) for it in tracker.routes), default=0)
    if (
        is_timed
        or instance.has_windows
        or instance.ties_routes
        or longest <= (_LONG_FULL_ROUTE if is_full else _LONG_ROUTE)
    ):
        return None
    is_small = len(Layers(instance, tracker.objective)) * len(instance.customers) ** 2 <= _MOST_LEGS
    return _if_it_fits(EdgeFormulation, tracker) if is_small else None


def _if_it_fits(kind: Kind, tracker: Tracker) -> Kind | None:
    try:
        kind.require(tracker.instance, tracker.objective)
    except UnsuitableInstanceError:
        return None
    return kind


class ModelProver:
    """Works like `Prover`, but in one turn, since a solver cannot take up its tree again."""

    has_foothold = True

    def __init__(self, tracker: Tracker, kind: Kind) -> None:
        self._tracker, self._kind, self._halt = tracker, kind, threading.Event()
        takes_all = kind is EdgeFormulation and len(tracker.instance.customers) <= _SOON_SEARCHED
        self.threads = max(1, tracker.settings.threads // (1 if takes_all else 2))

    def stop(self) -> None:
        self._halt.set()

    def work(self, seconds: float) -> bool:
        tracker, stopped_by = self._tracker, self._tracker.stopped_by
        options = replace(
            tracker.backend_options(), time_limit=seconds, threads=self.threads, interrupt=self._halt
        )
        try:
            try:
                solve_formulation(tracker, self._kind, options, self._backend())
            except BackendUnavailableError:
                tracker.note(
                    f"The model outgrew the licence of {tracker.settings.backend}, so HiGHS went on."
                )
                solve_formulation(tracker, self._kind, replace(options, params={}), self._highs())
        except (UnsuitableInstanceError, MemoryError):  # too large; the other methods go on
            pass
        except ParameterError:
            raise
        except (BackendError, SolverError) as error:
            tracker.note(f"Fault: the proof ended early, since {error}.")
        tracker.stopped_by = stopped_by
        return False

    def _backend(self) -> Backend:
        name = self._tracker.settings.backend
        return self._highs() if name == "highs" else get_backend(name)

    def _highs(self) -> Backend:
        """Loops come back deep in the edge model's tree, where HiGHS could not be told of them."""
        return OwnTree() if self._kind is EdgeFormulation else get_backend("highs")
