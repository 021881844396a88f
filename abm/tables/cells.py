"""Turns a file or a DataFrame into grids of text, with no meaning given to any cell yet."""

import csv
import datetime as dt
import io
import re
import warnings
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from abm.errors import InputError
from abm.text import decode, read_bytes

MAX_TABLE_MB = 200
_MAX_COLUMNS = 16_384
_SAMPLE_LINES = 300
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SPACES = r"\s+"


def read_grids(path: Path) -> dict[str, pd.DataFrame]:
    """Each sheet by name; a text file has one with no name. The index is the number of the row."""
    raw = read_bytes(path, MAX_TABLE_MB)
    if raw.startswith(_OLD_EXCEL):
        raise InputError(
            f"{path} is an old or a locked Excel file. Save it as xlsx or CSV, with no password."
        )
    return (
        _of_workbook(raw, path) if raw.startswith(b"PK\x03\x04") else {"": _of_text(decode(raw, path), path)}
    )


def grid_of_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """Its header is row 0. An index of dates or with a name becomes a column."""
    if frame.index.name is not None or frame.index.inferred_type in (
        "datetime64",
        "date",
        "period",
        "string",
    ):
        frame = frame.reset_index(allow_duplicates=True)
    grid = _of_rows([frame.columns, *frame.itertuples(index=False)])
    return grid.set_axis(grid.index - 1)


def _of_text(text: str, path: Path) -> pd.DataFrame:
    if declared := re.match(r'"?sep=(.)"?\n', text):  # Excel writes this, and obeys it.
        text = "\n" + text[declared.end() :]
    text = text.rstrip("\x1a")
    lines = [line for line in islice(io.StringIO(text[:5_000_000]), _SAMPLE_LINES) if line.strip()]
    if not lines:
        raise InputError(f"{path} is empty.")
    try:
        separator = declared[1] if declared else _separator(lines)
        width = max(_widths(lines, separator)) + 1  # A spare column shows a row that is too long.
        if width > _MAX_COLUMNS:
            raise InputError(f"{path} has more than {_MAX_COLUMNS:,} columns. Is it the right file?")
        grid = pd.read_csv(
            io.StringIO(text),
            sep=separator,
            names=range(width),
            dtype=str,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except (csv.Error, pd.errors.ParserError) as error:
        cause = str(error).removeprefix("Error tokenizing data. C error: ").strip()
        raise InputError(
            f"{path} is not a regular table: {cause}. Look for a stray quote or separator."
        ) from None
    return _tidied(grid)


def _widths(lines: list[str], separator: str) -> list[int]:
    if separator == _SPACES:
        return [len(line.split()) for line in lines]
    return [len(row) for row in csv.reader(lines, delimiter=separator, skipinitialspace=True)]


def _separator(lines: list[str]) -> str:
    """The comma comes after the others, since it is also found inside numbers."""
    for separator in ("\t", ";", "|", ","):
        widths = _widths(lines, separator)
        if sum(width > 1 for width in widths) > len(widths) / 2:
            return separator
    width, count = Counter(_widths(lines, _SPACES)).most_common(1)[0]
    ends_in_number = re.search(r"\s-?\d[\d.,]*\s*$", lines[-1]) and not re.search("[a-z]", lines[-1].lower())
    return _SPACES if width > 1 and count > 0.8 * len(lines) and ends_in_number else ","


def _of_workbook(raw: bytes, path: Path) -> dict[str, pd.DataFrame]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked <= MAX_TABLE_MB * 1e6:
            with warnings.catch_warnings(action="ignore"):  # They are about styles.
                book = load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
                sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
                for sheet in sheets:
                    sheet.reset_dimensions()  # Some programs state them wrongly.
                return {sheet.title: _of_rows(sheet.iter_rows(values_only=True)) for sheet in sheets}
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        OSError,
        LookupError,
        ValueError,
        TypeError,
        SyntaxError,
    ):
        raise InputError(f"{path} is not an xlsx workbook, or is damaged. Save it as xlsx or CSV.") from None
    raise InputError(f"{path} unpacks to more than the limit of {MAX_TABLE_MB} MB. Save a part of it as CSV.")


def _of_rows(rows: Iterable[Iterable[Any]]) -> pd.DataFrame:
    return _tidied(pd.DataFrame([[_as_text(value) for value in row] for row in rows]).fillna(""))


def _as_text(value: Any) -> str:
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return ""
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, dt.date):
        return value.isoformat()[:10]
    if pd.api.types.is_float(value):
        # With an exponent, 1.234 cannot be taken for a thousand.
        return str(int(value)) if float(value).is_integer() else f"{value:.16e}"
    return str(value)


def _tidied(grid: pd.DataFrame) -> pd.DataFrame:
    """Without the spaces around cells, and without empty rows and columns.

    The columns are categories, since a long list of cases has few different values.
    """

    def trimmed(cell: str) -> str:
        cell = cell.replace("\u200b", "").replace("\ufeff", "").strip()
        return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")

    grid = pd.DataFrame(
        {name: own.astype("category").map(trimmed).astype("category") for name, own in grid.items()}
    )
    grid.index += 1
    filled = grid != ""
    return grid.loc[filled.any(axis=1), filled.any(axis=0)]
