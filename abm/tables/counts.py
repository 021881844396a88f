"""People, cases and deaths in a table that has a row for each group, person or case."""

import pandas as pd

from abm.tables.groups import row_answers, ways_to_choose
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
from abm.translation import msg

COUNTS = ("population", "cases", "deaths")
_UNITS = dict.fromkeys(("thousands", "miles", "mil", "milhares"), 1e3) | dict.fromkeys(
    ("millions", "millones"), 1e6
)
# untranslated: cells of users' files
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
            records.keep(~total, msg("is a total ({labels})", labels=listed(totals)))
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
            records.table.notes.append(
                msg("{column!r} is multiplied by {factor:,.0f}.", column=found["population"], factor=unit)
            )
    elif not (counts > 2).any(axis=None):
        for own in counts:
            records.yes_or_no(found[own])  # Of 1 and 2, it asks which is the yes.
        if len(counts.columns) == 2 and (others := int((counts["deaths"] > counts["cases"]).sum())):
            counts["deaths"] *= counts["cases"]
            records.table.notes.append(
                msg("The {count:,} deaths of people who were no cases are not counted.", count=others)
            )
        counts["population" if "cases" in found else "cases"] = 1.0
        records.table.notes.append(
            msg("Each row is one person.") if "cases" in found else msg("Each row is one case.")
        )
    elif len(counts.columns) < 2:
        records.require("population")
    return counts


def deprivation_in(records: Records) -> pd.Series:
    """Its index, or grades from very low to very high as 1 to 5."""
    header = records.found["deprivation"]
    ranks = {word: rank for rank, own in enumerate(_GRADES, 1) for word in own.split("|")}
    grades = records.labels(header).map(lambda own: ranks.get(folded(str(own)), 0), na_action="ignore")
    if grades.count() and grades.dropna().all():
        records.table.notes.append(msg("The grades of {column!r} are taken as 1 to 5.", column=header))
        return grades.astype(float)
    return records.values(header)


def _refuse_repeats(records: Records, population: pd.Series) -> None:
    """A table with a row for each week, or for each sex, may state the same people in each."""
    table, found = records.table, records.found
    for header in (own for own in table.cells if own not in found.values() and len(table.values(own)) > 1):
        if table.holds_dates(header) or (DATE | WEEK | MONTH | YEAR) & set(words_of(header)[:1]):
            problem = msg(
                "it has rows for several values of {column!r}, so its people would be counted in each.",
                column=header,
            )
            mend = msg(
                "Sum the cases and deaths over time, or choose one period, as in {options}.",
                options=ways_to_choose(table, header),
            )
            raise table.question(problem, msg("Which one should be read?"), row_answers(table, header), mend)
    place = table.cells[found["district"]] if "district" in found else pd.Series("", population.index)
    several = population.groupby(place, observed=True).agg(["size", "nunique"]).query("size > 1")
    if len(several) and (several["nunique"] == 1).all() and population.max() > 1:
        name, times = several.index[0], several["size"].iloc[0]
        rows = msg("each row of {place!r}", place=name) if name else msg("each row")
        raise table.error(
            msg(
                "{rows} has the same population, which would be counted {times} times. Give each row its own "
                "people, or sum the rows.",
                rows=rows,
                times=times,
            )
        )
