"""Which districts a table or a map lists: their people, and perhaps their names and codes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.errors import InputError
from abm.tables import district_traits
from abm.tables.cells import as_text
from abm.tables.census_columns import PEOPLE, about, column_about, of_the_sexes, require_counts
from abm.tables.district_traits import AXES, DEPRIVATION, NO_COLUMN
from abm.tables.groups import (
    broader_answers,
    holds_years,
    row_answers,
    several_values,
    told_apart_by,
    unchosen,
    ways_to_choose,
)
from abm.tables.joins import MOST_NAMED, is_code
from abm.tables.numbers import is_number
from abm.tables.questions import Answer, answer, column_answers, listed, say_which, sentences
from abm.tables.selection import key_of
from abm.tables.table import Doubt, Table
from abm.tables.totals import rows_to_sum
from abm.tables.vocabulary import MEN, PLACE, SEX, WOMEN, is_unknown, speaks_of_total, word_set, words_of
from abm.translation import msg

ROLES = ("name", "code", "key", "population", *district_traits.ROLES)
# untranslated: words in users' files
_OF_A_PART = frozenset(f"{MEN} {WOMEN} mas fem urban urbana rural".split())
_OF_AN_ID = word_set("id fid gid objectid")  # untranslated: words in users' files
# untranslated: words in users' files
_OF_A_SHAPE = _OF_AN_ID | word_set("shape area length leng perimeter perimetro part parte")
_MOSTLY_REPEATED, _MOST_ROWS, _LONGEST_NAME = 0.45, 2000, 100


class Listing(NamedTuple):
    """A table with each row's `district`; the districts' people, names and codes; and the columns `used`."""

    table: Table
    district: pd.Series
    people: np.ndarray
    names: list[str]
    codes: list[str]
    used: list[str]


def has_population(table: Table, roles: Mapping[str, str]) -> bool:
    """Whether the user or a header says so."""
    numeric = [own for own in table.cells if table.mostly(own, is_number)]
    return "population" in roles or bool(about(table, PEOPLE, numeric)) or all(of_the_sexes(table, numeric))


def spare_figures(table: Table) -> list[str]:
    """The columns of numbers that nothing in their headers explains, for a user to give a role."""
    explained = _OF_A_SHAPE | _OF_A_PART | {*PEOPLE.split(), *" ".join(AXES.values()).split()}
    return [
        own
        for own in table.cells
        if table.mostly(own, is_number) and not is_code(own) and not explained & set(words_of(own))
    ]


def list_districts(table: Table, roles: Mapping[str, str], drops_empty: bool) -> Listing:
    """Of a table with a row for each. Those with no people are refused, unless it `drops_empty` ones."""
    table, people = _with_population(table, roles)
    name = _name_column(table, roles)
    table = _inhabited(_only_districts(table, name, people), name, people, drops_empty)
    code = _code_column(table, roles, table.cells.index.to_series(), [people])
    names, codes = ([own[:_LONGEST_NAME] for own in table.cells[one]] if one else [] for one in (name, code))
    district = pd.Series(np.arange(len(table.cells)), table.cells.index)
    used = [own for own in (name, code, people) if own]
    return Listing(table, district, table.numbers(people)[people].to_numpy(), names, codes, used)


def list_shapes(table: Table, roles: Mapping[str, str]) -> Listing:
    """Of a map's attributes. Shapes of one name and code are one district."""
    name, people = _name_column(table, roles), None
    if roles.get("population") != NO_COLUMN:
        if not has_population(table, roles):
            raise _no_population(table)
        table, people = _with_population(table, roles)
    rows = table.cells.index.to_series()
    by_name = table.cells[name].where(table.cells[name] != "", rows) if name else rows
    code = _code_column(table, roles, by_name, [people], finer="name" not in roles and bool(people))
    keys = [own for own in (name, code) if own]
    label = table.cells[keys].agg("\n".join, axis=1) if keys else rows.astype(str)
    label = label.mask(label.str.strip() == "", rows.astype(str))
    if people:
        totals = table.cells.assign(**{people: over_shapes(table, people, label).map(as_text)})
        table = _inhabited(replace(table, cells=totals), name or code, people, True)
    district = pd.Series(pd.factorize(label[table.cells.index])[0], table.cells.index)
    firsts = table.rows(~district.duplicated())
    names, codes = ([own[:_LONGEST_NAME] for own in firsts.cells[one]] if one else [] for one in (name, code))
    if codes and len(twice := {own for own in names if names.count(own) > 1}):
        names = [
            f"{own[:70]} ({one[:25]})" if own in twice else own for own, one in zip(names, codes, strict=True)
        ]
    counted = firsts.numbers(people)[people].to_numpy() if people else np.ones(len(firsts.cells))
    return Listing(table, district, counted, names, codes, [own for own in (*keys, people) if own])


def _no_population(table: Table) -> InputError:
    evenly = answer(msg("None: spread people evenly over the map"), "--column", f"population={NO_COLUMN}")
    problem = msg(
        "it does not say how many people live in each district. It has: {columns}.",
        columns=listed(table.cells, 20) or msg("nothing"),
    )
    mend = msg(
        "Give a table that does with --districts, or name its column with --column population=HEADER. To try "
        "it with people spread evenly: {option}.",
        option=evenly.as_typed,
    )
    ways = [*column_answers("population", _of_whole_numbers(table, spare_figures(table))), evenly]
    return table.question(problem, msg("Which column has the population?"), ways, mend)


def _of_whole_numbers(table: Table, columns: list[str]) -> list[str]:
    return [
        own
        for own in columns
        if not any("." in cell[-3:] and cell[-2:] != ".0" for cell in table.values(own))
    ]


def over_shapes(table: Table, column: str, district: pd.Series) -> pd.Series:
    """A count for each row's whole district. The parts of one may each repeat that, or have their own."""
    counts = table.numbers(column)[column].groupby(district)
    if not district.duplicated().any():
        return counts.transform("first")
    others = [own for own in table.cells if not _OF_A_SHAPE & set(words_of(own))]
    repeated = table.cells[others].groupby(district).nunique().to_numpy().max() == 1
    if repeated:
        fact = msg(
            "Some districts have several shapes. For {column!r}, those are taken to repeat its whole, which "
            "counts once.",
            column=column,
        )
    else:
        fact = msg(
            "Some districts have several shapes. For {column!r}, those are taken to each have their own, "
            "which are added up.",
            column=column,
        )
    ids = [
        own
        for own in table.cells
        if (is_code(own) or _OF_AN_ID & set(words_of(own))) and table.cells[own].is_unique
    ]
    ask = msg("To make each shape a district, which column tells them apart?")
    mend = msg(
        "To make each shape a district, name a column that tells them apart with --column code=HEADER."
    )
    table.notes.append(Doubt.of(fact, ask, column_answers("code", ids), mend))
    return counts.transform("first") if repeated else counts.transform("sum", min_count=1)


def _inhabited(table: Table, name: str | None, people: str, drops_empty: bool) -> Table:
    counts = table.numbers(people)
    require_counts(table, counts.fillna(0))
    if not (empty := ~(counts[people] > 0)).any():
        return table
    cells = table.cells[name or people][empty]
    if drops_empty:
        named = listed(cells.unique(), MOST_NAMED) if name else msg("rows {rows}", rows=listed(cells.index))
        table.notes.append(
            Doubt(msg("Left out, as their population is 0 or blank: {districts}.", districts=named))
        )
        return table.rows(~empty)
    column = name if name and len(cells) == 1 else people
    options = tuple(("--where", f"{column}!={own}") for own in table.cells[column][empty].unique())
    without = Answer(msg("Leave out the districts with no population"), options)
    if counts[people][empty].iloc[0] == 0:
        problem = msg("the district of row {row} has no people.", row=empty.idxmax())
    else:
        problem = msg(
            "the district of row {row} is missing its {column!r}.", row=empty.idxmax(), column=people
        )
    mend = msg("Give a count, or leave it out: {option}.", option=without.as_typed)
    raise table.question(problem, msg("Mend the file, or leave it out?"), [without], mend)


def _code_column(
    table: Table, roles: Mapping[str, str], district: pd.Series, used: list[str | None], finer: bool = False
) -> str | None:
    """One with a value for each district. If it may be `finer`, it can tell apart districts of one name."""
    if "code" in roles:
        return None if roles["code"] == NO_COLUMN else table.column(roles["code"])
    called = [own for own in table.cells if own not in used and (is_code(own) or words_of(own) == ["id"])]
    count, found = district.nunique(), {}
    for column in sorted(called, key=lambda own: not is_code(own)):
        keys = table.mapped(column, key_of)
        if (
            keys.all()
            and keys.nunique() >= count
            and ((finer and is_code(column)) or keys.groupby(district).nunique().max() == 1)
        ):
            found[column] = keys.nunique()
    return min(found, key=found.__getitem__, default=None)


def _with_population(table: Table, roles: Mapping[str, str]) -> tuple[Table, str]:
    """The table, and its column of people. That may be the sum of two, as of men and women."""
    named = roles.get("population", "")
    numeric = [own for own in table.cells if table.mostly(own, is_number)]
    men, women = of_the_sexes(table, numeric)
    if "+" in named and not table.has(named):
        parts = [table.column(own) for own in named.split("+")]
    elif (
        not named
        and len(men) == len(women) == 1
        and not about(table, f"{PEOPLE} total", {*numeric} - {*men, *women})
    ):
        parts = men + women
    else:
        return table, _population_column(table, roles)
    sums = table.numbers(*parts).sum(axis=1, skipna=False).map(as_text)
    return replace(table, cells=table.cells.drop(columns=parts).assign(**{"+".join(parts): sums})), "+".join(
        parts
    )


def _population_column(table: Table, roles: Mapping[str, str]) -> str:
    deprivation = [] if roles.keys() & {"deprivation", "wealth"} else about(table, DEPRIVATION)
    numeric = [own for own in table.cells if own not in deprivation and table.mostly(own, is_number)]
    whole = [own for own in numeric if not _OF_A_PART & set(words_of(own))]
    if people := column_about(table, "population", f"{PEOPLE} total", roles, whole):
        return people
    if len(numeric) == 1 and numeric[0].isdecimal() and len(numeric[0]) == 4:  # It is called by its year.
        return numeric[0]
    ways = column_answers("population", _of_whole_numbers(table, numeric))
    problem = msg("no column is called population. It has: {columns}.", columns=listed(table.cells))
    raise table.question(
        problem, msg("Which column has the population?"), ways, say_which(ways[-4:]) if ways else ""
    )


def _name_column(table: Table, roles: Mapping[str, str]) -> str | None:
    """Of a town's name and its region's, it is the one with the most different values."""
    labels = [own for own in table.labels() if not set(SEX.split()) & set(words_of(own))]
    most = max((len(table.values(own)) for own in labels), default=0)
    finest = [own for own in labels if len(table.values(own)) >= most / 2]
    return column_about(table, "name", PLACE, roles, finest) or max(
        labels, key=lambda own: len(table.values(own)), default=None
    )


def _only_districts(table: Table, name: str | None, people: str) -> Table:
    """Less its totals, and its row for people of no known district."""
    for column in (own for own in table.cells if own != people and holds_years(table, own)):
        if name and len(table.values(column)) > 1 and table.cells[name].duplicated().mean() > 0.3:
            raise several_values(table, column)
    if len(table.cells) > _MOST_ROWS:
        broadest = sorted(
            (own for own in table.labels() if len(table.values(own)) > 1),
            key=lambda own: len(table.values(own)),
        )
        problem = msg("it has over {most:,} rows.", most=_MOST_ROWS)
        mend = (
            msg("Choose one city's, as in {options}.", options=ways_to_choose(table, broadest[0]))
            if broadest
            else msg("Choose one city's.")
        )
        raise table.question(problem, msg("Which rows are your city's?"), broader_answers(table), mend)
    if name and (unknown := table.mapped(name, is_unknown, bool)).any() and not unknown.all():
        table.notes.append(msg("Left out as no district: {names}.", names=listed(table.cells[name][unknown])))
        table = table.rows(~unknown)
    if name:
        table = _with_chosen_rows_added(table, name, people)
        named = table.rows(~table.mapped(name, lambda own: speaks_of_total(own) or not own, bool))
        # A few names may come twice: a region's total often has its capital's.
        if named.cells[name].duplicated().mean() > _MOSTLY_REPEATED:
            raise _repeated(named, name, people)
    table = table.rows(rows_to_sum(table, table.cells[table.labels()], table.numbers(people).to_numpy()))
    return _with_distinct_names(table, name, people) if name else table


def _with_chosen_rows_added(table: Table, name: str, people: str) -> Table:
    """A district may have a row for each age or sex. To choose several of those is to add them."""
    chosen = [own for own in table.chosen if own != name and len(table.values(own)) > 1]
    keys = table.cells[[name, *chosen]].astype(object)
    if not chosen or keys.duplicated().any() or keys[name].duplicated().mean() <= _MOSTLY_REPEATED:
        return table
    by_district = table.numbers(people)[people].set_axis(pd.MultiIndex.from_frame(keys)).unstack(name)
    groups = by_district.index.to_frame(index=False)
    sums = by_district[rows_to_sum(table, groups, by_district.to_numpy())].sum()
    table.notes.append(msg("The people are summed over {columns}.", columns=listed(chosen)))
    firsts = table.cells[~keys[name].duplicated()].drop(columns=chosen)
    return replace(table, cells=firsts.assign(**{people: firsts[name].astype(object).map(sums).map(as_text)}))


def _with_distinct_names(table: Table, name: str, people: str) -> Table:
    """Two regions may each have a Centro. They become Centro (Norte) and Centro (Sur)."""
    names = table.cells[name].astype(object)
    if not (twice := names.duplicated(keep=False) & (names != "")).any():
        return table
    for column in (own for own in table.labels() if own != name and not holds_years(table, own)):
        longer = names.mask(twice, names + " (" + table.cells[column].astype(object) + ")")
        if not longer[twice].duplicated().any():
            table.notes.append(
                msg(
                    "Names that come twice are told apart by {column!r}: {names}.",
                    column=column,
                    names=listed(longer[twice]),
                )
            )
            return replace(table, cells=table.cells.assign(**{name: longer}))
    raise _repeated(table.rows(names != ""), name, people)


def _repeated(table: Table, name: str, people: str) -> InputError:
    names = table.cells[name]
    apart = unchosen(table, told_apart_by(table, names, [name, people])[0], [name])
    problem = msg("{cell} comes twice.", cell=table.where(name, names[names.duplicated()].iloc[0]))
    if codes := [own for own in table.cells if is_code(own) and table.cells[own].is_unique]:
        ways = column_answers("name", codes)
        mend = msg("Name the districts by their codes: {option}.", option=ways[0].as_typed)
        return table.question(problem, msg("Which column of codes should name the districts?"), ways, mend)
    if not apart:
        return table.error(sentences(problem, msg("Give each its own name.")))
    mend = msg("Choose rows, as in {options}.", options=ways_to_choose(table, apart[0]))
    ask = msg("Which value of {column!r} should be read?", column=apart[0])
    return table.question(problem, ask, row_answers(table, apart[0]), mend)
