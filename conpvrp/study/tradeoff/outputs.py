"""The levels of a trade-off as a table, a JSON document and a chart."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from conpvrp.formats.csv_text import csv_text
from conpvrp.formats.files import write_atomically
from conpvrp.formats.json_files import json_text
from conpvrp.formats.rule_options import flag_of
from conpvrp.problem.evenness import share_text
from conpvrp.problem.objective import Objective
from conpvrp.problem.wording import wording
from conpvrp.report.text import instance_line, printable, table
from conpvrp.solving.nearness import NEAR_MISS
from conpvrp.solving.planning.padding import PADDED
from conpvrp.study.tradeoff.levels import Level

EXTENSIONS = [".png", ".svg", ".pdf", ".csv", ".json"]
_TELLING = (NEAR_MISS, PADDED, "Proved:", "Fault:")  # notes on a level, among those on how it was solved
_COLUMNS = ("limit", "value", "travel", "extra", "achieved", "status")


def write_tradeoff(path: Path, levels: Sequence[Level]) -> None:
    if (extension := path.suffix.lower()) == ".json":
        return write_atomically(path, json_text(tradeoff_document(levels)))
    if extension == ".csv":
        rows = [[level.rule, *map(_record(level, levels[0]).get, _COLUMNS)] for level in levels]
        return write_atomically(path, csv_text([["rule", *_COLUMNS], *rows]))
    from conpvrp.study.tradeoff.chart import tradeoff_chart

    write_atomically(path, tradeoff_chart(levels, extension[1:]))


def plan_name(level: Level) -> str:
    """`balance-10.json`, in percent, or `max-spread-60.json`."""
    scale = 1 if level.rule == "max_spread" else 100
    return (
        f"{flag_of(level.rule)[2:]}-{'none' if level.limit is None else f'{scale * level.limit:.10g}'}.json"
    )


def tradeoff_document(levels: Sequence[Level]) -> dict[str, Any]:
    first = levels[0]
    return {
        "instance": first.instance.name,
        "rule": first.rule,
        "objective": first.result.objective,
        "vehicles": first.instance.vehicles,
        "levels": [_record(level, first) | {"notes": _notes(level)} for level in levels],
    }


def tradeoff_text(levels: Sequence[Level]) -> str:
    first = levels[0]
    objective = first.result.objective
    worth = [
        wording(first.instance).objective(objective),
        *["travel"] * (objective is not Objective.TOTAL_TRAVEL),
    ]
    header = [flag_of(first.rule), *worth, "extra", "achieved", "status"]
    notes = [f"{limit_text(level)}: {note}" for level in levels for note in _notes(level)]
    parts = [instance_line(first.instance), table([header, *(list(_cells(it, first)) for it in levels)])]
    return printable("\n\n".join(filter(None, [*parts, "\n".join(notes)])))


def limit_text(level: Level) -> str:
    if level.limit is None:
        return "none"
    return (
        wording(level.instance).span(level.limit) if level.rule == "max_spread" else f"{100 * level.limit:g}%"
    )


def achieved_text(level: Level) -> str:
    if (achieved := level.achieved) is None:
        return "-"
    return wording(level.instance).span(achieved) if level.rule == "max_spread" else share_text(achieved)


def extra_share(level: Level, first: Level) -> float | None:
    """Of the value without the rule."""
    value, least = level.result.value, first.result.value
    return value / least - 1 if value is not None and least else None


def _travel(level: Level) -> float | None:
    return None if level.result.value is None else sum(route.travel for route in level.result.routes)


def _record(level: Level, first: Level) -> dict[str, Any]:
    cells = level.limit, level.result.value, _travel(level), extra_share(level, first), level.achieved
    return dict(zip(_COLUMNS, (*cells, str(level.result.status)), strict=True))


def _cells(level: Level, first: Level) -> Iterator[str]:
    say, result, extra = wording(level.instance), level.result, extra_share(level, first)
    yield from (limit_text(level), say.value(result.objective, result.value))
    if result.objective is not Objective.TOTAL_TRAVEL:
        yield say.value(Objective.TOTAL_TRAVEL, _travel(level))
    yield "-" if extra is None or level is first else f"{extra:+.1%}"
    yield from (achieved_text(level), str(result.status))


def _notes(level: Level) -> list[str]:
    lent = [f"The plan is the one found for {limit_text(level.lender)}."] if level.lender else []
    if level.limit is None:
        return [*lent, *level.result.notes]
    return lent + [note for note in level.result.notes if any(lead in note for lead in _TELLING)]
