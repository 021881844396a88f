"""What an experiment returns, and reading it back."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from abm.errors import InputError, briefly, suggest
from abm.execution.store import DAILY, MANIFEST, RESULT, read_json
from abm.results.spreadsheets import read_csv
from abm.translation import msg

_OF_WRONG_CONTENT = (ValueError, LookupError, TypeError, AttributeError, OverflowError)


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
    _was_loaded: bool = False

    @contextmanager
    def as_stored(self) -> Iterator[None]:
        """Around work on its tables. If they were read from files, a fault in them is put down to those."""
        try:
            yield
        except _OF_WRONG_CONTENT as error:
            if not self._was_loaded or isinstance(error, InputError):
                raise
            raise _altered(self.folder, error) from error

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in (names := vars(self).get("tables", ())):
            raise AttributeError(f"This experiment has no table {name!r}. It has: {', '.join(names)}.")
        return self.tables[name]

    def __repr__(self) -> str:
        # untranslated: a repr
        return f"<Experiment {self.kind} of {self.name!r}, with the tables {', '.join(self.tables)}>"

    def daily(self, *columns: str) -> pd.DataFrame:
        """The daily series of every run, or only these columns of them. `run` is the row of `runs`."""
        import pyarrow.parquet

        names = pyarrow.parquet.read_schema(self.folder / DAILY).names
        if unknown := [name for name in columns if name not in names]:
            raise InputError(
                msg("There is no daily column {name!r}.", name=unknown[0]) + " " + suggest(unknown[0], names)
            )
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
        if (folder / MANIFEST).exists():
            raise InputError(msg("{folder} is unfinished. Run its command again.", folder=folder))
        raise InputError(msg("{folder} holds no experiment.", folder=folder))
    result = read_json(folder / RESULT)
    try:
        tables = {}
        for name, shape in result["tables"].items():
            table = tables[name] = read_csv(folder / f"{Path(name).name}.csv", shape["texts"])
            if len(table) != shape["rows"]:
                raise ValueError(msg("{name}.csv should have {rows:,} rows", name=name, rows=shape["rows"]))
        return Experiment(
            result["kind"], result["name"], tables, result["facts"], result["warnings"], folder, None, True
        )
    except (OSError, *_OF_WRONG_CONTENT) as error:
        raise _altered(folder, error) from None


def _altered(folder: Path, error: Exception) -> InputError:
    return InputError(
        msg(
            "{folder} was altered ({cause}). Its command makes the tables again.",
            folder=folder,
            cause=briefly(error, 80),
        )
    )
