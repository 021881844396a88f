"""What a study returns, and its folder."""

import json
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from abm.errors import InputError
from abm.results.folder import REPORT
from abm.results.replacement import require_replaceable
from abm.results.spreadsheets import write_csv
from abm.results.storage import Contents, Writer, json_writer, prepare_folder
from abm.text import read_text
from abm.translation import msg

_MARK = "study.json"


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The tables of a surveillance study. Each is an attribute, named as its file is.

    Attributes:
        kind: network, survey, indicators, stay or markers.
        name: Of the scenario or the table.
        facts: What was asked for, and how many were studied.
        notes: How the source was understood.
        warnings: What a reader should know.
        graphs: The `network` that was sampled, and a simulated run's transmission `tree`.
    """

    kind: str
    name: str
    tables: dict[str, pd.DataFrame]
    facts: dict[str, Any]
    notes: list[str]
    warnings: list[str]
    graphs: dict[str, nx.Graph] = field(default_factory=dict)

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in (tables := vars(self).get("tables", ())):
            raise AttributeError(f"This study has no table {name!r}. It has: {', '.join(tables)}.")
        return self.tables[name]

    def __repr__(self) -> str:
        # untranslated: a repr is for programmers
        return f"<Study {self.kind} of {self.name!r}, with the tables {', '.join(self.tables)}>"


def prepare_study_folder(folder: Path, overwrite: bool) -> None:
    """Before the work, refuse a folder that a study could not or may not be written into."""
    prepare_folder(folder, (_MARK, REPORT), overwrite, mark=_MARK)
    require_replaceable(folder, (_MARK, REPORT, *_files_in(folder)))


def study_contents(study: Study, folder: Path, overwrite: bool) -> Contents:
    """All but the report, unless the folder is refused."""
    prepare_folder(folder, (_MARK, REPORT), overwrite, mark=_MARK)
    tables, files = dict(study.tables), dict[str, Writer]()
    for name, graph in study.graphs.items():
        prefix = "" if name == "network" else f"{name}_"
        tables[f"{prefix}edges"] = nx.to_pandas_edgelist(graph)
        tables[f"{prefix}people"] = pd.DataFrame([{"id": key} | own for key, own in graph.nodes(data=True)])
        files[f"{name}.graphml"] = partial(nx.write_graphml, graph)
    files |= {f"{name}.csv": partial(write_csv, table) for name, table in tables.items()}
    about = {key: getattr(study, key) for key in ("kind", "name", "facts", "notes", "warnings")}
    earlier = _files_in(folder)
    # A file such as patients.csv may well be the user's own.
    if foreign := [own for own in files if own not in earlier and (folder / own).exists()]:
        raise InputError(
            msg(
                "{folder} holds a {file} that is from no study. Choose another folder.",
                folder=folder,
                file=foreign[0],
            )
        )
    files[_MARK] = json_writer(about | {"files": list(files)})
    return Contents(files, (_MARK, REPORT, *earlier))


def _files_in(folder: Path) -> list[str]:
    """Those that an earlier study wrote there."""
    try:
        listed = json.loads(read_text(folder / _MARK, limit_mb=10))["files"]
        return [own.name for own in folder.iterdir() if own.name in listed]
    except (ValueError, LookupError, TypeError, RecursionError):
        return []
