"""A part of the report of an experiment or a study."""

from typing import NamedTuple

import pandas as pd


class Section(NamedTuple):
    """A table of text, whose index is its first column; or with none, the report's figure."""

    heading: str
    note: str = ""
    table: pd.DataFrame | None = None
    lead: str = ""
    in_terminal: tuple[str, ...] | None = ()
    """The columns that fit there; None for all."""


def table_of(rows: dict[str, dict[str, str]], heading: str) -> pd.DataFrame:
    """From each row's cells by column."""
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(heading)
