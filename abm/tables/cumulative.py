"""Tells which series a column of counts is, and whether its counts are new or cumulative."""

import pandas as pd

from abm.tables.choices import FLOWS, TOTAL_OF
from abm.tables.questions import either, typed
from abm.tables.table import Table
from abm.tables.vocabulary import meaning_of, says_cumulative, words_of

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
            raise table.error(f"{column!r} has no values.")
        if subject in FLOWS:
            said = False if counted else says_cumulative(column)
            if said is None and not asked and (subject in given) != (FLOWS[subject] in given):
                said = FLOWS[subject] in given
            name = subject if _is_cumulative(values, said, asked, counts, table) else FLOWS[subject]
        if name in given and not frame[given[name]].equals(frame[column]):
            ways = either(typed("--column", f"{name}={own}") for own in (given[name], column))
            raise table.error(f"{given[name]!r} and {column!r} both look like {name}. Choose: {ways}.")
        if name not in TOTAL_OF and values.min() < 0:
            raise table.error(
                f"{column!r} is {values.min():g} on {str(values.idxmin())[:10]}, but {name} cannot be "
                "negative."
            )
        if name in TOTAL_OF and not asked and _WEEKLY & set(words_of(column)) and _is_daily(values):
            raise table.error(
                f"{column!r} seems to sum a week, but it has a row each day. Keep one row of each week. If "
                f"it does count a day: {typed('--column', f'{name}={column}')}."
            )
        if (values % 1).any():
            table.notes.append(f"{column!r} has fractions. Check that it is a count, and no rate or average.")
        given.setdefault(name, column)
        falls = (values < 0).sum() if name in TOTAL_OF else (values.diff() < 0).sum() * (name in FLOWS)
        kind = ", cumulative" * (name in FLOWS) + f", with {falls} negative correction(s) kept" * bool(falls)
        table.notes.append(f"{column!r} is {name}{kind}.")
    for total, flow in FLOWS.items():
        if total in given and flow in given and not named:
            _require_agreement(table, {own: frame[given[own]] for own in (flow, total)})
    return pd.DataFrame({name: frame[column] for name, column in given.items()})


def _is_daily(values: pd.Series) -> bool:
    return isinstance(values.index, pd.DatetimeIndex) and values.index.diff().min() == pd.Timedelta(days=1)


def _require_agreement(table: Table, pair: dict[str, pd.Series]) -> None:
    """Beside the epidemic's new deaths, a total may be of all causes."""
    new, total = pair.values()
    steps = pd.Series(new.index, new.index).diff()
    both = pd.concat([new, total.diff()], axis=1)[steps == steps.min()].dropna().sum()
    if both.max() > 50 and both.min() < both.max() / 2:
        ways = either(typed("--series", f"{name}={own.name}") for name, own in pair.items())
        raise table.error(f"{total.name!r} is not the running sum of {new.name!r}. Choose one: {ways}.")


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
    raise table.error(
        f"{values.name!r} rises {rises} times and falls {falls}, so it may hold new or cumulative counts. "
        "Say which: --counts new or --counts cumulative."
    )
