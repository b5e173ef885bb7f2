"""The sheets of a workbook as grids, with the merged cells and the errors that calamine passes over."""

from __future__ import annotations

import datetime
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from conpvrp.problem.errors import InputError

Rows = list[list[Any]]
Cell = tuple[int, int]  # row and column, from 0
Merge = tuple[Cell, Cell]

UNCALCULATED = "#FORMULA!"
_MAX_UNPACKED = 1_000_000_000
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SUSPECT = re.compile(rb"""t=["']e["']|<(\w+:)?f[ >]""")
_BANNER_WIDTH = 3


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def read_sheets(data: bytes, wanted: str | None) -> dict[str, Rows]:
    """The sheet `wanted`, or else all that are visible. A cell in error holds the error's text."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(_ZIP) else None
        if archive and sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
            raise InputError(f"unpacks to more than the limit of {_MAX_UNPACKED // 10**6:,} MB")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
        names = [name for name in book.sheet_names if name.lower() == wanted.lower()] if wanted else shown
        if not names:
            raise InputError(f"has no sheet '{wanted}'; it has {', '.join(book.sheet_names)}")
        return {name: _rows(book.get_sheet_by_name(name), data, archive) for name in names}
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError) as error:
        raise InputError(f"is not a workbook that can be opened ({error})") from None


def _rows(sheet: Any, data: bytes, archive: zipfile.ZipFile | None) -> Rows:
    rows, merges = sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or []
    if archive is None:
        errors = dict(_xls_errors(data, sheet.name))
    elif "content.xml" in archive.namelist():
        errors, merges = _ods_marks(archive, sheet.name)
    else:
        errors = dict(_xlsx_errors(archive, sheet.name))
    for (row, column), text in errors.items():
        if row < len(rows):
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
    for merge in merges:
        _spread(rows, merge)
    return [[_tidy(cell) for cell in row] for row in rows]


def _tidy(cell: Any) -> Any:
    if isinstance(cell, datetime.date) and cell.year <= 1900:  # how a time of 24:00 or more is stored
        since = datetime.datetime.fromisoformat(cell.isoformat()) - datetime.datetime(1899, 12, 31)
        return since if datetime.timedelta(1) <= since < datetime.timedelta(2) else cell
    return cell.strip() if isinstance(cell, str) else cell


def _spread(rows: Rows, merge: Merge) -> None:
    """Give a merged cell's value to all that it covers. A title or a heading across a row is dropped."""
    (top, left), (bottom, right) = merge
    if top >= len(rows) or left >= len(rows[top]):
        return
    value = rows[top][left]
    if all(cell == "" for cell in rows[top][:left]):
        beside = [*rows[top][left + 1 :], *(cell for row in rows[top + 1 : top + 2] for cell in row[:left])]
        if right - left + 1 >= _BANNER_WIDTH and all(cell == "" for cell in beside):
            value = ""
        right = left
    for row in rows[top : bottom + 1]:
        row[left : right + 1] = [value] * len(row[left : right + 1])


def _xlsx_errors(archive: zipfile.ZipFile, name: str) -> Iterator[tuple[Cell, str]]:
    if "xl/workbook.xml" not in archive.namelist() or not _SUSPECT.search(xml := _xlsx_part(archive, name)):
        return
    row = -1
    for _, line in ElementTree.iterparse(io.BytesIO(xml)):
        if line.tag.endswith("}row"):
            row, column = int(line.get("r", row + 2)) - 1, -1
            for cell in line:
                column = _column_number(cell.get("r", "")) if "r" in cell.attrib else column + 1
                if cell.get("t") == "e":
                    yield (row, column), cell.findtext("{*}v") or "#VALUE!"
                elif cell.find("{*}f") is not None and cell.get("t") != "str" and not cell.findtext("{*}v"):
                    yield (row, column), UNCALCULATED
            line.clear()


def _xlsx_part(archive: zipfile.ZipFile, name: str) -> bytes:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    link = next(_attributes(sheet)["id"] for sheet in sheets if sheet.get("name") == name)
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.get("Target", "") for each in links if each.get("Id") == link)
    return archive.read(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/"))


def _column_number(reference: str) -> int:
    letters = reference.rstrip("0123456789").upper()
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _xls_errors(data: bytes, name: str) -> Iterator[tuple[Cell, str]]:
    import xlrd

    sheet = xlrd.open_workbook(file_contents=data, logfile=io.StringIO()).sheet_by_name(name)
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                yield (row, column), xlrd.error_text_from_code.get(cell.value, "#VALUE!")


def _ods_marks(archive: zipfile.ZipFile, name: str) -> tuple[dict[Cell, str], list[Merge]]:
    tables = ElementTree.fromstring(archive.read("content.xml")).iterfind(".//{*}table")
    table = next(each for each in tables if _attributes(each).get("name") == name)
    errors, merges, row = {}, [], 0
    for line in table.iterfind(".//{*}table-row"):
        column, height = 0, int(_attributes(line).get("number-rows-repeated", 1))
        for cell in line:
            facts = _attributes(cell)
            down, across = (int(facts.get(f"number-{each}-spanned", 1)) - 1 for each in ("rows", "columns"))
            if down or across:
                merges.append(((row, column), (row + down, column + across)))
            if any(key.endswith("value-type") and kind == "error" for key, kind in cell.items()):
                errors[row, column] = "".join(cell.itertext()) or "#VALUE!"
            column += int(facts.get("number-columns-repeated", 1))
        row += height
    return errors, merges


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}
