"""Dates as people type them."""

from __future__ import annotations

import datetime
import re

from conpvrp.formats.sheets.words import plain
from conpvrp.formats.typed_cells import cell_text

_EXCEL_EPOCH = datetime.date(1899, 12, 30)


def possible_dates(cell: object) -> set[datetime.date]:
    """`03/02/2027` has two readings."""
    if isinstance(cell, datetime.date):
        return {cell.date() if isinstance(cell, datetime.datetime) else cell}
    if re.fullmatch(r"[3-9]\d{4}", cell_text(cell)):
        return {_EXCEL_EPOCH + datetime.timedelta(int(cell_text(cell)))}
    text, dates = re.sub(r"[ t]0?0:00(:00)?z?$", "", plain(cell)), set()
    forms = ["%Y %m %d", "%d %m %Y", "%d %m %y", "%d %b %Y", "%d %b %y", "%d %B %Y", "%b %d %Y", "%B %d %Y"]
    for form in forms + ["%m %d %Y", "%m %d %y"] * ("." not in text):
        try:
            dates.add(datetime.datetime.strptime(" ".join(re.findall(r"\w+", text)), form).date())
        except ValueError:
            continue
    if not dates:
        raise ValueError(f"should be a date such as 2027-01-04, not '{cell}'")
    return dates
