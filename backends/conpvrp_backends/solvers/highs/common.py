"""Options and statuses of HiGHS, for both its mixed-integer adapter and its incremental LP."""

from __future__ import annotations

import math
from collections.abc import Mapping

from highspy import Highs, HighsModelStatus, HighsOptions, HighsOptionType, HighsStatus

from conpvrp_backends.interface import BackendError, Stop
from conpvrp_backends.parameters import as_text, bad_value, unknown_parameter

_STOPS = {
    HighsModelStatus.kOptimal: Stop.GAP_CLOSED,
    HighsModelStatus.kInfeasible: Stop.INFEASIBLE,
    HighsModelStatus.kUnbounded: Stop.UNBOUNDED,
    HighsModelStatus.kTimeLimit: Stop.TIME_LIMIT,
    HighsModelStatus.kInterrupt: Stop.INTERRUPTED,
    HighsModelStatus.kIterationLimit: Stop.OTHER_LIMIT,
    HighsModelStatus.kSolutionLimit: Stop.OTHER_LIMIT,
    HighsModelStatus.kMemoryLimit: Stop.OTHER_LIMIT,
    HighsModelStatus.kObjectiveBound: Stop.OTHER_LIMIT,
    HighsModelStatus.kObjectiveTarget: Stop.OTHER_LIMIT,
}


def new_highs(settings: Mapping[str, object]) -> Highs:
    highs = Highs()
    highs.setOptionValue("log_to_console", False)
    for name, value in settings.items():
        _set_option(highs, name, value)
    return highs


def stop_of(highs: Highs) -> Stop | None:
    """None if HiGHS failed or cannot tell infeasible from unbounded."""
    return _STOPS.get(highs.getModelStatus())


def failure(highs: Highs) -> BackendError:
    return BackendError(f"highs failed: {highs.modelStatusToString(highs.getModelStatus())}")


def require(status: HighsStatus, action: str) -> None:
    """HiGHS raises nothing: it returns a code."""
    if status == HighsStatus.kError:
        raise BackendError(f"highs could not {action}")


def _set_option(highs: Highs, name: str, value: object) -> None:
    status, kind = highs.getOptionType(name)
    if status == HighsStatus.kError:
        raise unknown_parameter("highs", name, dir(HighsOptions))
    text = as_text(value)
    try:
        # Given text, HiGHS itself would read "abc" as the number 0.
        typed = {HighsOptionType.kInt: int, HighsOptionType.kDouble: float}.get(kind, str)(text)
    except ValueError:
        raise bad_value("highs", name, value) from None
    if (isinstance(typed, float) and math.isnan(typed)) or not _accepts(highs, name, typed):
        raise bad_value("highs", name, value)


def _accepts(highs: Highs, name: str, value: str | float) -> bool:
    return highs.setOptionValue(name, value) != HighsStatus.kError
