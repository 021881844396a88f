"""A table with a row for each case or death, counted by date."""

from collections.abc import Mapping

import pandas as pd

from abm.tables.choices import FLOWS, Choices
from abm.tables.groups import row_answers, told_apart_by
from abm.tables.layouts import Counts, is_wide, locator, subject_of_file
from abm.tables.numbers import is_number
from abm.tables.questions import answer, as_options, choose_one, column_answers, listed
from abm.tables.table import Table
from abm.tables.times import choose_date_column, dated_columns, dates_in
from abm.tables.vocabulary import DATE, OF_A_COUNT, subject_of, words_of
from abm.translation import msg

_OF_A_PERSON = {"age", "edad", "idade", "case", "caso", "patient", "paciente", "sex", "sexo"}
_OF_A_CODE = {"id", "cod", "code", "codigo", "cve", "folio", "uuid"}
_NO_CASE = {"discarded", "descartado", "descartada"}
_CODES = frozenset("0129")
_OUTCOMES = ("deaths", "recovered")


def is_line_list(table: Table, choices: Choices) -> bool:
    """Whether each row is one case. A table by place has instead a figure for each place on each date."""
    if table.unread or is_wide(table):  # Columns are passed over only in a large list.
        return bool(table.unread)
    if choices.series:
        return all(
            table.has(own) and _may_hold_dates(table, table.column(own)) for own in choices.series.values()
        )
    dated = [table.column(choices.times["date"])] if "date" in choices.times else dated_columns(table)
    if not dated or choices.times.keys() - {"date"} or not table.holds_dates(dated[0]):
        return False
    fullest = max(dated, key=lambda own: table.cells[own].isin(table.values(own)).sum())
    if len(table.values(fullest)) > 0.9 * len(table.cells):
        return False
    numeric = [own for own in table.cells if not table.holds_dates(own) and table.mostly(own, is_number)]
    # A list of cases may have a column of ones, or codes for yes and no.
    counts = [own for own in numeric if subject_of(own) or OF_A_COUNT & set(words_of(own))]
    if any(not set(table.values(own)) <= (_CODES if subject_of(own) else {"1"}) for own in counts):
        return False
    described = [
        own
        for own in numeric
        if (_OF_A_PERSON | _OF_A_CODE) & set(words_of(own)) or table.values(own) == ["1"]
    ]
    if not (unexplained := [own for own in numeric if own not in described]):
        return True
    apart, all_apart = told_apart_by(table, table.cells[fullest], dated_columns(table))
    of_groups = all_apart and any(own not in apart for own in unexplained)
    of_people = any(_OF_A_PERSON & set(words_of(own)) and own not in apart for own in table.cells)
    return not of_groups and (of_people or bool(described))


def needed_columns(sample: Table, choices: Choices) -> list[str]:
    """Of a large table, from its first rows."""
    if not is_line_list(sample, choices):
        return list(sample.cells)
    return [*_named(sample, choices).values(), *_with_discarded(sample)]


def of_line_list(table: Table, choices: Choices) -> Counts:
    """Counts the rows of each date."""
    for column in (own for own in _with_discarded(table) if own not in table.chosen):
        confirmed = [own for own in table.values(column) if subject_of(own) or "confirm" in own.lower()]
        ways = [answer(listed(confirmed), "--where", f"{column}={','.join(confirmed)}")] * bool(confirmed)
        ways.append(answer(msg("All the rows"), "--where", f"{column}=*"))
        problem = msg("by {column!r}, some rows are no cases.", column=column)
        mend = msg("Choose the rows to count: {options}.", options=as_options(ways))
        raise table.question(
            problem, msg("Which rows should be counted?"), ways + row_answers(table, column), mend
        )
    named = _named(table, choices)
    dates = {name: dates_in(table, column) for name, column in named.items()}
    all_died = "new_deaths" in dates and dates["new_deaths"].notna().all()
    if all_died and "new_cases" in named and not (choices.series or choices.times) and len(table.cells) > 9:
        del named["new_cases"], dates["new_cases"]  # They would be only the cases who died.
    if all_died:
        table.notes.append(msg("Each of its {count:,} rows is one death.", count=len(table.cells)))
    else:
        table.notes.append(msg("Each of its {count:,} rows is one case.", count=len(table.cells)))
    if "new_cases" in dates and (undated := dates["new_cases"].isna().sum()):
        table.notes.append(
            msg(
                "{count:,} of them have no date in {column!r}, and are left out.",
                count=undated,
                column=named["new_cases"],
            )
        )
    named = {name: column for name, column in named.items() if dates[name].notna().any() or len(named) == 1}
    frame = (
        pd.DataFrame({column: dates[name].value_counts() for name, column in named.items()})
        .sort_index()
        .fillna(0)
    )
    if "new_cases" in named and len(named) > 1:
        # A list that was cut by date has outcomes after its last case, but new cases are not 0 then.
        last = dates["new_cases"].max()
        if late := int(frame[frame.index > last].sum(axis=None)):
            table.notes.append(
                msg(
                    "{count:,} outcomes come after its last case, on {date}, and are left out. To have them, "
                    "read that series alone.",
                    count=late,
                    date=last,
                )
            )
        frame = frame[:last]
    table.note_unused(named.values())
    name, column = next(iter(named.items()))
    return Counts(frame, named, None, column, locator(table, column, dates[name]), of_a_list=True)


def _with_discarded(table: Table) -> list[str]:
    """The columns that mark some rows as suspects who did not have the disease."""
    return [
        own
        for own in table.cells
        if len(table.values(own)) < 20 and any(_NO_CASE & set(words_of(cell)) for cell in table.values(own))
    ]


def _may_hold_dates(table: Table, column: str) -> bool:
    """In the first rows of a list, nobody may have died yet."""
    return table.holds_dates(column) or (not table.values(column) and bool(DATE & set(words_of(column))))


def _named(table: Table, choices: Choices) -> dict[str, str]:
    """Series → the column of its dates."""
    named = {FLOWS.get(name, name): table.column(own) for name, own in choices.series.items()}
    if wrong := [name for name in named if name not in FLOWS.values()]:
        raise table.error(
            msg(
                "{series} cannot be counted from dates. Choose from: {choices}.",
                series=wrong[0],
                choices=", ".join(FLOWS),
            )
        )
    if "date" in choices.times:
        column = table.column(choices.times["date"])
        named = {FLOWS[_outcome_of(column) or _subject(table, [])]: column} | named
    if choices.only:
        return named
    dated = dated_columns(table)
    dated += [
        own for own in table.cells if own not in dated and _outcome_of(own) and _may_hold_dates(table, own)
    ]
    found = _outcomes(table, [own for own in dated if own not in named.values()], named)
    others = [own for own in dated if not _outcome_of(own) and own not in named.values()]
    if others and "new_cases" not in named and "date" not in choices.times:
        named = {FLOWS[_subject(table, list(found | named))]: choose_date_column(table, others)} | named
    return named | found


def _outcomes(table: Table, dated: list[str], named: Mapping[str, str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for subject in (own for own in _OUTCOMES if FLOWS[own] not in named):
        columns = [own for own in dated if _outcome_of(own) == subject]
        if len(columns) > 1:
            ways = column_answers(FLOWS[subject], columns)
            problem = (
                msg("several columns hold dates of deaths.")
                if subject == "deaths"
                else msg("several columns hold dates of recovery.")
            )
            raise table.question(problem, msg("Which column should be read?"), ways, choose_one(ways))
        if columns:
            found[FLOWS[subject]] = columns[0]
    return found


def _outcome_of(column: str) -> str | None:
    return subject if (subject := subject_of(column)) in _OUTCOMES else None


def _subject(table: Table, taken: list[str]) -> str:
    """What a date that does not say is the date of. In a file that is called deaths, it is of death."""
    words = set(words_of(table.title))
    has_own = "new_deaths" in taken or any(
        subject_of(own) == "deaths" for own in [*table.cells, *table.unread]
    )
    is_of_deaths = subject_of_file(table) == "deaths" and not words & {"cases", "casos"} and not has_own
    if is_of_deaths and (note := msg("By the file's name, each row is a death.")) not in table.notes:
        table.notes.append(note)
    return "deaths" if is_of_deaths else "confirmed"
