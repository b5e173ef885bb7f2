"""LP and MPS text for a model."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from conpvrp_backends.model import Arrays, Block, Model
from conpvrp_backends.verify import tidy

_LONGEST_NAME = 200  # readers allow 255; the rest is for suffixes
_TERMS_PER_LINE = 4
_UNSAFE = re.compile(r"[^A-Za-z0-9_(),.]")
# What a reader would take for a number, a keyword or one of our own names.
_MISREAD = re.compile(
    r"[^a-z_]|inf|nan|e[0-9]|(min(imi[sz]e|imum)?|max(imi[sz]e|imum)?|st\.?|s\.t\.|subject|such|bounds?|free"
    r"|bin(ary|aries)?|gen(erals?)?|int(egers?)?|semis?|sos[12]?|end|lazy|user|objective|objsense|name|rows"
    r"|columns|rhs|ranges|endata|marker|bnd|rng|constant|e|)$",
    re.IGNORECASE,
)


def write_model(model: Model, file_format: str) -> str:
    """The model as the text of an "lp" or a (free) "mps" file."""
    if file_format not in ("lp", "mps"):
        raise ValueError(f"unknown model format {file_format!r}; choose lp or mps")
    write = _lp_text if file_format == "lp" else mps_text
    names = _names(model.variable_blocks), _names(model.row_blocks)
    return write(tidy(model.arrays()), _safe(model.name), *names)


def _safe(text: str) -> str:
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return _UNSAFE.sub("_", text)[:_LONGEST_NAME]


def _names(blocks: Sequence[Block]) -> list[str]:
    names: list[str] = []
    for block in blocks:
        name = _safe(block.name)
        axes = [[_safe(str(label)) for label in axis] for axis in block.axes]
        safe = replace(block, name="_" + name if _MISREAD.match(name) else name, axes=axes)
        names += [each[:_LONGEST_NAME] for each in safe.names()]
    if len(set(names)) == len(names):
        return names
    first = {name: at for at, name in reversed(list(enumerate(names)))}
    return [name if first[name] == at else f"{name}#{at}" for at, name in enumerate(names)]


def _numbers(values: NDArray[np.float64], signed: bool = False) -> list[str]:
    """Shortest exact text. Models repeat few values, so each is formatted once."""
    distinct, position = np.unique(values + 0.0, return_inverse=True)
    texts = [format(value, "+" if signed else "").removesuffix(".0") for value in distinct.tolist()]
    return np.array(texts, dtype=object)[position].tolist()


def _lp_text(arrays: Arrays, title: str, columns: list[str], rows: list[str]) -> str:
    # Every column is in the objective, so that readers number them as we do.
    terms = [f"{cost} {name}" for cost, name in zip(_numbers(arrays.cost, True), columns, strict=True)]
    # Gurobi reads a bare number as a name, so the constant is the cost of a variable fixed at 1.
    constant = [f"{arrays.constant:+} constant"] if arrays.constant else []
    bounds = zip(_numbers(arrays.lower), columns, _numbers(arrays.upper), strict=True)
    lines = [f"\\ {title}", "Minimize", f" objective: {_wrap(terms + constant)}", "Subject To"]
    lines += _lp_rows(arrays, columns, rows)
    lines += ["Bounds", *(f" {lower} <= {name} <= {upper}" for lower, name, upper in bounds)]
    if constant:
        lines.append(" constant = 1")
    if arrays.integer.any():
        lines += ["Generals", *(f" {columns[at]}" for at in np.flatnonzero(arrays.integer))]
    return "\n".join([*lines, "End", ""])


def _lp_rows(arrays: Arrays, columns: list[str], rows: list[str]) -> Iterator[str]:
    matrix = arrays.matrix
    entries = zip(_numbers(matrix.data, True), matrix.indices.tolist(), strict=True)
    terms = [f"{value} {columns[column]}" for value, column in entries]
    nothing = [f"0 {name}" for name in columns[:1]]
    starts = matrix.indptr.tolist()
    sides = zip(rows, _numbers(arrays.row_lower), _numbers(arrays.row_upper), strict=True)
    for at, (name, lower, upper) in enumerate(sides):
        body = _wrap(terms[starts[at] : starts[at + 1]] or nothing)
        if lower == upper:
            yield f" {name}: {body} = {lower}"
            continue
        if lower != "-inf":
            yield f" {name}: {body} >= {lower}"
        if upper != "inf":  # readers share no syntax for a range, so it takes two rows
            yield f" {name}{'' if lower == '-inf' else '#upper'}: {body} <= {upper}"


def _wrap(terms: list[str]) -> str:
    if len(terms) <= _TERMS_PER_LINE:
        return " ".join(terms)
    starts = range(0, len(terms), _TERMS_PER_LINE)
    return "\n   ".join(" ".join(terms[at : at + _TERMS_PER_LINE]) for at in starts)


def mps_text(arrays: Arrays, title: str, columns: list[str], rows: list[str]) -> str:
    has_lower, has_upper = np.isfinite(arrays.row_lower), np.isfinite(arrays.row_upper)
    kinds = np.select([arrays.row_lower == arrays.row_upper, has_lower, has_upper], ["E", "G", "L"], "N")
    sides = np.select([has_lower, has_upper], [arrays.row_lower, arrays.row_upper], 0.0)
    ranges = np.where(has_lower & has_upper, arrays.row_upper - arrays.row_lower, 0.0)
    lines = [f"NAME {title}", "ROWS", " N objective"]
    lines += [f" {kind} {name}" for kind, name in zip(kinds.tolist(), rows, strict=True)]
    lines += ["COLUMNS", *_mps_columns(arrays, columns, rows)]
    lines += ["RHS", *_mps_vector("RHS", np.append(sides, -arrays.constant), [*rows, "objective"])]
    lines += ["RANGES", *_mps_vector("RNG", ranges, rows)]
    lines += ["BOUNDS", *_mps_bounds(arrays, columns)]
    return "\n".join([*lines, "ENDATA", ""])


def _mps_columns(arrays: Arrays, columns: list[str], rows: list[str]) -> Iterator[str]:
    matrix = arrays.matrix.tocsc()
    pairs = zip(matrix.indices.tolist(), _numbers(matrix.data), strict=True)
    entries = [f"{rows[row]} {value}" for row, value in pairs]
    starts, integer = matrix.indptr.tolist(), [*arrays.integer.tolist(), False]
    for at, (name, cost) in enumerate(zip(columns, _numbers(arrays.cost), strict=True)):
        if integer[at] and not integer[at - 1]:
            yield " MARKER 'MARKER' 'INTORG'"
        yield f"\n {name} ".join([f" {name} objective {cost}", *entries[starts[at] : starts[at + 1]]])
        if integer[at] and not integer[at + 1]:
            yield " MARKER 'MARKER' 'INTEND'"


def _mps_vector(label: str, values: NDArray[np.float64], rows: list[str]) -> list[str]:
    stored = np.flatnonzero(values)
    pairs = zip(stored.tolist(), _numbers(values[stored]), strict=True)
    return [f" {label} {rows[row]} {value}" for row, value in pairs]


def _mps_bounds(arrays: Arrays, columns: list[str]) -> Iterator[str]:
    for name, lower, upper in zip(columns, _numbers(arrays.lower), _numbers(arrays.upper), strict=True):
        if (lower, upper) == ("-inf", "inf"):
            yield f" FR BND {name}"
            continue
        if lower != "0":
            yield f" MI BND {name}" if lower == "-inf" else f" LO BND {name} {lower}"
        # Without an upper bound, some readers take an integer column for a binary one.
        yield f" PL BND {name}" if upper == "inf" else f" UP BND {name} {upper}"
