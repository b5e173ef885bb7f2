"""A plan as an Excel workbook. Its sheet Routes prints one route to a page, and can be edited and checked."""

from __future__ import annotations

import datetime
import io
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from conpvrp.formats.not_due_sheet import NOT_DUE, not_due_rows
from conpvrp.problem.instance import Instance
from conpvrp.problem.result import Result
from conpvrp.report.route_tables import Record, change_rows, visit_rows, workload_rows
from conpvrp.report.text import instance_line, remarks, summary_rows

_NUMBER_FORMATS = {datetime.date: "yyyy-mm-dd", datetime.timedelta: "[hh]:mm", str: "@"}


def workbook_bytes(instance: Instance, result: Result) -> bytes:
    data = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(data, options) as book:
        visits = visit_rows(instance, result.routes)
        starts = [row for row, visit in enumerate(visits, 1) if visit["Stop"] == 1]
        _add_sheet(book, "Routes", visits, set(starts)).set_h_pagebreaks(starts[1:])
        _add_sheet(book, "Workload", workload_rows(instance, result.routes))
        if result.changes:
            _add_sheet(book, "Changes", change_rows(instance, result))
        if result.not_due:
            _add_sheet(book, NOT_DUE, not_due_rows(result.not_due))
        lines = [["instance", instance_line(instance)], *summary_rows(result)]
        lines += [["note", line] for line in remarks(result)]
        _add_sheet(book, "Summary", [{"About": title, "This plan": text} for title, text in lines])
    return data.getvalue()


def _add_sheet(book: Any, name: str, rows: Sequence[Record], ruled: set[int] | None = None) -> Any:
    sheet, titles = book.add_worksheet(name), list(rows[0])
    formats = {
        (kind, top): book.add_format(
            {"num_format": _NUMBER_FORMATS.get(kind, "General"), "top": top, "align": "left"}
        )
        for kind in (*_NUMBER_FORMATS, float)
        for top in (0, 1)
    }
    sheet.write_row(0, 0, titles, book.add_format({"bold": True, "bg_color": "#e8edf3"}))
    for number, row in enumerate(rows, 1):
        for column, cell in enumerate(row.values()):
            form = formats[type(cell) if type(cell) in _NUMBER_FORMATS else float, number in (ruled or ())]
            # Plain `write` would still take text such as {=1+1} for a formula.
            (sheet.write_string if isinstance(cell, str) else sheet.write)(number, column, cell, form)
    for column, title in enumerate(titles):
        widest = max(len(str(row[title] or "")) for row in rows)
        sheet.set_column(
            column, column, min(100 if name == "Summary" else 45, max(widest + 1, len(title) + 3))
        )
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(titles) - 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.set_print_scale(70)  # Excel ignores page breaks when it fits to the page
    return sheet
