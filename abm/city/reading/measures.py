"""`abm.with_measures`: a table of dated measures, as a scenario's rules."""

import datetime as dt
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any, NamedTuple

from abm.city.reading.districts import Source
from abm.city.reading.sources import open_sources
from abm.scenario.fields import LEFT_OUT
from abm.scenario.files import ScenarioSource, read_scenario
from abm.scenario.settings import RULE_KEYS, Scenario
from abm.scenario.timeline import plain_without_changes_to
from abm.tables.joins import NOWHERE, Roster
from abm.tables.measures import Period, read_periods
from abm.tables.oxford import indicators_of, read_levels
from abm.tables.questions import listed, sentences
from abm.tables.selection import Where
from abm.tables.table import Doubt, Table, TableSource
from abm.translation import joined, msg

_USUAL_COMPLIANCE = 0.6
_ASSUMED: dict[str, dict[str, Any]] = {
    "essential_only": {"errands": 0.5},
    "quarantine": {"errands": 0.5},
    "closed_places": {"capacity": {"leisure": 0.0}, "compliance": 0.8},
    "school_closure": {"compliance": 1.0},
    "transit": {"compliance": 1.0},
}
"""The terms of a measure of which only the dates are known, unless the scenario gives it others."""
OXFORD: dict[str, tuple[str, str, dict[int, Any]]] = {
    "C1": ("school_closure", "capacity", {2: 0.5, 3: 0.0}),
    "C2": (
        "closed_places",
        "capacity",
        {2: {"leisure": 0.0}, 3: {"leisure": 0.0, "shop": 0.5, "workplace": 0.5}},
    ),
    "C4": ("gatherings", "max_people", {3: 50, 4: 10}),
    "C5": ("transit", "capacity", {1: 0.5, 2: 0.0}),
    "C6": ("essential_only", "errands", {2: 1.0, 3: 0.5}),
    "H6": ("masks", "", {2: None, 3: None, 4: None}),
}
"""Indicator → its rule, the setting that its level decides, and the value at each level that is an order."""
_A_DAY = dt.timedelta(1)


class Measures(NamedTuple):
    """The scenario with the measures, and what was made of each."""

    scenario: Scenario
    notes: list[str]


def with_measures(
    scenario: ScenarioSource,
    table: TableSource,
    *,
    in_force: str | None = None,
    where: Where = (),
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
) -> Measures:
    """Give a scenario's rules the dates of a table, as `abm city --measures` does.

    Args:
        scenario: Anything that `load_scenario` takes.
        table: A row for each period of a measure, perhaps in one district; a row for each change of a
            district's level; or the Oxford tracker's levels.
        in_force: For changes of level, those at which the measure holds, such as "1" or "red,orange".
        where, decimal, sheet, date_order: As in `read_cases`.
        columns: The column of `measure`, `key` (the district), `first_day`, `last_day` or `level`.
    """
    source = open_sources({"measures": table}, where, columns, None, decimal, sheet, date_order).others[
        "measures"
    ]
    found = add_measures(read_scenario(scenario), source, None if in_force is None else str(in_force))
    return Measures(found, list(dict.fromkeys(source.table.notes)))


def add_measures(base: Scenario, source: Source, in_force: str | None) -> Scenario:
    """What is made of each measure joins the table's notes."""
    table, roster = source.table, Roster(base.city.district_names, base.city.district_codes)
    is_oxford = bool(indicators_of(table))
    periods, levels = (
        _of_oxford(table, base) if is_oxford else (read_periods(table, source.roles, roster, in_force), {})
    )
    start, end = base.start, base.date_of(base.days - 1)
    kept = [
        own._replace(first=max(own.first, start))
        for own in periods
        if own.first <= end and (own.last or end) >= start
    ]
    if not kept:
        problem = msg("no measure falls within the run, from {start} to {end}.", start=start, end=end)
        dates = (
            msg("Its measures begin from {date} on.", date=min(own.first for own in periods))
            if periods
            else msg("It has no measures.")
        )
        raise table.error(sentences(problem, dates, msg("Set start or days.")))
    if is_oxford:
        table.notes.append(
            msg("Levels after {end} are left out. For a longer run, read the table again.", end=end)
        )
    elif outside := len(periods) - len(kept):
        table.notes.append(
            msg(
                "Left out: {count:,} periods outside the run, from {start} to {end}. For a longer run, read "
                "the table again.",
                count=outside,
                start=start,
                end=end,
            )
        )
    values: dict[str, Any] = {}
    for name, own in groupby(sorted(kept, key=lambda own: own[:3]), lambda own: own.measure):
        values |= _settings_of(name, _merged(own), base, table, decided=levels)
    assumed = [f"{key} = {own}" for key, own in values.items() if key.endswith(".compliance")]
    if assumed:
        table.notes.append(
            Doubt(
                msg(
                    "A table of dates does not say how many obeyed. Assumed: {settings}. Set or calibrate "
                    "these.",
                    settings=", ".join(assumed),
                )
            )
        )
    replaced = {key.partition("@")[0] for key in values | levels}
    return read_scenario(plain_without_changes_to(base, replaced), values | levels)


def _merged(periods: Iterable[Period]) -> list[Period]:
    """Those of one district that touch or overlap become one. They come in order."""
    found: list[Period] = []
    for own in periods:
        before = found[-1] if found and found[-1].district == own.district else None
        if before and (before.last is None or own.first <= before.last + _A_DAY):
            found[-1] = before._replace(last=before.last and own.last and max(before.last, own.last))
        else:
            found.append(own)
    return found


def _settings_of(
    name: str, periods: list[Period], base: Scenario, table: Table, decided: Mapping[str, Any]
) -> dict[str, Any]:
    key, names = RULE_KEYS[name], base.city.district_names
    rule, spells, local = base.value(key), [], []
    told: dict[tuple[dt.date, dt.date], list[str]] = {}
    for own in periods:
        days = [own.first, own.last] if own.last else [own.first]
        if own.district == NOWHERE:
            spells.append(days)
            place: str = msg("the whole city")
        else:
            is_named = bool(names) and names[own.district] != "" and names.count(names[own.district]) == 1
            local.append([names[own.district] if is_named else own.district, *days])
            place = base.city.district_labels[own.district]
        told.setdefault((own.first, own.last or dt.date.max), []).append(place)
    values = {"enabled": True, "spells": spells, "district_spells": local}
    blank = {"first_day": 0, "last_day": LEFT_OUT, "districts": []}
    values |= {own: blank[own] for own in blank if own in rule.model_fields_set}
    if not rule.enabled:  # A run's own file spells out the defaults of rules that it does not use.
        terms = {"compliance": _USUAL_COMPLIANCE} | _ASSUMED.get(name, {})
        usual = type(rule)()
        values |= {
            k: v
            for k, v in terms.items()
            if getattr(rule, k) == getattr(usual, k) != v
            and f"{key}.{k}" not in decided
            and (k != "capacity" or rule.kinds == usual.kinds)
        }
    terms_told = "".join(f", {own} = {values[own]}" for own in ("errands", "capacity") if own in values)
    periods_told = joined("; ", (_period_told(*days, places) for days, places in sorted(told.items())[:200]))
    rule_told = msg("{rule}, in place of its earlier dates", rule=key) if rule.enabled else key
    table.notes.append("\n  " + rule_told + f"{terms_told}: " + periods_told + ".")
    return {f"{key}.{own}": value for own, value in values.items()}


def _period_told(first: dt.date, last: dt.date, places: list[str]) -> str:
    if last == dt.date.max:
        return msg("{first} to the end in {places}", first=first, places=listed(places, 40))
    return msg("{first} to {last} in {places}", first=first, last=last, places=listed(places, 40))


def _of_oxford(table: Table, base: Scenario) -> tuple[list[Period], dict[str, Any]]:
    """The periods, and the settings that the levels decide, by `KEY` or `KEY@DATE`."""
    levels, periods, values = read_levels(table), [], dict[str, Any]()
    end = base.date_of(base.days - 1)
    for indicator, series in levels.items():
        name, setting, of_level = OXFORD[indicator]
        key, steps = f"{RULE_KEYS[name]}.{setting}", series[series.diff() != 0]
        firsts, before = [own.date() for own in steps.index], None
        for first, following, level in zip(firsts, [*firsts[1:], None], steps, strict=True):
            if level not in of_level or first > end or (following and following <= base.start):
                continue
            periods.append(Period(name, NOWHERE, first, following and following - _A_DAY))
            if setting and of_level[level] != before:
                values[key if before is None else f"{key}@{first}"] = before = of_level[level]
        meant = joined(
            "; ",
            (
                msg("level {level} is {setting} = {value}", level=level, setting=setting, value=own)
                for level, own in of_level.items()
            ),
        )
        note = msg(
            "{indicator} is {rule}, from level {level} on",
            indicator=indicator,
            rule=RULE_KEYS[name],
            level=min(of_level),
        )
        table.notes.append("\n  " + note + (": " + meant if setting else "") + ".")
    note = msg(
        "Lower levels are advice, or do not reach homes. Those of {date}, its last date, go on.",
        date=levels.index[-1],
    )
    table.notes.append("\n  " + note)
    return periods, values
