"""A plan as an Excel workbook. Its sheet Routes prints one route to a page, and can be edited and checked."""

from __future__ import annotations

import datetime
import io
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import xlsxwriter

from conpvrp.formats.left_out import LEFT_OUT
from conpvrp.formats.not_due_sheet import NOT_DUE, not_due_rows
from conpvrp.formats.sheets.route_sheet import sheet_name
from conpvrp.problem.instance import Instance
from conpvrp.problem.result import Result
from conpvrp.report.route_tables import (
    FAIR_SHARE,
    TIME_TITLES,
    Record,
    change_rows,
    left_out_rows,
    promise_rows,
    workload_rows,
)
from conpvrp.report.text import instance_line, remarks, summary_rows
from conpvrp.report.visit_table import ESSENTIAL_TITLES, visit_rows

_NUMBER_FORMATS: dict[type | str, str] = {
    FAIR_SHARE: "+0%;-0%;0%",
    datetime.date: "yyyy-mm-dd",
    datetime.timedelta: "[hh]:mm",
    str: "@",
}
_ROUTES_PER_SHEET = 1_024  # Excel allows 1,023 page breaks
_PAGE_WIDTH = 120  # characters on a landscape page, at full size


def workbook_bytes(instance: Instance, result: Result) -> bytes:
    data = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(data, options) as book:
        _add_routes(book, visit_rows(instance, result.routes))
        if left_out := left_out_rows(instance, result):
            _add_sheet(book, LEFT_OUT, left_out).set_tab_color("#b3261e")
        if result.routes:
            _add_sheet(
                book, "Workload", _with_hours(instance, workload_rows(instance, result.routes).values())
            )
            _add_sheet(book, "Promises", _with_hours(instance, promise_rows(instance, result.routes)))
        if result.changes:
            _add_sheet(book, "Changes", change_rows(instance, result))
        lines = [["instance", instance_line(instance)], *summary_rows(instance, result)]
        lines += [["note", line] for line in remarks(instance, result)]
        if result.not_due:
            _add_sheet(book, NOT_DUE, not_due_rows(instance, result.not_due))
        _add_sheet(book, "Summary", [{"About": title, "This plan": text} for title, text in lines])
    return data.getvalue()


def _add_routes(book: Any, visits: Sequence[Record]) -> None:
    if not visits:
        _add_sheet(book, sheet_name(1), [dict.fromkeys(ESSENTIAL_TITLES)])
        return
    openers = [
        index for index, visit in enumerate(visits) if not index or _slot(visits[index - 1]) != _slot(visit)
    ]
    firsts = openers[::_ROUTES_PER_SHEET]
    for part, (first, end) in enumerate(zip(firsts, [*firsts[1:], len(visits)], strict=True), 1):
        starts = [index - first + 1 for index in openers if first <= index < end]
        _add_sheet(book, sheet_name(part), visits[first:end], set(starts)).set_h_pagebreaks(starts[1:])


def _slot(visit: Record) -> tuple[object, object]:
    return visit["Day"], visit["Vehicle"]


def _with_hours(instance: Instance, rows: Iterable[Record]) -> list[Record]:
    if instance.calendar is None:
        return list(rows)
    return [
        row
        | {it: datetime.timedelta(minutes=round(row[it])) for it in TIME_TITLES if row.get(it) is not None}
        for row in rows
    ]


def _add_sheet(book: Any, name: str, rows: Sequence[Record], ruled: Collection[int] = ()) -> Any:
    sheet, titles = book.add_worksheet(name), list(rows[0])
    formats = {
        (kind, top): book.add_format(
            {"num_format": _NUMBER_FORMATS.get(kind, "General"), "top": top, "text_wrap": kind is str}
            | {"align": "left", "valign": "top"}
        )
        for kind in (*_NUMBER_FORMATS, float)
        for top in (0, 1)
    }
    heading = book.add_format({"bold": True, "bg_color": "#e8edf3", "num_format": "@"})
    for column, title in enumerate(titles):
        _write(sheet, 0, column, title, heading)
    for number, row in enumerate(rows, 1):
        for column, (title, cell) in enumerate(row.items()):
            kind = title if title in _NUMBER_FORMATS and isinstance(cell, float) else type(cell)
            _write(
                sheet,
                number,
                column,
                cell,
                formats[kind if kind in _NUMBER_FORMATS else float, number in ruled],
            )
    _lay_out(sheet, rows, 100 if name in ("Summary", "Promises") else 45)
    return sheet


def _write(sheet: Any, row: int, column: int, cell: object, form: Any) -> None:
    if not isinstance(cell, str):
        sheet.write(row, column, cell, form)
    elif cell.startswith("<r>") and cell.endswith("</r>"):  # in one piece, XlsxWriter takes it for XML
        sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], form)
    else:  # plain `write` would still take text such as {=1+1} for a formula
        sheet.write_string(row, column, cell, form)


def _lay_out(sheet: Any, rows: Sequence[Record], widest: int) -> None:
    widths = [
        min(widest, max(len(title) + 3, *(len(str(row[title] or "")) + 1 for row in rows)))
        for title in rows[0]
    ]
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(widths) - 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.set_margins(left=0.3, right=0.3)
    # Excel ignores page breaks when it fits to the page.
    sheet.set_print_scale(max(40, min(70, 100 * _PAGE_WIDTH // sum(widths))))
