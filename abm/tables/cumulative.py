"""Tells which series a column of counts is, and whether its counts are new or cumulative."""

import pandas as pd

from abm.errors import InputError
from abm.tables.choices import FLOWS, TOTAL_OF
from abm.tables.questions import answer, as_options, choose_one, column_answers, say_which
from abm.tables.table import Table
from abm.tables.vocabulary import meaning_of, says_cumulative, words_of
from abm.translation import msg, nmsg

_RISES_THAT_TELL = 14
_DROP_THAT_TELLS = 0.35
_NEW = {"new", "nuevos", "nuevas", "novos"}
_WEEKLY = {"weekly", "semanales", "semanais"}


def as_series(
    frame: pd.DataFrame, named: dict[str, str], counts: str | None, counted: bool, table: Table
) -> pd.DataFrame:
    """The columns as they are, under the names of the series that they are. `counted` ones are new."""
    given: dict[str, str] = {}
    wanted = [(column, TOTAL_OF.get(name, name), name) for name, column in named.items()]
    meanings = {own: meaning for own in frame if own not in named.values() and (meaning := meaning_of(own))}
    # Those whose headers say what they are come first, and settle what the others are.
    for column in sorted(meanings, key=lambda own: meanings[own].cumulative is None):
        wanted.append((column, meanings[column].subject, ""))
    for column, subject, asked in wanted:
        values, name = frame[column].dropna(), subject
        if values.empty:
            raise table.error(msg("{column!r} has no values.", column=column))
        if subject in FLOWS:
            said = False if counted else says_cumulative(column)
            if said is None and not asked and (subject in given) != (FLOWS[subject] in given):
                said = FLOWS[subject] in given
            name = subject if _is_cumulative(values, said, asked, counts, table) else FLOWS[subject]
        if name in given and not frame[given[name]].equals(frame[column]):
            ways = column_answers(name, (given[name], column))
            problem = msg(
                "{one!r} and {other!r} both look like {series}.", one=given[name], other=column, series=name
            )
            mend = msg("Choose: {options}.", options=as_options(ways))
            raise table.question(problem, msg("Which column should be read?"), ways, mend)
        if name not in TOTAL_OF and values.min() < 0:
            raise table.error(
                msg(
                    "{column!r} is {value:g} on {date}, but {series} cannot be negative.",
                    column=column,
                    value=values.min(),
                    date=values.idxmin(),
                    series=name,
                )
            )
        if name in TOTAL_OF and not asked and _WEEKLY & set(words_of(column)) and _is_daily(values):
            raise _weekly_by_day(table, column, name)
        if (values % 1).any():
            table.notes.append(
                msg(
                    "{column!r} has fractions. Check that it is a count, and no rate or average.",
                    column=column,
                )
            )
        given.setdefault(name, column)
        falls = (values < 0).sum() if name in TOTAL_OF else (values.diff() < 0).sum() * (name in FLOWS)
        table.notes.append(_note_of(column, name, falls))
    for total, flow in FLOWS.items():
        if total in given and flow in given and not named:
            _require_agreement(table, {own: frame[given[own]] for own in (flow, total)})
    return pd.DataFrame({name: frame[column] for name, column in given.items()})


def _note_of(column: str, name: str, falls: int) -> str:
    series = msg("{series}, cumulative", series=name) if name in FLOWS else name
    if not falls:
        return msg("{column!r} is {series}.", column=column, series=series)
    return nmsg(
        "{column!r} is {series}, with {count} negative correction kept.",
        "{column!r} is {series}, with {count} negative corrections kept.",
        falls,
        column=column,
        series=series,
    )


def _weekly_by_day(table: Table, column: str, name: str) -> InputError:
    daily = answer(msg("Each row counts one day"), "--column", f"{name}={column}")
    problem = msg(
        "{column!r} seems to sum a week, but it has a row each day. Keep one row of each week.", column=column
    )
    mend = msg("If it does count a day: {option}.", option=daily.as_typed)
    return table.question(problem, msg("Or does each row count one day?"), [daily], mend)


def _is_daily(values: pd.Series) -> bool:
    return isinstance(values.index, pd.DatetimeIndex) and values.index.diff().min() == pd.Timedelta(days=1)


def _require_agreement(table: Table, pair: dict[str, pd.Series]) -> None:
    """Beside the epidemic's new deaths, a total may be of all causes."""
    new, total = pair.values()
    steps = pd.Series(new.index, new.index).diff()
    both = pd.concat([new, total.diff()], axis=1)[steps == steps.min()].dropna().sum()
    if both.max() > 50 and both.min() < both.max() / 2:
        ways = [answer(own.name, "--series", f"{name}={own.name}") for name, own in pair.items()]
        problem = msg("{total!r} is not the running sum of {new!r}.", total=total.name, new=new.name)
        raise table.question(problem, msg("Which column should be read?"), ways, choose_one(ways))


def _is_cumulative(
    values: pd.Series, said: bool | None, asked: str, counts: str | None, table: Table
) -> bool:
    """`said` is what the header says, and `asked` the series that the user wants of it."""
    rises, falls = ((sign * values.diff() > 0).sum() for sign in (1, -1))
    # How far it ever drops below its highest so far, as a share of the highest of all.
    drop = (values.cummax() - values).max() / max(values.max(), 1e-9)
    climbs = falls <= max(1, rises / 10) and rises >= 3 * falls and values.iloc[-1] >= 0.8 * values.max()
    # A total with errors of measurement falls often, but never far.
    slight = (values >= (1 - _DROP_THAT_TELLS) * values.cummax()).all() and falls <= rises / 1.5
    if said is False or (
        said and (climbs or slight or (drop < _DROP_THAT_TELLS and falls <= max(1, rises / 4)))
    ):
        return said
    if counts:
        return counts == "cumulative"
    words = words_of(str(values.name))
    called_new = not _NEW.isdisjoint(words_of(table.title))  # A new count may well rise every day.
    if climbs and rises >= _RISES_THAT_TELL and not called_new:
        return True
    if said is None and (asked in TOTAL_OF or (not climbs and drop >= _DROP_THAT_TELLS)):
        return False
    if (
        climbs
        and not called_new
        and (asked or not {"cases", "casos", "infections", "contagios"} & set(words))
    ):
        return True
    if words == [asked] and drop < _DROP_THAT_TELLS:
        return True
    ways = [
        answer(msg("New: each row counts only its own day or week"), "--counts", "new"),
        answer(msg("Cumulative: each row is the total so far"), "--counts", "cumulative"),
    ]
    problem = msg(
        "{column!r} rises {rises} times and falls {falls}, so it may hold new or cumulative counts.",
        column=values.name,
        rises=rises,
        falls=falls,
    )
    raise table.question(problem, msg("Which are they?"), ways, say_which(ways))
