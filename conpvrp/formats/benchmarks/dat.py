"""The `.dat` files of Baldoquin, Martinez and Díaz-Ramírez: AMPL data in which node 1 is the depot."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from conpvrp.problem import limits
from conpvrp.problem.errors import InputError, suggestion
from conpvrp.problem.instance import Instance

_NAMES = ("n", "m", "t_days", "p_num", "day length", "tao", "e", "l", "d", "a", "nv")
_GROUP = re.compile(r"(subcl|l)(\d+)")


class _Word(NamedTuple):
    text: str
    line: int


@dataclass(frozen=True)
class _Statement:
    name: str
    line: int
    header: Sequence[_Word]  # the column labels of a table
    body: Sequence[_Word]

    def error(self, cause: str, word: _Word | None = None) -> InputError:
        return InputError(f"line {word.line if word else self.line}, {self.name}: {cause}")

    def amount(self, word: _Word) -> float:
        try:
            value = float(word.text)
        except ValueError:
            value = np.nan
        if not 0 <= value <= limits.MAX_NUMBER:
            raise self.error(f"should be a number from 0 to {limits.MAX_NUMBER:g}, not '{word.text}'", word)
        return value

    def whole(self, word: _Word, allowed: range, kind: str) -> int:
        value = self.amount(word)
        if not value.is_integer() or int(value) not in allowed:
            raise self.error(f"{kind} should be from {allowed[0]} to {allowed[-1]:,}, not {word.text}", word)
        return int(value)

    def only_word(self) -> _Word:
        if len(self.body) != 1:
            raise self.error(f"should hold one number, not {len(self.body)}")
        return self.body[0]

    def count(self, limit: int) -> int:
        return self.whole(self.only_word(), range(1, limit + 1), "the value")

    def rows(self, width: int, allowed: range, needed: range, kind: str) -> dict[int, list[float]]:
        """Rows of `width` numbers by their leading label."""
        rows: dict[int, list[float]] = {}
        for first in range(0, len(self.body), width + 1):
            label, *entries = self.body[first : first + width + 1]
            if len(self.body) % (width + 1) and (len(entries) < width or self._is_ragged(first, width)):
                raise self.error(f"the row of {kind} {label.text} should hold {width} number(s)", label)
            if (key := self.whole(label, allowed, f"the {kind}")) in rows:
                raise self.error(f"{kind} {key} is given twice", label)
            rows[key] = [self.amount(entry) for entry in entries]
        if missing := [key for key in needed if key not in rows]:
            raise self.error(f"there is no row for {kind} {missing[0]}")
        return rows

    def table(self, rows: range, columns: range, row_kind: str, column_kind: str) -> np.ndarray:
        labels = [self.whole(word, columns, f"the {column_kind}") for word in self.header]
        if sorted(labels) != list(columns):
            raise self.error(f"the header should list each {column_kind} from 1 to {columns[-1]} once")
        found = self.rows(len(columns), rows, rows, row_kind)
        return np.array([found[row] for row in rows])[:, np.argsort(labels)]

    def _is_ragged(self, first: int, width: int) -> bool:
        """Whether the line that starts at `first` holds other than one row."""
        line = self.body[first].line
        return sum(word.line == line for word in self.body[first : first + width + 2]) != width + 1


class _Statements(dict[str, _Statement]):
    def __missing__(self, name: str) -> _Statement:
        raise InputError(f"end of file: '{name}' is missing; is the file cut off?")


def looks_like_dat(text: str) -> bool:
    return re.search(r"^[ \t]*(param|set)\s+\w+\s*:", text, re.MULTILINE | re.IGNORECASE) is not None


def parse_instance(text: str) -> Instance:
    found = _statements(text)
    count, days = found["n"].count(limits.MAX_CUSTOMERS), found["t_days"].count(limits.MAX_DAYS)
    customers = range(2, count + 2)
    travel = _travel(found["d"], count)
    service, opens, closes = (_per_node(found, name, customers) for name in ("tao", "e", "l"))
    patterns = _patterns(found, customers, days)
    if opens.get(1):
        raise found["e"].error("the depot cannot open later than 0")
    length = found["day length"].amount(found["day length"].only_word()) if "day length" in found else None
    return Instance(
        days=days,
        vehicles=found["m"].count(limits.MAX_VEHICLES),
        day_length=min((end for end in (length, closes.get(count + 2)) if end is not None), default=None),
        depot={"service": service.get(1)},
        customers=[
            {
                "id": str(node),
                "service": service.get(node),
                "window": (opens.get(node), closes.get(node)) if opens or closes else None,
                "patterns": patterns[node],
            }
            for node in customers
        ],
        travel=travel,
    )


def _travel(statement: _Statement, count: int) -> np.ndarray:
    nodes = range(1, count + 3)
    table = statement.table(nodes, nodes, "node", "node")
    travel = table[:-1, :-1].copy()
    travel[1:, 0] = table[1:-1, -1]  # routes end at the depot's copy
    return travel


def _per_node(found: _Statements, name: str, customers: range) -> dict[int, float]:
    if name not in found:
        return {}
    rows = found[name].rows(1, range(1, customers.stop + 1), customers, "node")
    return {node: value for node, (value,) in rows.items()}


def _patterns(found: _Statements, customers: range, days: int) -> dict[int, list[list[int]]]:
    numbers = range(1, found["p_num"].count(limits.MAX_CUSTOMERS * 10) + 1)
    table = found["a"].table(numbers, range(1, days + 1), "pattern", "day")
    if not np.isin(table, (0, 1)).all():
        raise found["a"].error("should hold only 0 and 1")
    patterns: dict[int, list[list[int]]] = {}
    for name, members in found.items():
        if not name.startswith("subcl") or not members.body:
            continue
        choices = found[name.replace("subcl", "l")]
        allowed = [table[choices.whole(word, numbers, "a pattern") - 1] for word in choices.body]
        for word in members.body:
            if (node := members.whole(word, customers, "a customer")) in patterns:
                raise members.error(f"customer {node} is listed twice", word)
            patterns[node] = [(np.flatnonzero(row) + 1).tolist() for row in allowed]
    if missing := [node for node in customers if node not in patterns]:
        raise InputError(f"end of file: customer {missing[0]} is in no 'subcl' set; is the file cut off?")
    return patterns


def _statements(text: str) -> _Statements:
    found, words = _Statements(), []
    for word in _words(text):
        if word.text != ";":
            words.append(word)
        elif words:
            key, statement = _statement(words)
            if found.setdefault(key, statement) is not statement:
                raise statement.error("is given twice")
            words = []
    if words and words[0].text.lower() != "end":
        raise InputError(f"line {words[0].line}: the statement has no closing ';'; is the file cut off?")
    return found


def _words(text: str) -> Iterator[_Word]:
    started = False  # whatever stands above the first statement is a title
    for number, line in enumerate(text.split("\n"), 1):
        started = started or looks_like_dat(line)
        if started:
            yield from (_Word(word, number) for word in re.findall(r":=|[:;]|[^\s:;,]+", line.split("#")[0]))


def _statement(words: Sequence[_Word]) -> tuple[str, _Statement]:
    texts, line = [word.text for word in words], words[0].line
    if texts == ["end"]:
        return "end", _Statement("end", line, (), ())
    if texts[0].lower() not in ("param", "set") or ":=" not in texts[2:]:
        raise InputError(
            f"line {line}: expected 'param NAME := ...;' or 'set NAME := ...;', not '{texts[0]}'"
        )
    split = texts.index(":=")
    if ":=" in texts[split + 1 :]:
        raise InputError(f"line {line}, {texts[1]}: the statement has no closing ';'")
    statement = _Statement(texts[1], line, words[3:split], words[split + 1 :])
    key = texts[1].lower()
    if key == "d" and not statement.header:  # D and d differ only in case, which editors may change
        key = "day length"
    if key not in _NAMES and not _GROUP.fullmatch(key):
        known = ["n", "m", "t_days", "p_num", "D", "tao", "e", "L", "d", "a", "nv", "subcl1", "L1"]
        raise statement.error(f"unknown name; {suggestion(key, known)}")
    return key, statement
