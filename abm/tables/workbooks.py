"""Reads xlsx, xls and ods through calamine, and looks into them for the two things that it does not tell."""

import io
import re
import zipfile
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from abm.errors import InputError
from abm.tables.cells import grid_of_rows
from abm.tables.files import MAX_WHOLE_MB, ZIP
from abm.translation import msg

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MOST_CELLS = 30_000_000
_DAYS_FROM_1900_TO_1904 = 1462
_FROM_1904 = re.compile(rb'date1904=["\'](?:1|true)|null-date[^>]*date-value=["\']1904')
_FROM_1904_IN_XLS = b"\x22\x00\x02\x00\x01\x00"
"""The DATEMODE record, set."""
_NO_VALUE = re.compile(
    rb"<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</(?:\w+:)?f>)"
    rb"\s*(?:<(?:\w+:)?v\s*/>|<(\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
_NO_VALUE_IN_ODS = re.compile(rb"<table:table-cell(?![^>]*value-type)[^>]*table:formula=")


class Workbook(NamedTuple):
    """Its visible sheets by name.

    Attributes:
        days_late: What a date's number lacks, in a workbook that counts from 1904.
        uncomputed: Sheet → a cell that has a formula and no stored value.
    """

    grids: dict[str, pd.DataFrame]
    days_late: int
    uncomputed: dict[str, str]


def read_workbook(raw: bytes, path: Path) -> Workbook:
    """From a file's content."""
    try:
        members = _members(raw, path) if raw.startswith(ZIP) else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        names = [
            own.name
            for own in book.sheets_metadata
            if own.visible == SheetVisibleEnum.Visible and own.typ == SheetTypeEnum.WorkSheet
        ]
        grids = {own: _grid_of(book.get_sheet_by_name(own)) for own in names}
    except InputError:
        raise
    except PasswordError:
        raise InputError(msg("{file} is locked. Save it with no password.", file=path)) from None
    except BaseException as error:  # A panic in Rust is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            msg(
                "{file} is not an xlsx, ods or old xls workbook, or is damaged. Save it again, as xlsx or "
                "CSV.",
                file=path,
            )
        ) from None
    about = members.get("xl/workbook.xml") or members.get("content.xml", b"")
    late = _FROM_1904.search(about) if members else _FROM_1904_IN_XLS in raw[:100_000]
    return Workbook(grids, _DAYS_FROM_1900_TO_1904 * bool(late), _uncomputed(members, book.sheet_names))


def _grid_of(sheet: CalamineSheet) -> pd.DataFrame:
    """A label that is merged down a column stands for each of its rows."""
    rows = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right and top < len(rows) and left < len(rows[top]) and isinstance(rows[top][left], str):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    return grid_of_rows(rows)


def _members(raw: bytes, path: Path) -> dict[str, bytes]:
    """Its XML that is looked into. calamine lays each sheet out whole, so the size is checked first."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(own.file_size for own in archive.infolist()) > MAX_WHOLE_MB * 1e6:
            raise InputError(
                msg(
                    "{file} unpacks to more than the limit of {most} MB. Save the sheet as CSV, which may be "
                    "far larger.",
                    file=path,
                    most=MAX_WHOLE_MB,
                )
            )
        wanted = [own for own in archive.namelist() if re.match(r"xl/(_rels/)?work|content\.xml", own)]
        members = {own: archive.read(own) for own in wanted}
    for xml in members.values():
        cells = re.findall(
            rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"[^>]*[^/]>|<(?:\w+:)?c r="([A-Z]{1,3})(\d+)">', xml
        )
        width = max((_column_number(own) for own in {cell[0] or cell[2] for cell in cells}), default=0)
        if cells and width * int(cells[-1][1] or cells[-1][3]) > _MOST_CELLS:
            raise InputError(
                msg(
                    "{file} has a sheet that spans over {most:,} cells. Clear any stray cell, or save it as "
                    "CSV.",
                    file=path,
                    most=_MOST_CELLS,
                )
            )
    return members


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _uncomputed(members: dict[str, bytes], sheets: list[str]) -> dict[str, str]:
    """A program that writes formulas does not work them out, and they would read as empty cells."""
    if "content.xml" in members:
        tables = members["content.xml"].split(b"<table:table ")[1:]
        return {
            name: msg("a cell")
            for name, xml in zip(sheets, tables, strict=False)
            if _NO_VALUE_IN_ODS.search(xml)
        }
    targets = {
        _attribute(own, b"Id"): "xl/" + _attribute(own, b"Target").removeprefix("/xl/")
        for own in re.findall(rb"<Relationship [^>]*>", members.get("xl/_rels/workbook.xml.rels", b""))
    }
    found: dict[str, str] = {}
    listed = re.findall(rb"<(?:\w+:)?sheet [^>]*>", members.get("xl/workbook.xml", b""))
    for name, tag in zip(sheets, listed, strict=False):
        xml = members.get(targets.get(_attribute(tag, rb"\w+:id"), ""), b"")
        for formula in _NO_VALUE.finditer(xml):
            cell = xml[xml.rfind(b"<", 0, formula.start()) : formula.start()]
            if _attribute(cell, b"t") != "str":  # That is a formula which gave empty text.
                found[name] = msg("the cell {name}", name=_attribute(cell, b"r"))
                break
    return found


def _attribute(tag: bytes, name: bytes) -> str:
    found = re.search(rb"\s" + name + rb'="([^"]*)"', tag)
    return found[1].decode(errors="replace") if found else ""
