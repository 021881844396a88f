"""`abm.inspect_table`: how any of the readers understands a table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from abm.city import census
from abm.city.reading.sources import ROLES
from abm.errors import InputError, suggest
from abm.surveillance.networks import reading as networks
from abm.tables.bands import band_of
from abm.tables.cases import READING_OPTIONS, read_cases
from abm.tables.census_columns import PEOPLE, about
from abm.tables.dates import is_date
from abm.tables.layouts import is_wide
from abm.tables.numbers import is_number
from abm.tables.parts import candidates
from abm.tables.questions import listed
from abm.tables.reading import read_table
from abm.tables.records import read_records
from abm.tables.table import Table, TableSource
from abm.tables.tallies import HOUSEHOLDS
from abm.tables.text_plots import bars, columns_chart
from abm.tables.times import dated_columns
from abm.tables.vocabulary import AGE, DAY, MONTH, WEEK, meaning_of, words_of
from abm.translation import joined, msg, nmsg

# untranslated: words that a header may hold, in any language
_STAY, _SIZE, _POPULATION = "stay estancia", "size tamano", "population poblacion populacao"
_OF_ANY = ("where", "columns", "totals", "decimal", "sheet")
_OPTIONS = {
    "cases": ("series", "start", "end", *READING_OPTIONS),
    **dict.fromkeys(("ages", "households", "districts"), _OF_ANY),
    "network": ("where", "columns", "decimal", "sheet"),
    "records": ("where", "decimal", "sheet", "date_order"),
}
_HEADINGS = {
    "ages": msg("people by age: {total:,.10g} in all"),
    "households": msg("households by size: {total:,.10g} in all"),
    "districts": msg("people by district: {total:,.10g} in all"),
    "network": msg("people by number of ties: {total:,.10g} in all"),
}
_MOST_BARS = 24


@dataclass(frozen=True, eq=False)
class Inspection:
    """How a table was understood. Print it to see that, with a small plot.

    Attributes:
        kind: What it was read as.
        values: What was read: the series by date, the counts by band or district, or a line on each column.
        notes: Each guess that was made, and all that was left out.
    """

    name: str
    kind: str
    values: pd.DataFrame
    notes: tuple[str, ...]

    def __str__(self) -> str:
        return self.as_text()

    def as_text(self, width: int = 80, blocks: bool = True) -> str:
        """For a terminal of some width, which may be unable to draw blocks."""
        lines = [
            msg("{table}, read as {kind}", table=self.name, kind=self.kind),
            *("  " + own for own in self.notes),
        ]
        if self.kind == "cases":
            flows = [own for own in self.values if own.startswith("new_") or own in ("active", "quarantine")]
            totals = {"confirmed": "new_cases", "deaths": "new_deaths", "recovered": "new_recovered"}
            for name in flows + [
                own for own, flow in totals.items() if own in self.values and flow not in flows
            ]:
                lines += ["", _in_brief(name, self.values[name].dropna())]
                lines += columns_chart(self.values[name], width, blocks)
        elif self.kind == "records":
            lines += ["", *_in_columns(self.values)]
        else:
            counts = self.values.iloc[:, 0]
            lines += ["", msg(_HEADINGS[self.kind], total=round(counts.sum(), 2))]
            lines += (
                bars(counts, width, blocks)
                if len(counts) <= 2 * _MOST_BARS
                else columns_chart(counts, width, blocks)
            )
        return joined("\n", lines)


def _in_columns(table: pd.DataFrame) -> list[str]:
    """Its cells stay messages. They are lined up by their English."""
    rows = [["", *table.columns], *([str(own) for own in row] for row in table.itertuples(name=None))]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        joined("  ", (" " * (width - len(own)) + own for own, width in zip(row, widths, strict=True)))
        for row in rows
    ]


def _in_brief(series: str, counts: pd.Series) -> str:
    peak = {"series": series, "highest": counts.max(), "when": counts.idxmax()}
    if series.startswith("new_"):
        return msg(
            "{series}: {total:,.10g} in all; highest {highest:,.10g}, on {when}", total=counts.sum(), **peak
        )
    return msg(
        "{series}: last {last:,.10g}; highest {highest:,.10g}, on {when}", last=counts.iloc[-1], **peak
    )


def inspect_table(source: TableSource, kind: str | None = None, **options: Any) -> Inspection:
    """Read a table as the other functions would, and tell how it was understood. Nothing is fitted.

    Args:
        source: A file or a DataFrame.
        kind: cases, ages, households, districts, network, or records (of patients or a survey). Left out,
            it is guessed from the headers.
        **options: Those of `read_cases`, `read_city` or `read_network`.
    """
    if kind not in (None, *_OPTIONS):
        raise InputError(
            msg("A table cannot be read as {kind!r}.", kind=kind) + " " + suggest(kind, _OPTIONS)
        )
    if unknown := [name for name in options if name not in _OPTIONS[kind or "cases"]]:
        raise InputError(
            msg(
                "{option} is no option for a table of {kind}. Leave it out.",
                option=unknown[0],
                kind=kind or "cases",
            )
        )
    if kind:
        return _READERS[kind](source, kind, options)
    start = read_table(source, options.get("sheet"), only_start=True, wordy=_has_no_figures(source, options))
    of_cases = options.keys() - set(_OF_ANY) or not set(options.get("columns") or ()).isdisjoint(
        ("date", "deaths")
    )
    guess = "cases" if of_cases else _kind_of(start, options.get("columns") or {})
    try:
        return inspect_table(source, guess, **options)
    except InputError as error:
        columns = listed([own for own in start.cells if not is_date(own)], 40)
        taken = msg(
            "It was taken for a table of {kind}. Its columns are: {columns}.", kind=guess, columns=columns
        )
        raise InputError(str(error) + "\n" + taken) from None


def _has_no_figures(source: TableSource, options: dict[str, Any]) -> bool:
    try:
        read_table(source, options.get("sheet"), only_start=True)
    except InputError:
        return True
    return False


def _kind_of(table: Table, roles: dict[str, str]) -> str:
    for kind, own in (
        ("network", {"source", "target"}),
        *((name, set(one)) for name, one in ROLES.items() if name in ("ages", "households", "districts")),
    ):
        if roles.keys() & own - {"count", "weight", "key"}:
            return kind
    headers = list(table.cells)
    if about(table, _STAY) or (candidates("admitted", headers) and candidates("left", headers)):
        return "records"
    if candidates("source", headers) and candidates("target", headers) and not any(map(meaning_of, headers)):
        return "ages" if about(table, f"{AGE} {PEOPLE}") else "network"
    if (
        is_wide(table)
        or dated_columns(table)
        or any((WEEK | DAY | MONTH) & set(words_of(own)) for own in headers)
    ):
        return "cases"
    if not table.levels or (len(headers) == 2 and not any(table.mostly(own, is_number) for own in headers)):
        return "network"
    if about(table, f"{HOUSEHOLDS} {_SIZE} tamanho") and len(table.cells) < 200 and not about(table, AGE):
        return "districts" if about(table, _POPULATION) and not about(table, _SIZE) else "households"
    if (
        about(table, AGE)
        or sum(bool(band_of(own)) for own in headers if not own.isdecimal() or len(own) < 3) > 3
    ):
        return "ages"
    return "districts" if about(table, PEOPLE) or len(headers) <= 4 else "records"


def _of_cases(source: TableSource, kind: str, options: dict[str, Any]) -> Inspection:
    cases = read_cases(source, **options)
    return Inspection(cases.name, kind, cases.series, cases.notes)


def _of_census(source: TableSource, kind: str, options: dict[str, Any]) -> Inspection:
    settings, notes = census.read_with_notes({kind: source}, **options)
    if kind == "ages":
        width, counts = settings["city.age_band_years"], settings["city.age_pyramid"]
        bands = [msg("from {age}", age=at * width) for at in range(len(counts))]
        index, what = pd.Index(bands, name="age", dtype=object), "people"
    elif kind == "households":
        counts = settings["city.household_sizes"]
        index, what = pd.RangeIndex(1, len(counts) + 1, name="size"), "households"
    else:
        counts = settings["city.district_populations"]
        index, what = (
            pd.Index(settings["city.district_names"] or range(len(counts)), name="district"),
            "people",
        )
    ((name, own),) = notes
    values = pd.DataFrame({what: counts}, index)
    return Inspection(name, kind, values[: values[what].to_numpy().nonzero()[0][-1] + 1], tuple(own))


def _of_network(source: TableSource, kind: str, options: dict[str, Any]) -> Inspection:
    graph, name, notes = networks.read_with_notes(source, None, False, options)
    degrees = pd.Series(dict(graph.degree)).value_counts().sort_index().rename_axis(msg("number of ties"))
    return Inspection(name, kind, degrees.to_frame("people"), tuple(notes))


def _of_records(source: TableSource, kind: str, options: dict[str, Any]) -> Inspection:
    records = read_records(source, (), **options)
    table, rows = records.table, {}
    for header in table.cells:
        held = (
            msg("dates")
            if table.mostly(header, is_date)
            else msg("numbers")
            if records.is_numeric(header)
            else msg("text")
        )
        held = (
            msg("row numbers")
            if records.numbers_its_rows(header)
            else msg("yes or no")
            if records.is_yes_or_no(header)
            else held
        )
        rows[header] = (
            held,
            int(table.cells[header].isin(table.values(header)).sum()),
            listed(table.values(header), 3),
        )
    headers = pd.Index([msg("holds"), msg("filled"), msg("such as")], dtype=object)
    values = pd.DataFrame.from_dict(rows, "index", dtype=object).astype({1: int}).set_axis(headers, axis=1)
    return Inspection(
        table.name,
        kind,
        values,
        (*table.notes, nmsg("It has {count:,} row.", "It has {count:,} rows.", len(records))),
    )


_READERS: dict[str, Callable[[TableSource, str, dict[str, Any]], Inspection]] = {
    "cases": _of_cases,
    **dict.fromkeys(("ages", "households", "districts"), _of_census),
    "network": _of_network,
    "records": _of_records,
}
