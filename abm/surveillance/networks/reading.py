"""A user's list of ties, and of the people at their ends."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import networkx as nx
import pandas as pd

from abm.errors import InputError
from abm.surveillance.networks.simulated import MOST_TIES
from abm.surveillance.sources import name_of, records_from
from abm.tables.records import Records
from abm.tables.table import TableSource, listed

_OF_PEOPLE = ("id", "infected")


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
) -> tuple[nx.Graph, list[str]]:
    """The graph, and how its tables were understood."""
    if not isinstance(edges, pd.DataFrame) and str(edges).lower().endswith(".graphml"):
        raise InputError(
            f"{edges} is no table. Give a list of ties, or in Python networkx.read_graphml(FILE)."
        )
    named = dict(options.get("columns") or {})
    of_people = {part: named.pop(part) for part in _OF_PEOPLE if part in named}
    if of_people and people is None:
        raise InputError(
            f"{next(iter(of_people))} is a column of the table of people. Give that with --people."
        )
    ties = records_from(edges, ("source", "target"), {**options, "columns": named})
    pairs = _pairs(ties, from_file=not isinstance(edges, pd.DataFrame))
    graph = nx.DiGraph(name=name_of(ties)) if directed else nx.Graph(name=name_of(ties))
    notes = ties.table.notes
    if people is not None:
        listing = records_from(people, _OF_PEOPLE, {"columns": of_people, "decimal": options.get("decimal")})
        graph.add_nodes_from(_people(listing))
        if strangers := [own for own in pd.unique(pairs.to_numpy().ravel()) if own not in graph]:
            raise listing.table.error(f"it lacks {listed(strangers)}, of the list of ties. Add them.")
        notes += listing.table.notes
    graph.add_edges_from(pairs.itertuples(index=False))
    notes.append(f"The {len(pairs):,} rows make {graph.number_of_edges():,} different ties.")
    return graph, notes


def _pairs(ties: Records, from_file: bool) -> pd.DataFrame:
    cells = ties.table.cells
    if len(ties.found) < 2 and (cells.shape[1] == 2 or list(cells)[:2] == ["1", "2"]):
        ties.found = dict(zip(("source", "target"), cells, strict=False))
        if from_file and list(cells)[:2] != ["1", "2"] and cells.isin(list(cells)).to_numpy().any():
            top = pd.DataFrame([list(cells)], [0], list(cells))  # The header is a tie, of names.
            ties.table = replace(ties.table, cells=pd.concat([top, cells.astype(object)]))
            ties.table.notes.append("The table has no header.")
    ends = [ties.require("source"), ties.require("target")]
    if "The table has no header." not in ties.table.notes:
        ties.note_the_columns()
    ties.keep((ties.table.cells[ends] != "").all(axis=1), "lacks one end of its tie")
    pairs = ties.table.cells[ends].astype(object)
    ties.keep(pairs[ends[0]] != pairs[ends[1]], "ties someone to themselves")
    pairs = pairs.loc[ties.table.cells.index]
    if len(pairs.drop_duplicates()) > MOST_TIES:
        raise ties.table.error(f"it has more than the limit of {MOST_TIES:,} ties. Choose some with --where.")
    return pairs


def _people(listing: Records) -> list[tuple[str, dict[str, bool]]]:
    header = listing.found.setdefault("id", listing.table.cells.columns[0])
    listing.note_the_columns()
    listing.keep(listing.table.cells[header] != "", "has no id")
    names = listing.table.cells[header]
    if names.duplicated().any():
        raise listing.table.error(
            f"{listing.table.where(header, names[names.duplicated()].iloc[0])} comes twice."
        )
    if "infected" not in listing.found:
        return [(name, {}) for name in names]
    infected = listing.yes_or_no(listing.found["infected"])
    if unknown := int(infected.isna().sum()):
        listing.table.notes.append(f"The {unknown:,} whose infection is not known are taken to have none.")
    return [(name, {"undetected": own == 1}) for name, own in zip(names, infected.tolist(), strict=True)]
