"""`abm.study_indicators`: incidence, mortality and lethality by group, and against deprivation."""

from collections.abc import Iterable
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.surveillance.groups import age_bands, groups_in
from abm.surveillance.intervals import correlation, wilson
from abm.surveillance.sources import Run, Source, is_table, name_of, one_or_more, records_from
from abm.surveillance.study import Study
from abm.tables.records import Records, records_of
from abm.tables.words import TOTALS, words_of

RATES = {
    "incidence": ("cases", "population", 100_000),
    "mortality": ("deaths", "population", 100_000),
    "lethality": ("deaths", "cases", 100),
}
"""Each one's numerator and denominator, and of how many."""
_COUNTS, _GROUPS = ("population", "cases", "deaths"), ("district", "age", "sex", "condition")
_PARTS = (*_COUNTS, "deprivation", *_GROUPS)
_AGES = (0, 5, *range(15, 86, 10))
_ALL = TOTALS | {"all", "todos", "todas", "ambos", "both"}


def study_indicators(
    source: Source = "tested_town", *, by: str | Iterable[str] = (), **options: Any
) -> Study:
    """Rates by district, age, sex and chronic condition, as `abm study indicators` gives them.

    The tables are `rates`, and `correlations` over the districts.

    Args:
        source: A scenario, run or model, for true beside reported rates; or a table with a row for each
            group, person or case.
        by: More columns of a table to group by, one at a time.
        **options: For a run, `replicate`. For a table, `where`, `sheet`, `decimal`, and `columns`:
            `population`, `cases`, `deaths`, `deprivation`, `district`, `age`, `sex` and `condition`.
    """
    if is_table(source):
        records = records_from(source, _PARTS, options)
        name, notes, warnings, bases = name_of(records), records.table.notes, [], {"reported": records}
        records.note_the_columns()
        more = [records.header(own) for own in one_or_more(by)]
        _drop_totals(records, more)
    elif by:
        raise InputError("by names columns of a table. For a simulated run, leave it out.")
    else:
        run = Run(source, options)
        name, notes, warnings, bases, more = run.name, run.notes, run.warnings, _of_run(run), []
    rates = pd.concat([_rates(own, more).assign(basis=key) for key, own in bases.items()], ignore_index=True)
    rates = rates[["basis", *rates.columns[:-1]]]
    pairs = [
        {"basis": basis, "one": one, "other": other} | correlation(own[one], own[other])
        for basis, own in rates[(rates["by"] == "district") & (rates["group"] != "unknown")].groupby(
            "basis", sort=False
        )
        for one, other in combinations([key for key in (*RATES, "deprivation") if own[key].notna().any()], 2)
    ]
    columns = ["basis", "one", "other", "pairs", "pearson", "low", "high", "p", "spearman"]
    tables = {"rates": rates, "correlations": pd.DataFrame(pairs, columns=columns)}
    return Study("indicators", name, tables, {}, notes, warnings + _cautions(**tables))


def _of_run(run: Run) -> dict[str, Records]:
    city = run.until(run.days - 1).city
    people = run.people().assign(deprivation=city.district_deprivation.astype(float).round(4)[city.district])
    if names := run.model.settings.city.district_names:
        people["district"] = np.array(names)[city.district]
    people["confirmed_and_died"] = people["confirmed"] & people["died"]
    bases = {"true": ("infected", "died"), "reported": ("confirmed", "confirmed_and_died")}
    if not people["confirmed"].any():
        run.warnings.append("No case was reported in this run. Switch on testing.enabled to compare.")
        del bases["reported"]
    run.notes.append("A true case is someone who was ever infected, and a reported one was ever confirmed.")
    return {
        basis: records_of(people, run.name, _PARTS, {"cases": cases, "deaths": deaths})
        for basis, (cases, deaths) in bases.items()
    }


def _drop_totals(records: Records, more: list[str]) -> None:
    """Rows that are called so, or whose counts are the sums of all the others'."""
    for header in dict.fromkeys(
        [*records.table.labels(), *more, *(records.found[own] for own in _GROUPS if own in records.found)]
    ):
        totals = [
            own
            for own in records.table.values(header)
            if _ALL & set(words_of(own)[:1]) and len(words_of(own)) < 3
        ]
        if not (total := records.table.cells[header].isin(totals)).all():
            records.keep(~total, "is a total")
    counts = pd.DataFrame(
        {own: records.amounts(records.found[own]) for own in _COUNTS if own in records.found}
    )
    if len(counts) > 3 and counts.size and (counts > 1).any(axis=None):
        records.keep(~(2 * counts == counts.sum()).all(axis=1), "is the sum of the others")


def _counts(records: Records) -> pd.DataFrame:
    found = records.found
    if "cases" not in found and "deaths" not in found:
        records.require("cases")
    counts = pd.DataFrame({own: records.amounts(found[own]) for own in _COUNTS if own in found})
    if "population" not in found and all(records.is_yes_or_no(found[own]) for own in counts):
        each = "population" if "cases" in found else "cases"
        counts[each] = 1.0
        records.table.notes.append(f"Each row is one {'person' if 'cases' in found else 'case'}.")
    elif len(counts.columns) < 2:
        records.require("population")
    return counts


def _rates(records: Records, more: list[str]) -> pd.DataFrame:
    """A row for everyone, and for each group of each column."""
    found, counts = records.found, _counts(records)
    records.keep(counts.notna().all(axis=1), "lacks a count")
    counts = counts.dropna()
    groups = {
        part: age_bands(records, found[part], _AGES) if part == "age" else groups_in(records, found[part])
        for part in _GROUPS
        if part in found
    }
    groups |= {own: groups_in(records, own) for own in more if own not in map(found.get, _GROUPS)}
    if "population" in found:
        _refuse_repeats(records, counts["population"])
    parts = [counts.sum().to_frame().T.assign(by="all", group="all")]
    for by, group in groups.items():
        own = counts.groupby(group, observed=True).sum()
        if by == "district" and "deprivation" in found:
            index = records.values(found["deprivation"])
            weight = counts.get("population", 1) * index.notna()
            own["deprivation"] = (index * weight).groupby(group, observed=True).sum() / weight.groupby(
                group, observed=True
            ).sum()
        parts.append(own.assign(by=by, group=own.index.astype(str)))
    table = pd.concat(parts, ignore_index=True).reindex(columns=["by", "group", *_COUNTS, "deprivation"])
    for rate, (hits, tries, unit) in RATES.items():
        base = table[tries].where(table[tries] > 0)
        low, high = wilson(table[hits], base)
        table = table.assign(
            **{rate: unit * table[hits] / base, f"{rate}_low": unit * low, f"{rate}_high": unit * high}
        )
    return table


def _refuse_repeats(records: Records, population: pd.Series) -> None:
    """A table with a row for each week, or for each sex, may state the whole district's people in each."""
    cells, found = records.table.cells, records.found
    if "district" not in found:
        return
    per_district = population.groupby(cells[found["district"]], observed=True).agg(["size", "nunique"])
    several = per_district[per_district["size"] > 1]
    if len(several) and (several["nunique"] == 1).all() and population.max() > 1 and population.nunique() > 1:
        raise records.table.error(
            f"each row of {several.index[0]!r} has the same population, which would be counted "
            f"{several['size'].iloc[0]} times. Give each row's own people, or choose rows with --where."
        )


def _cautions(rates: pd.DataFrame, correlations: pd.DataFrame) -> list[str]:
    whole = rates.iloc[0]
    found = {
        "With no population, there is no incidence or mortality.": np.isnan(whole["population"]),
        "With no deaths, there is no mortality or lethality.": np.isnan(whole["deaths"]),
        "With no cases, there is no incidence or lethality.": np.isnan(whole["cases"]),
        "A group with no people or no cases has no rate of them, and is left blank.": (
            rates[["population", "cases"]] == 0
        ).any(axis=None),
        "Some groups have more deaths than cases, or more of either than people. Check the columns.": any(
            (rates[hits] > rates[tries]).any() for hits, tries, _ in RATES.values()
        ),
        "With no districts, there are no correlations.": not (rates["by"] == "district").any(),
        "With no index of deprivation, only the rates are correlated.": len(correlations)
        and rates["deprivation"].isna().all(),
        "A correlation takes four districts that differ, and is otherwise blank.": correlations["pearson"]
        .isna()
        .any(),
    }
    return [text for text, holds in found.items() if holds]
