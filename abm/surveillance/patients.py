"""A table of patients, from a run or a user, and its columns as numbers."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from abm.surveillance.groups import OLDEST
from abm.surveillance.run import Run
from abm.surveillance.sources import Source, is_table, name_of, records_from
from abm.tables.records import Records, records_of
from abm.translation import msg

_MOST_LEVELS = 8


def patients_of(
    source: Source, parts: Sequence[str], options: dict[str, Any]
) -> tuple[Records, str, list[str]]:
    """The table, its name and any warnings."""
    if is_table(source):
        records = records_from(source, parts, options)
        return records, name_of(records), []
    named = options.pop("columns", None)
    run = Run(source, options)
    records = records_of(run.patients(), run.name, parts, named or {})
    records.table.notes.extend(run.notes)
    return records, run.name, run.warnings


def variables_of(records: Records, headers: Iterable[str]) -> dict[str, pd.DataFrame]:
    """By header, a column of numbers, or a yes/no column for each word. Dates and ids are left out."""
    found, unused = {}, []
    for header in headers:
        labels = records.labels(header)
        levels = list(labels.dropna().unique())
        if records.table.holds_dates(header) or len(levels) < 2 or records.numbers_its_rows(header):
            unused.append(header)
        elif records.is_numeric(header):
            is_age = header == records.found.get("age")
            values = records.amounts(header, OLDEST) if is_age else records.values(header)
            found[header] = values.to_frame(header)
        elif len(levels) <= _MOST_LEVELS:
            chosen = sorted(levels)[:1] if len(levels) == 2 else levels
            found[header] = pd.DataFrame(
                {f"{header}={own}": (labels == own).astype(float).where(labels.notna()) for own in chosen}
            )
        else:
            unused.append(header)
    if unused:
        records.table.notes.append(
            msg(
                "Not used, as dates, names, row numbers or the same for all: {columns}.",
                columns=", ".join(unused),
            )
        )
    return found


def is_yes_or_no(values: pd.Series) -> bool:
    """Of a column of `variables_of`."""
    return set(values.dropna().unique()) <= {0, 1}
