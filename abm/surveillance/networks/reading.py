"""A user's list of ties, and of the people at their ends."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

import networkx as nx
import pandas as pd

from abm.errors import InputError
from abm.surveillance.networks.simulated import MOST_TIES
from abm.surveillance.sources import name_of, records_from
from abm.tables.numbers import is_number
from abm.tables.questions import listed
from abm.tables.records import Records
from abm.tables.table import Table, TableSource
from abm.tables.vocabulary import folded, words_of
from abm.translation import in_words, msg, nmsg

_OF_PEOPLE = ("id", "infected")
# untranslated: words that a header may hold, in any language
_OF_A_HEADER = (
    "id name nombre nome person persona pessoa node nodo case caso contact contacto contato ego alter"
)


def read_network(
    edges: TableSource, people: TableSource | None = None, *, directed: bool = False, **options: Any
) -> nx.Graph:
    """The graph of a table with a row for each tie or meeting. Rows of one pair are one tie.

    Args:
        edges: Its columns `source` and `target`, or `i` and `j`, or its only two, name the people.
        people: A row for each person, those with no tie too: `id`, and perhaps who is `infected`. That
            becomes the attribute `undetected`.
        directed: Whether a row says only that the source named the target.
        **options: `columns`, such as `{"infected": "role=patient"}`, and `where`, `sheet` and `decimal`.
    """
    return read_with_notes(edges, people, directed, options)[0]


def read_with_notes(
    edges: Any, people: TableSource | None, directed: bool, options: Mapping[str, Any]
) -> tuple[nx.Graph, str, list[str]]:
    """The graph, its name, and how its tables were understood."""
    if not isinstance(edges, pd.DataFrame) and str(edges).lower().endswith(".graphml"):
        raise InputError(
            msg(
                "{file} is no table. Give a list of ties, or in Python networkx.read_graphml(FILE).",
                file=edges,
            )
        )
    named = dict(options.get("columns") or {})
    of_people = {part: named.pop(part) for part in _OF_PEOPLE if part in named}
    if of_people and people is None:
        raise InputError(
            msg(
                "{column} is a column of the table of people. Give that with --people.",
                column=next(iter(of_people)),
            )
        )
    ties = records_from(edges, ("source", "target"), {**options, "columns": named, "missing": ()})
    spelled: dict[str, str] = {}
    pairs = _pairs(ties, not isinstance(edges, pd.DataFrame), spelled)
    name, graph = name_of(ties), nx.DiGraph() if directed else nx.Graph()
    graph.name = name[:]  # A slice is a plain string. GraphML takes no message.
    notes = ties.table.notes
    if people is not None:
        shared = {key: options[key] for key in ("decimal", "missing") if key in options}
        listing = records_from(people, _OF_PEOPLE, shared | {"columns": of_people})
        graph.add_nodes_from(_people(listing, spelled))
        if strangers := [own for own in pd.unique(pairs.to_numpy().ravel()) if own not in graph]:
            raise listing.table.error(
                msg("it lacks {people}, of the list of ties. Add them.", people=listed(strangers))
            )
        notes += listing.table.notes
    graph.add_edges_from(pairs.itertuples(index=False))
    notes.append(
        msg("The {rows:,} rows make {ties:,} different ties.", rows=len(pairs), ties=graph.number_of_edges())
    )
    return graph, name, notes


def _names(records: Records, header: str, spelled: dict[str, str]) -> pd.Series:
    """007, 7 and 7.0 are one person, and so are Luis and luis. `spelled` keeps the first spelling."""
    cells = records.table.values(header)
    names = {own: spelled.setdefault(re.sub(r"^0*(\d+)(\.0+)?$", r"\1", folded(own)), own) for own in cells}
    return records.table.cells[header].astype(object).map(names)


def _pairs(ties: Records, from_file: bool, spelled: dict[str, str]) -> pd.DataFrame:
    cells = ties.table.cells
    top = list(cells)
    bare = len(ties.found) < 2 and (len(top) == 2 or top[:2] == ["1", "2"])
    if bare and len(top) > 2:
        _require_plain_ends(ties.table)
    if bare:
        ties.found = dict(zip(("source", "target"), top, strict=False))
    ends = [ties.require("source"), ties.require("target")]
    of_names = bare and from_file and top[:2] != ["1", "2"] and not ties.table.mostly(top[0], is_number)
    if of_names and not set(_OF_A_HEADER.split()) & set(words_of(re.sub(r"\d", " ", " ".join(top)))):
        ties.table = replace(
            ties.table, cells=pd.concat([pd.DataFrame([top], [0], top), cells.astype(object)])
        )
        ties.table.notes.append(
            msg("The first row, {row}, is taken for a tie and not for a header.", row=listed(top))
        )
    else:
        ties.note_the_columns()
    ties.table.note_unused(ends)
    pairs = pd.DataFrame({own: _names(ties, own, spelled) for own in ends})
    ties.keep(pairs.notna().all(axis=1), msg("lacks one end of its tie"))
    pairs = pairs.dropna()
    ties.keep(two := pairs[ends[0]] != pairs[ends[1]], msg("ties someone to themselves"))
    if len(pairs.drop_duplicates()) > MOST_TIES:
        raise ties.table.error(
            msg("it has more than the limit of {limit:,} ties. Choose some with --where.", limit=MOST_TIES)
        )
    return pairs[two]


def _require_plain_ends(table: Table) -> None:
    """With no header, the first two columns are the people only if no other pair shares as many values."""
    named = [set(table.values(own)) for own in table.cells]
    shared = {
        (a, b): len(named[a] & named[b]) / len(named[a] | named[b])
        for a, b in combinations(range(len(named)), 2)
        if named[a]
    }
    likeliest = sorted(shared, key=lambda own: -shared[own])
    if likeliest[0] != (0, 1) or shared[likeliest[1]] >= shared[0, 1] / 2:
        ways = [f"--column source={a + 1} --column target={b + 1}" for a, b in likeliest[:3]]
        raise table.error(
            msg(
                "it has {columns} columns and no header, and one may be a time or a weight. Say which "
                "two are the people: most likely {likeliest}, or else {others}.",
                columns=len(named),
                likeliest=ways[0],
                others=in_words(ways[1:], alternatives=True),
            )
        )


def _people(listing: Records, spelled: dict[str, str]) -> list[tuple[str, dict[str, bool]]]:
    header = listing.found.setdefault("id", listing.table.cells.columns[0])
    listing.note_the_columns()
    listing.keep(_names(listing, header, spelled).notna(), msg("has no id"))
    names = _names(listing, header, spelled)
    if names.duplicated().any():
        again = listing.table.cells[header][names.duplicated()].iloc[0]
        raise listing.table.error(msg("{cell} comes twice.", cell=listing.table.where(header, again)))
    if "infected" not in listing.found:
        return [(name, {}) for name in names]
    infected = listing.yes_or_no(listing.found["infected"])
    if unknown := int(infected.isna().sum()):
        listing.table.notes.append(
            nmsg(
                "The {count:,} person whose infection is not known is taken to have none.",
                "The {count:,} whose infection is not known are taken to have none.",
                unknown,
            )
        )
    return [(name, {"undetected": own == 1}) for name, own in zip(names, infected.tolist(), strict=True)]
