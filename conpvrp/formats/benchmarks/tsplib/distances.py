"""The kinds of distance of Reinelt's TSPLIB, and the rounding that each family's records assume."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from conpvrp.formats.benchmarks.rounding import Metric, announce, rounded_matrix, rounded_travel
from conpvrp.formats.benchmarks.tsplib.outline import Outline
from conpvrp.problem.geometry import Floats, euclidean

KEYS = (
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "EDGE_WEIGHT_SECTION",
    "NODE_COORD_TYPE",
    "NODE_COORD_SECTION",
    "DISPLAY_DATA_SECTION",
)
_UNROUNDED_SETS = re.compile(r"(CMT|VRPNC|GOLDEN|KELLY|LI|TAI)[-_ ]?\d")
_ROUNDED_SETS = re.compile(r"[ABEFMPX]-N\d+-K\d")  # Fisher's have fractional coordinates all the same
_GEO_PI, _GEO_RADIUS = 3.141592, 6378.388  # the records depend on exactly these digits


def _straight(origin: Floats, points: Floats) -> Floats:
    return np.linalg.norm(points - origin, axis=-1)


def _manhattan(origin: Floats, points: Floats) -> Floats:
    return np.abs(points - origin).sum(axis=-1)


def _maximum(origin: Floats, points: Floats) -> Floats:
    return np.abs(points - origin).max(axis=-1)


def _pseudo_euclidean(origin: Floats, points: Floats) -> Floats:
    return np.sqrt(((points - origin) ** 2).sum(axis=-1) / 10)


def _geographical(origin: Floats, points: Floats) -> Floats:
    """Latitudes and longitudes are written as degrees.minutes."""
    (lat, lon), (lats, lons) = (
        (_GEO_PI * (np.trunc(each) + 5 * (each - np.trunc(each)) / 3) / 180).T for each in (origin, points)
    )
    across = np.cos(lon - lons)
    cosine = ((1 + across) * np.cos(lat - lats) - (1 - across) * np.cos(lat + lats)) / 2
    return _GEO_RADIUS * np.arccos(cosine.clip(-1, 1))


class _Kind(NamedTuple):
    metric: Metric
    rounding: str = "nearest"
    axes: int = 2


_KINDS = {
    "EUC_2D": _Kind(euclidean),
    "CEIL_2D": _Kind(euclidean, "up"),
    "FLOOR_2D": _Kind(euclidean, "down"),
    "EUC_3D": _Kind(_straight, axes=3),
    "MAN_2D": _Kind(_manhattan),
    "MAN_3D": _Kind(_manhattan, axes=3),
    "MAX_2D": _Kind(_maximum),
    "MAX_3D": _Kind(_maximum, axes=3),
    "ATT": _Kind(_pseudo_euclidean, "up"),
    "GEO": _Kind(_geographical, "next"),
}
# A triangle by columns lists the same numbers as the opposite one by rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu, 1),
    "LOWER_COL": (np.triu, 1),
    "UPPER_DIAG_ROW": (np.triu, 0),
    "LOWER_DIAG_COL": (np.triu, 0),
    "LOWER_ROW": (np.tril, -1),
    "UPPER_COL": (np.tril, -1),
    "LOWER_DIAG_ROW": (np.tril, 0),
    "UPPER_DIAG_COL": (np.tril, 0),
}
_FORMATS = ("FULL_MATRIX", *_TRIANGLES)


def coordinates(outline: Outline) -> Floats | None:
    """Of each node in the file's order. Beside a matrix they serve only for drawing."""
    if (name := _kind_name(outline)) in _KINDS:
        return outline.table("NODE_COORD_SECTION", _KINDS[name].axes)
    sections = [each for each in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION") if each in outline]
    return outline.table(sections[0], 2) if sections else None


def travel(
    outline: Outline, points: Floats | None, order: list[int], rounding: str | None, tours: int | None
) -> Floats | None:
    """Between the nodes in `order`. `tours` is the number of salesmen of a TSP, and otherwise None."""
    if (name := _kind_name(outline)) == "EXPLICIT":
        announce(rounding or "none", "as asked" if rounding else "as the file's matrix gives them")
        return rounded_matrix(_explicit(outline)[np.ix_(order, order)], rounding or "none")
    if "EDGE_WEIGHT_SECTION" in outline:
        raise outline.line("EDGE_WEIGHT_SECTION").error(
            "EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT"
        )
    assert points is not None
    special = _family_rounding(outline, points, tours) if name == "EUC_2D" else None
    usual, reason = special or (_KINDS[name].rounding, f"by the rule of {name}")
    return rounded_travel(points[order], rounding, usual, reason, _KINDS[name].metric)


def _kind_name(outline: Outline) -> str:
    return outline.choice("EDGE_WEIGHT_TYPE", (*_KINDS, "EXPLICIT"))


def _family_rounding(outline: Outline, points: Floats, tours: int | None) -> tuple[str, str] | None:
    """Several families say EUC_2D, though their records do not follow its rule."""
    if (kind := outline.line("TYPE").words[1]) in ("HFVRP", "SDVRP", "SDVRPTW"):
        return "none", f"as in the {kind} records"
    if "TIME_WINDOW_SECTION" in outline:
        return "tenths", "as in the records with time windows"
    if tours is not None:
        return ("none", "as in the min-max mTSP records") if tours > 1 else None
    if _UNROUNDED_SETS.match(outline.name):
        return "none", "as in the records of the set that the file's NAME belongs to"
    if (points % 1).any() and not _ROUNDED_SETS.match(outline.name):
        return "none", "since the coordinates are fractional, as in the CMT, Golden and Li sets"
    return None


def _explicit(outline: Outline) -> Floats:
    form, size = outline.choice("EDGE_WEIGHT_FORMAT", _FORMATS), outline.size
    entries, is_given = outline.numbers("EDGE_WEIGHT_SECTION"), np.ones((size, size), bool)
    if form in _TRIANGLES:
        triangle, offset = _TRIANGLES[form]
        is_given = triangle(is_given, offset)
    if len(entries) != is_given.sum():
        raise outline.line("EDGE_WEIGHT_SECTION").error(
            f"EDGE_WEIGHT_SECTION should hold {is_given.sum()} numbers, not {len(entries)}"
        )
    matrix = np.zeros((size, size))
    matrix[is_given] = entries
    np.fill_diagonal(matrix, 0)  # files mark the diagonal with a huge number
    return np.where(is_given, matrix, matrix.T)
