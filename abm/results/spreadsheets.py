"""Writing and reading tables that hold users' text."""

from pathlib import Path

import pandas as pd

_FORMULA = r"(?=[-=+@\t\r'])"


def texts_of(table: pd.DataFrame) -> list[str]:
    """The columns that are no numbers."""
    return [name for name, column in table.items() if not pd.api.types.is_numeric_dtype(column)]


def kept_from_formulas(texts: pd.Series) -> pd.Series:
    """A quote in front keeps a spreadsheet from taking a user's text for a formula."""
    return texts.astype(object).fillna("").astype(str).str.replace(f"^{_FORMULA}", "'", regex=True)


def as_text_again(cells: pd.Series) -> pd.Series:
    """The reverse of `kept_from_formulas`."""
    return cells.fillna("").astype(str).str.replace(f"^'{_FORMULA}", "", regex=True)


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """With its texts `kept_from_formulas`."""
    safe = {name: kept_from_formulas(table[name]) for name in texts_of(table)}
    table.assign(**safe).to_csv(path, index=False, lineterminator="\n", encoding="utf-8")


def read_csv(path: Path, texts: list[str]) -> pd.DataFrame:
    """The reverse of `write_csv`, given the table's `texts_of`."""
    table = pd.read_csv(path, dtype=dict.fromkeys(texts, str), keep_default_na=False, na_values=[""])
    return table.assign(**{name: as_text_again(table[name]) for name in texts})
