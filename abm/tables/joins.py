"""Finds which district each row of a table is about, by code or by name."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from abm.tables.dates import is_date
from abm.tables.numbers import is_missing, is_number
from abm.tables.questions import as_options, column_answers, listed
from abm.tables.selection import key_of
from abm.tables.table import Doubt, Table
from abm.tables.vocabulary import PLACE, word_set, words_of
from abm.translation import joined, msg

# untranslated: words in users' files
CODE = word_set(
    "code codigo cod cut cve clave cvegeo geoid geocode geocodigo fips ubigeo ibge cd pcode zip zipcode "
    "zcta tract"
)
NOWHERE = -1
MOST_NAMED = 60
BLANK = msg("(blank)")
# untranslated: words in users' files
_FILLERS = frozenset(f"{PLACE} el la los las de del o a os as do da dos das the of".split())
_AGREEING = 0.8


class Roster:
    """A city's districts, by their numbers. It has names, codes or both."""

    def __init__(self, names: Sequence[str], codes: Sequence[str] = ()) -> None:
        self.names, self.codes = list(names or codes), list(codes)

    def __len__(self) -> int:
        return len(self.names)

    def numbers(self, cells: Iterable[str]) -> tuple[dict[str, int], list[str]]:
        """The district of each cell that has one, and the cells whose spelling differs from its name's."""
        cells = list(cells)
        found = {cell: self._exact[key] for cell in cells if (key := key_of(cell)) in self._exact}
        taken = set(found.values())  # Beside La Florida, Florida is another place.
        near = {cell: self._loose.get(_loose_key(cell)) for cell in cells if cell not in found}
        times = Counter(near.values())
        loose = {
            cell: own
            for cell, own in near.items()
            if own is not None and own not in taken and times[own] == 1
        }
        return found | loose, list(loose)

    @cached_property
    def _exact(self) -> dict[str, int]:
        return _unique(map(key_of, self.codes)) | _unique(map(key_of, self.names))

    @cached_property
    def _loose(self) -> dict[str, int]:
        return _unique(map(_loose_key, self.names))


class Join(NamedTuple):
    """Each row's district or `NOWHERE`, the columns that said so, and what each row calls its place."""

    district: pd.Series
    used: list[str]
    label: pd.Series


def is_code(header: str) -> bool:
    """Whether a header says that its column has codes. A bare `id` is often only the row's number."""
    words = set(words_of(header))
    return bool(words & CODE) or ("id" in words and bool(words & set(PLACE.split())))


def join(
    table: Table,
    roster: Roster,
    given: str | None = None,
    role: str = "key",
    among: Iterable[str] | None = None,
) -> Join | None:
    """By the column that is `given`, or else by the best `among` some. None if none names a district."""
    columns = [table.column(given)] if given else list(table.cells if among is None else among)
    read = {
        own: roster.numbers(table.cells[own].unique()) for own in columns if not table.mostly(own, is_date)
    }
    rows = {
        own: table.cells[own].astype(object).map(found).fillna(NOWHERE).astype(int)
        for own, (found, _) in read.items()
        if found
    }
    score = {own: len(set(read[own][0].values())) for own in rows}
    words = [own for own in rows if given or not table.mostly(own, is_number)]
    name = max(words, key=score.__getitem__, default=None)
    numeric = sorted(
        (own for own in rows if own not in words), key=lambda own: (-score[own], not is_code(own))
    )
    code = next((own for own in numeric if name and _agree(rows[own], rows[name], is_code(own))), None)
    if not code and (better := [own for own in numeric if score[own] > 2 * score.get(name or "", 0)]):
        code = _code_alone(table, roster, {own: rows[own] for own in better}, role)
        name = None if code else name
    if code and name and score[code] < score[name] / 2:
        code = None
    if not (used := [own for own in (code, name) if own]):
        return None
    district = rows[used[0]]
    if code and name:
        district = district.mask(table.mapped(code, is_missing, bool), rows[name])
        if (differ := (rows[name] != district) & (rows[name] >= 0) & (district >= 0)).any():
            cells = listed(table.cells[name][differ].unique())
            table.notes.append(
                Doubt(
                    msg(
                        "The code and the name disagree for {districts}. The code is followed.",
                        districts=cells,
                    )
                )
            )
    elif name and (loose := read[name][1]):
        pairs = (
            msg("{written} as {name}", written=own[:18], name=roster.names[read[name][0][own]][:18])
            for own in loose
        )
        table.notes.append(msg("Read despite their spelling: {names}.", names=listed(pairs, MOST_NAMED)))
    return Join(district, used, table.cells[used[-1]].astype(object))


def require_join(
    table: Table,
    roster: Roster,
    given: str | None = None,
    role: str = "key",
    among: Iterable[str] | None = None,
) -> Join:
    """Like `join`, but a table that names no district is refused."""
    if len(roster) and (found := join(table, roster, given, role, among)):
        return found
    if not len(roster):
        raise table.error(
            msg("the city's districts have no names or codes to find in it. Give --districts or --map.")
        )
    known = listed(roster.names, 3)
    if roster.codes:
        known = msg("{names} (codes {codes})", names=known, codes=listed(roster.codes, 3))
    columns = [table.column(given)] if given else list(table.cells if among is None else among)
    samples = joined("; ", (f"{own[:40]}: " + listed(table.values(own)[:2]) for own in columns[:12]))
    raise table.error(
        msg(
            "no column has the names or codes of the districts, such as {examples}. It has {samples}. Check "
            "that it is of this city. If the table of districts has these values too, name their column "
            "there with --column code=HEADER.",
            examples=known,
            samples=samples,
        )
    )


def note_join(table: Table, found: Join, roster: Roster, is_map: bool = False) -> None:
    """Say how it was joined, and which of its rows are of no district."""
    matched = found.district[found.district >= 0].nunique()
    table.notes.append(
        msg(
            "{found:,} of the {districts:,} districts are found in it, by {columns}.",
            found=matched,
            districts=len(roster),
            columns=listed(found.used),
        )
    )
    if others := listed((own or BLANK for own in found.label[found.district < 0].unique()), MOST_NAMED):
        if is_map:
            table.notes.append(
                msg("Left out, as outlines of no district of the city: {names}.", names=others)
            )
        else:
            table.notes.append(msg("Left out, as rows of no district of the city: {names}.", names=others))


def lacking(found: Join, roster: Roster) -> list[int]:
    """The districts that have no row."""
    return sorted(set(range(len(roster))) - set(found.district))


def _agree(code: pd.Series, name: pd.Series, called_code: bool) -> bool:
    both = (code >= 0) & (name >= 0)
    enough = name[both].nunique() >= (1 if called_code else min(3, name[name >= 0].nunique()))
    return bool(enough and (code == name)[both].mean() >= (_AGREEING if called_code else 1))


def _code_alone(table: Table, roster: Roster, rows: dict[str, pd.Series], role: str) -> str | None:
    """Small numbers match by chance, so then only a header that speaks of codes is believed."""
    digits = [len(key_of(own)) for own in roster.codes or roster.names]
    distinctive = 10 ** (min(digits) - 1) > 3 * len(roster)
    enough = [
        own
        for own in rows
        if rows[own][rows[own] >= 0].nunique() >= min(len(roster), len(table.values(own))) / 2
    ]
    likely = [own for own in rows if is_code(own) or (distinctive and own in enough)]
    same = [own for own in likely if rows[own].equals(rows[likely[0]])]
    if likely and (distinctive or same == likely):
        return likely[0]
    if asked := likely or [
        own for own in enough if "id" in "".join(words_of(own)) or table.cells[own].is_unique
    ]:
        ways = column_answers(role, asked)
        problem = msg(
            "the numbers of {columns} match the districts' codes, but perhaps by chance.",
            columns=listed(asked),
        )
        mend = msg("If a column has the codes, say so: {options}.", options=as_options(ways[:6]))
        raise table.question(problem, msg("Which column has the codes, if any does?"), ways, mend)
    return None


def _unique(keys: Iterable[str]) -> dict[str, int]:
    keys = list(keys)
    times = Counter(keys)
    return {key: at for at, key in enumerate(keys) if key and times[key] == 1}


def _loose_key(name: str) -> str:
    """Without articles, words such as "comuna", and a number in front."""
    words = [own for own in words_of(re.sub(r"^\d+\W+(?=[^\W\d])", "", name)) if own not in _FILLERS]
    return "".join(own.lstrip("0") or "0" for own in words) if not is_number(name) else ""
