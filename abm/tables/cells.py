"""Turns text, JSON or a DataFrame into a grid of text, with no meaning given to any cell yet.

A grid's index is the number of each row, and its columns are the positions in the file, from 0.
"""

import csv
import datetime as dt
import io
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from abm.errors import InputError
from abm.translation import msg

SPACES = r"\s+"
_MAX_COLUMNS = 16_384
_SAMPLE_LINES = 300
_DECLARED = re.compile(r'"?sep=(.)"?\n')
"""Excel writes this, and obeys it."""
_MILLISECONDS_OF_A_DATE = range(10**11, 10**13)


def grid_of_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """Its header ends with row 0. An index of dates or with a name becomes a column."""
    if any(frame.index.names) or frame.index.inferred_type in ("datetime64", "date", "period", "string"):
        frame = frame.reset_index(allow_duplicates=True)
    levels = [frame.columns.get_level_values(at) for at in range(frame.columns.nlevels)]
    grid = grid_of_rows([*levels, *frame.itertuples(index=False)])
    return grid.set_axis(grid.index - len(levels))


def grids_of_json(text: str, path: Path) -> dict[str, pd.DataFrame]:
    """Each list of records in it, by its keys. A record on each line, or a list for each column, is one."""
    try:
        try:
            content = json.loads(text)
        except ValueError:
            content = [json.loads(line) for line in text.splitlines() if line.strip()]
        found = dict(_tables_in(content, ""))
    except (ValueError, RecursionError) as error:
        raise InputError(
            msg("{file} is not valid JSON: {cause}.", file=path, cause=str(error)[:80])
        ) from None
    if not found:
        example = '[{"date": "2020-03-25", "cases": 4}]'
        raise InputError(msg("{file} holds no list of records, like {example}.", file=path, example=example))
    for frame in found.values():
        for header, own in frame.items():  # pandas and ArcGIS write a date as the milliseconds since 1970.
            values = own.dropna()[:100].tolist()
            is_date = re.search("date|fecha|data", str(header).lower())
            if (
                is_date
                and values
                and all(
                    type(one) in (int, float) and one % 1000 == 0 and int(one) in _MILLISECONDS_OF_A_DATE
                    for one in values
                )
            ):
                frame[header] = pd.to_datetime(own, unit="ms", errors="coerce")
    return {name: grid_of_frame(frame) for name, frame in found.items()}


def _tables_in(content: Any, name: str) -> Iterator[tuple[str, pd.DataFrame]]:
    if isinstance(content, list) and content and all(isinstance(own, dict) for own in content):
        frame = pd.json_normalize(content)
        short = [own.rpartition(".")[2] for own in frame]
        yield name, frame.set_axis(short, axis=1) if len(set(short)) == len(short) else frame
    elif isinstance(content, dict):
        sizes = {len(own) if isinstance(own, list | dict) else 0 for own in content.values()}
        cells = (one for own in content.values() for one in (own.values() if isinstance(own, dict) else own))
        if (
            len(content) > 1
            and len(sizes) == 1
            and min(sizes)
            and not any(isinstance(own, list | dict) for own in cells)
        ):
            frame = pd.DataFrame(content)
            yield name, frame.reset_index(drop=all(str(own).isdecimal() for own in frame.index))
        else:
            for key, own in content.items():
                yield from _tables_in(own, f"{name}.{key}".lstrip("."))


def separator_of(text: str) -> str:
    """Of a table's text. The comma comes after the others, since it is also found inside numbers."""
    if declared := _DECLARED.match(text):
        return declared[1]
    lines = _first_lines(text)
    for separator in ("\t", ";", "|", ","):
        widths = _widths(lines, separator)
        if sum(width > 1 for width in widths) > len(widths) / 2:
            return separator
    width, count = Counter(_widths(lines, SPACES)).most_common(1)[0]
    ends_in_number = re.search(r"\s-?\d[\d.,]*\s*$", lines[-1]) and not re.search("[a-z]", lines[-1].lower())
    return SPACES if width > 1 and count > 0.8 * len(lines) and ends_in_number else ","


def _first_lines(text: str) -> list[str]:
    return [line for line in islice(io.StringIO(text[:5_000_000]), _SAMPLE_LINES) if line.strip()]


def grid_of_text(written: str, path: Path) -> pd.DataFrame:
    """With any of the usual separators."""
    text = "\n" + written.partition("\n")[2] if _DECLARED.match(written) else written
    text = text.rstrip("\x1a")
    if not (lines := _first_lines(text)):
        raise InputError(msg("{file} is empty.", file=path))
    try:
        separator = separator_of(written.rstrip("\x1a"))
        width = max(_widths(lines, separator)) + 1  # A spare column shows a row that is too long.
        if width > _MAX_COLUMNS:
            raise InputError(
                msg(
                    "{file} has more than {most:,} columns. Is it the right file?",
                    file=path,
                    most=_MAX_COLUMNS,
                )
            )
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
        # untranslated: the library's own words
        cause = str(error).removeprefix("Error tokenizing data. C error: ").strip()
        raise InputError(
            msg(
                "{file} is not a regular table: {cause}. Look for a stray quote or separator.",
                file=path,
                cause=cause,
            )
        ) from None
    return _tidied(grid)


def _widths(lines: list[str], separator: str) -> list[int]:
    if separator == SPACES:
        return [len(line.split()) for line in lines]
    return [len(row) for row in csv.reader(lines, delimiter=separator, skipinitialspace=True)]


def grid_of_rows(rows: Iterable[Iterable[Any]]) -> pd.DataFrame:
    """Of values of any type."""
    return _tidied(pd.DataFrame([[_with_hour(value) for value in row] for row in rows]).fillna(""))


def _with_hour(value: Any) -> str:
    """Like `as_text`, but a date keeps its time of day, as it would in a text file."""
    text = as_text(value)
    return (
        f"{text} {value:%H:%M}"
        if text and isinstance(value, dt.datetime) and value.hour + value.minute
        else text
    )


def as_text(value: Any) -> str:
    """A value as a cell."""
    if type(value) is str:
        return value
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return ""
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, dt.date):
        return value.isoformat()[:10]
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if pd.api.types.is_float(value) or isinstance(value, Decimal):
        # With an exponent, 1.234 cannot be taken for a thousand.
        return str(int(value)) if float(value).is_integer() else f"{float(value):.16e}"
    return str(value)


def trimmed(cell: str) -> str:
    """Without the spaces around it, and without the signs by which a spreadsheet marks text."""
    cell = cell.replace("\u200b", "").replace("\ufeff", "").strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")


def _tidied(grid: pd.DataFrame) -> pd.DataFrame:
    """Without empty rows and columns. The columns are categories, since a long list repeats its cells."""
    grid = pd.DataFrame(
        {name: own.astype("category").map(trimmed).astype("category") for name, own in grid.items()}
    )
    grid.index += 1
    filled = grid != ""
    return grid.loc[filled.any(axis=1), filled.any(axis=0)]
