"""What an experiment returns, and reading it back."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from abm.errors import InputError, suggest
from abm.execution.store import DAILY, MANIFEST, RESULT, read_json
from abm.results.spreadsheets import read_csv


@dataclass(frozen=True, eq=False, repr=False)
class Experiment:
    """The tables of a sweep or of another experiment. Each is an attribute, named as its file is.

    Attributes:
        kind: sweep, rules, compare, sensitivity, frontier, calibrate or forecast.
        tables: By name. All have `runs` and `failures`.
        facts: What was asked for, such as the `varied` keys.
        warnings: What a reader should know.
        folder: Where it is stored. With no `out`, that lasts only as long as this object.
    """

    kind: str
    name: str
    tables: dict[str, pd.DataFrame]
    facts: dict[str, Any]
    warnings: list[str]
    folder: Path
    _keeps: object = field(default=None)

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in (names := vars(self).get("tables", ())):
            raise AttributeError(f"This experiment has no table {name!r}. It has: {', '.join(names)}.")
        return self.tables[name]

    def __repr__(self) -> str:
        return f"<Experiment {self.kind} of {self.name!r}, with the tables {', '.join(self.tables)}>"

    def daily(self, *columns: str) -> pd.DataFrame:
        """The daily series of every run, or only these columns of them. `run` is the row of `runs`."""
        import pyarrow.parquet

        names = pyarrow.parquet.read_schema(self.folder / DAILY).names
        if unknown := [name for name in columns if name not in names]:
            raise InputError(f"There is no daily column {unknown[0]!r}. {suggest(unknown[0], names)}")
        keys = names[: names.index("date") + 1]
        return pd.read_parquet(
            self.folder / DAILY, columns=list(dict.fromkeys([*keys, *columns])) if columns else None
        )


def load_experiment(folder: str | os.PathLike[str]) -> Experiment:
    """Read the folder of a sweep or of another experiment back.

    Raises:
        InputError: If it is none, is unfinished or damaged, or is from a later format.
    """
    folder = Path(folder)
    if not (folder / RESULT).is_file():
        state = (
            "is unfinished. Run its command again" if (folder / MANIFEST).exists() else "holds no experiment"
        )
        raise InputError(f"{folder} {state}.")
    result = read_json(folder / RESULT)
    try:
        tables = {}
        for name, shape in result["tables"].items():
            table = tables[name] = read_csv(folder / f"{Path(name).name}.csv", shape["texts"])
            if len(table) != shape["rows"]:
                raise ValueError(f"{name}.csv should have {shape['rows']:,} rows")
        return Experiment(result["kind"], result["name"], tables, result["facts"], result["warnings"], folder)
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"{folder} was altered ({str(error)[:80]}). Its command makes the tables again."
        ) from None
