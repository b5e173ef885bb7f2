"""`solve` and `export`."""

from __future__ import annotations

import inspect
import logging
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Unpack

from conpvrp.formulations.registry import blaming_its_author, find_formulation
from conpvrp.problem.errors import InputError, SolverError
from conpvrp.problem.instance import Instance
from conpvrp.problem.judging import require_change_limit
from conpvrp.problem.plan import Route
from conpvrp.problem.result import Progress, Result
from conpvrp.problem.rhythm import only_due, sequel_of
from conpvrp.solving.interrupts import stop_on_ctrl_c
from conpvrp.solving.nearness import near_misses_among
from conpvrp.solving.options import SolveOptions
from conpvrp.solving.planning.padding import padding_notes
from conpvrp.solving.planning.partial import plan_partially
from conpvrp.solving.planning.replanning import compared_result
from conpvrp.solving.planning.request import Request
from conpvrp.solving.planning.whole_cycles import plan_whole_cycles
from conpvrp.solving.settings import STRATEGIES, known_extras, make_settings
from conpvrp.solving.tracker import Tracker
from conpvrp_backends import BackendError, BackendUnavailableError, ParameterError, write_model


def solve(
    instance: Instance,
    objective: str = "total-travel",
    *,
    start: Result | Iterable[Route] | None = None,
    smallest_fleet: bool = False,
    previous: Result | Iterable[Route] | None = None,
    max_changes: int | None = None,
    partial: bool = False,
    progress: Callable[[Progress], None] | None = None,
    log: Callable[[str], None] | None = None,
    stop: threading.Event | None = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """Find a plan. Whatever plan it returns has passed `check`; Ctrl-C, or setting `stop`, returns the
    best so far.

    `options` are the command's flags with `_` for `-`, but `params` for `--param`.
    The defaults are method `auto`, backend `highs`, 60 seconds, all cores and a gap of 1e-4.
    `method` may be a subclass of `Formulation`.
    `smallest_fleet` replaces the instance's fleet by `result.vehicles`; of a fleet of several entries it uses
    as few as it can. `partial` leaves out the fewest visits if not all fit, and gives `result.reasons`.
    With `previous`, a `Result` or what `read_plan` returns, each customer's cycle goes on by date, and at
    most `max_changes` leave their vehicle or days.
    """
    if not isinstance(instance, Instance):
        raise TypeError("solve takes an Instance; open a file with conpvrp.read")
    settings = make_settings(objective, **options)
    require_change_limit(max_changes, previous is not None)
    if previous is not None and smallest_fleet:
        raise InputError("--previous keeps customers on their vehicles, so --vehicles should be a number")
    if previous is not None and start is not None:
        raise InputError("give either --previous or --start")
    sequel = None if previous is None else sequel_of(previous, instance)
    due = only_due(instance, sequel) if sequel else instance
    tracker = Tracker(with_extras(due, settings.extras), settings, progress, log, stop)
    request = Request(_routes(start), smallest_fleet, sequel.routes if sequel else None, max_changes)
    with stop_on_ctrl_c(tracker.interrupt), _in_our_terms():
        (plan_partially if partial else plan_whole_cycles)(tracker, request)
    if tracker.value is None and not partial and not near_misses_among(tracker.notes):
        tracker.note("--partial gives the plan that leaves out the fewest visits.")
    tracker.notes += padding_notes(tracker.instance, tracker.routes)
    return compared_result(tracker, sequel) if sequel else tracker.result()


def _spelled_out(function: Callable[..., Result]) -> inspect.Signature:
    """So that `help` and a notebook's completion list the options."""
    whole = inspect.signature(function)
    *own, _ = whole.parameters.values()
    defaults = {"seed": 0, "extra": (), "warm_start": False}
    options = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=defaults.get(name))
        for name in SolveOptions.__annotations__
    ]
    return whole.replace(parameters=own + options)


solve.__signature__ = _spelled_out(solve)  # type: ignore[attr-defined]


def model_text(
    instance: Instance, objective: str, extra: Iterable[int], file_format: str, method: str = "paper"
) -> str:
    """A formulation as an `lp` or `mps` file."""
    if method.lower() in STRATEGIES:
        raise InputError(
            f"--method: {method} is not one model that can be written; name a formulation, such as flow"
        )
    kind, extras = find_formulation(method)[1], known_extras(extra)
    with blaming_its_author(kind):
        model = kind(with_extras(instance, extras), objective, extras=extras).model
    if model.lazy_separators:
        logging.getLogger("conpvrp").warning(
            f"The file lacks the lazy rows of {kind.title}, so it is only a relaxation."
        )
    return write_model(model, file_format)


def _routes(plan: Result | Iterable[Route] | None) -> list[Route]:
    return list(plan.routes if isinstance(plan, Result) else plan or ())


def with_extras(instance: Instance, extras: Iterable[int]) -> Instance:
    """(28) changes the problem, for every method and for the checker."""
    return instance.replace(min_stops=2) if 28 in extras and instance.min_stops < 2 else instance


@contextmanager
def _in_our_terms() -> Iterator[None]:
    try:
        yield
    except (BackendUnavailableError, ParameterError) as error:
        raise InputError(str(error)) from None
    except BackendError as error:
        raise SolverError(str(error)) from error
