"""What a study is of: a user's table, or a simulated run."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from abm.errors import InputError, suggest
from abm.model import CityModel
from abm.results.results import Results
from abm.scenario.files import ScenarioSource, builtin_scenarios
from abm.tables.records import Records, read_records
from abm.tables.table import TableSource
from abm.translation import Message, msg

Source: TypeAlias = TableSource | ScenarioSource | Results | CityModel
_OF_A_TABLE = ("columns", "where", "missing", "totals", "sheet", "decimal", "date_order")


def is_table(source: object) -> bool:
    """Any file but a scenario is one."""
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        named = os.fspath(source) in builtin_scenarios() or path.suffix.lower() == ".toml"
        return not named and not os.path.isdir(path) and (bool(path.suffix) or os.path.exists(path))  # noqa: PTH110, PTH112
    return isinstance(source, pd.DataFrame)


def records_from(source: Any, parts: Sequence[str], options: Mapping[str, Any]) -> Records:
    """A user's table, read with the options that every study takes."""
    if unknown := [name for name in options if name not in _OF_A_TABLE]:
        refusal = msg("{option} is no option for a study of a table.", option=unknown[0])
        raise InputError(refusal + " " + suggest(unknown[0], _OF_A_TABLE))
    return read_records(source, parts, **options)


def name_of(records: Records) -> str:
    """For a title."""
    name = records.table.name
    return name if isinstance(name, Message) else Path(name).name


def one_or_more(values: Any) -> list[Any]:
    """An argument that is one value or several, as a list without repeats."""
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return list(dict.fromkeys(values if several else [values]))
