"""People, cases and deaths in a table that has a row for each group, person or case."""

import pandas as pd

from abm.tables.groups import ways_to_choose
from abm.tables.numbers import is_number
from abm.tables.questions import listed
from abm.tables.records import Records
from abm.tables.totals import rows_to_sum
from abm.tables.vocabulary import (
    DATE,
    MONTH,
    WEEK,
    YEAR,
    folded,
    is_called_total,
    speaks_of_total,
    words_of,
)

COUNTS = ("population", "cases", "deaths")
_UNITS = dict.fromkeys(("thousands", "miles", "mil", "milhares"), 1e3) | dict.fromkeys(
    ("millions", "millones"), 1e6
)
_GRADES = ("very low|muy bajo", "low|bajo", "medium|medio", "high|alto", "very high|muy alto")


def drop_totals(records: Records) -> None:
    """Of a table of groups: rows that are called so, or whose counts are the sums of others'."""
    given = pd.DataFrame({own: records.amounts(records.found[own]) for own in COUNTS if own in records.found})
    if not (given > 2).any(axis=None):
        return
    for header in records.table.cells:
        words = [own for own in records.table.values(header) if not is_number(own)]
        totals = [own for own in words if is_called_total(own) or speaks_of_total(own)]
        if not (total := records.table.cells[header].isin(totals)).all():
            records.keep(~total, f"is a total ({listed(totals)})")
    given = given.loc[records.table.cells.index]
    labels = records.table.cells[records.table.labels()]
    records.table = records.table.rows(rows_to_sum(records.table, labels, given.to_numpy()))


def counts_in(records: Records) -> pd.DataFrame:
    """Those of the `COUNTS` that the table has or implies."""
    found = records.found
    if "cases" not in found and "deaths" not in found:
        records.require("cases")
    counts = pd.DataFrame({own: records.amounts(found[own]) for own in COUNTS if own in found})
    if "population" in found:
        _refuse_repeats(records, counts["population"])
        for unit in {_UNITS[own] for own in words_of(found["population"]) if own in _UNITS}:
            counts["population"] *= unit
            records.table.notes.append(f"{found['population']!r} is multiplied by {unit:,.0f}.")
    elif not (counts > 2).any(axis=None):
        for own in counts:
            records.yes_or_no(found[own])  # Of 1 and 2, it asks which is the yes.
        if len(counts.columns) == 2 and (others := int((counts["deaths"] > counts["cases"]).sum())):
            counts["deaths"] *= counts["cases"]
            records.table.notes.append(f"The {others:,} deaths of people who were no cases are not counted.")
        counts["population" if "cases" in found else "cases"] = 1.0
        records.table.notes.append(f"Each row is one {'person' if 'cases' in found else 'case'}.")
    elif len(counts.columns) < 2:
        records.require("population")
    return counts


def deprivation_in(records: Records) -> pd.Series:
    """Its index, or grades from very low to very high as 1 to 5."""
    header = records.found["deprivation"]
    ranks = {word: rank for rank, own in enumerate(_GRADES, 1) for word in own.split("|")}
    grades = records.labels(header).map(lambda own: ranks.get(folded(str(own)), 0), na_action="ignore")
    if grades.count() and grades.dropna().all():
        records.table.notes.append(f"The grades of {header!r} are taken as 1 to 5.")
        return grades.astype(float)
    return records.values(header)


def _refuse_repeats(records: Records, population: pd.Series) -> None:
    """A table with a row for each week, or for each sex, may state the same people in each."""
    table, found = records.table, records.found
    for header in (own for own in table.cells if own not in found.values() and len(table.values(own)) > 1):
        if table.holds_dates(header) or (DATE | WEEK | MONTH | YEAR) & set(words_of(header)[:1]):
            raise table.error(
                f"it has rows for several values of {header!r}, so its people would be counted in each. "
                "Sum the cases and deaths over time, or choose one period, as in "
                f"{ways_to_choose(table, header)}."
            )
    place = (
        table.cells[found["district"]] if "district" in found else pd.Series("the table", population.index)
    )
    several = population.groupby(place, observed=True).agg(["size", "nunique"]).query("size > 1")
    if len(several) and (several["nunique"] == 1).all() and population.max() > 1:
        raise table.error(
            f"each row of {several.index[0]!r} has the same population, which would be counted "
            f"{several['size'].iloc[0]} times. Give each row its own people, or sum the rows."
        )
