"""`abm.study_indicators`: incidence, mortality and lethality by group, and against deprivation."""

from collections.abc import Iterable
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.scenario.districts import GENERATED
from abm.surveillance.groups import EVERYONE, UNKNOWN, age_bands, groups_in, names_of
from abm.surveillance.intervals import correlation, wilson
from abm.surveillance.run import Run
from abm.surveillance.sources import Source, is_table, name_of, one_or_more, records_from
from abm.surveillance.study import Study
from abm.tables.counts import COUNTS, counts_in, deprivation_in, drop_totals
from abm.tables.records import Records, records_of
from abm.translation import in_words, msg

RATES = {
    "incidence": ("cases", "population", 100_000),
    "mortality": ("deaths", "population", 100_000),
    "lethality": ("deaths", "cases", 100),
}
"""Each one's numerator and denominator, and of how many."""
_GROUPS = ("district", "age", "sex", "condition")
_PARTS = (*COUNTS, "deprivation", *_GROUPS)
_AGES = (0, 5, *range(15, 86, 10))


def study_indicators(
    source: Source = "tested_town", *, by: str | Iterable[str] = (), **options: Any
) -> Study:
    """Rates by district, age, sex and chronic condition, as `abm study indicators` gives them.

    The tables are `rates`, and `correlations` over the districts.

    Args:
        source: A scenario, run or model, for true beside reported rates; or a table with a row for each
            group, person or case.
        by: More columns of a table to group by, one at a time.
        **options: For a run, `replicate`. For a table, those of reading it, and `columns`:
            `population`, `cases`, `deaths`, `deprivation`, `district`, `age`, `sex` and `condition`.
    """
    if is_table(source):
        records = records_from(source, _PARTS, options)
        name, notes, warnings, bases = name_of(records), records.table.notes, [], {"reported": records}
        records.note_the_columns()
        more = [records.header(own) for own in one_or_more(by)]
        drop_totals(records)
    elif by:
        raise InputError(msg("by names columns of a table. For a simulated run, leave it out."))
    else:
        run = Run(source, options)
        name, notes, warnings, bases, more = run.name, run.notes, run.warnings, _of_run(run), []
        notes = [*notes, *[GENERATED] * run.model.settings.city.is_generated]
    rates = pd.concat(
        [_rates(own, more, warnings).assign(basis=key) for key, own in bases.items()], ignore_index=True
    )
    rates = rates[["basis", *rates.columns[:-1]]]
    districts = rates[(rates["by"] == "district") & (rates["group"] != UNKNOWN)]
    pairs = [
        {"basis": basis, "one": one, "other": other} | correlation(own[one], own[other])
        for basis, own in districts.groupby("basis", sort=False)
        for one, other in combinations([key for key in (*RATES, "deprivation") if own[key].notna().any()], 2)
    ]
    columns = ["basis", "one", "other", "pairs", "pearson", "low", "high", "p", "spearman"]
    tables = {"rates": rates, "correlations": pd.DataFrame(pairs, columns=columns)}
    return Study("indicators", name, tables, {}, notes, warnings + _warnings(**tables))


def _of_run(run: Run) -> dict[str, Records]:
    city = run.until(run.days - 1).city
    people = run.people().assign(deprivation=city.district_deprivation.astype(float).round(4)[city.district])
    if names := run.model.settings.city.district_names:
        people["district"] = np.array(names)[city.district]
    people["confirmed_and_died"] = people["confirmed"] & people["died"]
    bases = {"true": ("infected", "died"), "reported": ("confirmed", "confirmed_and_died")}
    if not people["confirmed"].any():
        run.warnings.append(msg("No case was reported in this run. Switch on testing.enabled to compare."))
        del bases["reported"]
    run.notes.append(
        msg("A true case is someone who was ever infected, and a reported one was ever confirmed.")
    )
    return {
        basis: records_of(people, run.name, _PARTS, {"cases": cases, "deaths": deaths})
        for basis, (cases, deaths) in bases.items()
    }


def _rates(records: Records, more: list[str], warnings: list[str]) -> pd.DataFrame:
    """A row for everyone, and for each group of each column."""
    found, counts = records.found, counts_in(records)
    groups = {
        part: age_bands(records, found[part], _AGES) if part == "age" else groups_in(records, found[part])
        for part in _GROUPS
        if part in found
    }
    groups |= {own: groups_in(records, own) for own in more if own not in map(found.get, _GROUPS)}
    if "population" in found:
        for group in groups.values():  # Cases of unknown place or age are among the people of the rest.
            counts.loc[group == UNKNOWN, "population"] = counts["population"].fillna(0)
        if list(groups) == ["district"] and (count := groups["district"].nunique()) < len(counts):
            records.table.notes.append(
                msg(
                    "The {rows:,} rows are summed into {districts:,} districts.",
                    rows=len(counts),
                    districts=count,
                )
            )
    if gaps := [found[own] for own in counts if counts[own].isna().any()]:
        warnings.append(
            msg(
                "Rows with no {columns} are left out of the rates that need it. If that means none, write 0.",
                columns=in_words(map(repr, gaps), alternatives=True),
            )
        )
    counts = counts.reindex(columns=COUNTS)
    for rate, (hits, tries, _) in RATES.items():
        counts[[f"{rate}_hits", f"{rate}_tries"]] = counts[[hits, tries]].dropna()
    parts = []
    for by, group in {"all": pd.Series(EVERYONE, counts.index), **groups}.items():
        own = counts.groupby(group, observed=True).sum(min_count=1)
        if by == "district" and "deprivation" in found:
            index = deprivation_in(records)
            weight = (counts["population"] if "population" in found else 1) * index.notna()
            total, whole = (one.groupby(group, observed=True).sum() for one in (index * weight, weight))
            own["deprivation"] = total / whole
        parts.append(own.assign(by=by, group=pd.Series(names_of(own.index), own.index, dtype=object)))
    sums = pd.concat(parts, ignore_index=True)
    table = sums.reindex(columns=["by", "group", *COUNTS, "deprivation"])
    for rate, (_, _, unit) in RATES.items():
        some, base = sums[f"{rate}_hits"], sums[f"{rate}_tries"].where(lambda own: own > 0)
        low, high = wilson(some, base)
        table[[rate, f"{rate}_low", f"{rate}_high"]] = unit * np.column_stack([some / base, low, high])
    return table


def _warnings(rates: pd.DataFrame, correlations: pd.DataFrame) -> list[str]:
    whole, blank = rates.iloc[0], correlations["pearson"].isna().any()
    empty = (rates[["population", "cases"]] == 0).any(axis=None)
    excess = any((rates[rate] > unit).any() for rate, (_, _, unit) in RATES.items())
    no_index = len(correlations) and rates["deprivation"].isna().all()
    found = {
        msg("With no population, there is no incidence or mortality."): np.isnan(whole["population"]),
        msg("With no deaths, there is no mortality or lethality."): np.isnan(whole["deaths"]),
        msg("With no cases, there is no incidence or lethality."): np.isnan(whole["cases"]),
        msg("A group with no people or no cases has no rate of them, and is left blank."): empty,
        msg(
            "Some groups have more deaths than cases, or more of either than people. Check the columns."
        ): excess,
        msg("With no districts, there are no correlations."): not (rates["by"] == "district").any(),
        msg("With no index of deprivation, only the rates are correlated."): no_index,
        msg("A correlation takes four districts that differ, and is otherwise blank."): blank,
    }
    return [text for text, holds in found.items() if holds]
