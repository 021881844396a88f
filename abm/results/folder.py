"""Run folders. `summary.json` is the first file to go and the last to come, so it vouches for the rest."""

import json
import os
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from abm.errors import InputError, briefly, later_format
from abm.results.replacement import require_replaceable
from abm.results.results import OPTIONAL_TABLES, TABLES, Results
from abm.results.spreadsheets import as_text_again, kept_from_formulas
from abm.results.storage import Contents, Writer, json_writer, prepare_folder, text_writer
from abm.scenario.files import read_scenario, to_toml
from abm.text import read_text
from abm.translation import msg
from abm.translation.stored import revived
from abm.version import FORMAT

REPORT = "report.html"
_SUMMARY, _SCENARIO, _BASELINE = "summary.json", "scenario.toml", "baseline"
_OF_ONE_RUN = (_SUMMARY, _SCENARIO, *(f"{table}.csv" for table in TABLES))
RUN_FILES = (*_OF_ONE_RUN, REPORT, *(f"{_BASELINE}/{name}" for name in _OF_ONE_RUN))

_DATE = "datetime64[s]"
_LONGEST_ROW_BYTES = 100_000
_COLUMN_TYPES = {"int64", "int32", "Int32", "float64", "bool", "category", "object", _DATE}


def prepare_run_folder(folder: Path, overwrite: bool, others: Iterable[str] = ()) -> None:
    """Before the work, refuse a folder that a run with these other files could not or may not go into."""
    names = [*RUN_FILES, *others]
    prepare_folder(folder, names, overwrite, mark=_SUMMARY)
    require_replaceable(folder, names)


def run_contents(results: Results, folder: Path, overwrite: bool) -> Contents:
    """All of a run folder but its report, unless the folder is refused."""
    if results.daily.empty:
        raise InputError(msg("There is nothing to save: no day has been simulated."))
    prepare_folder(folder, RUN_FILES, overwrite, mark=_SUMMARY)
    files = _files_of(results)
    if results.baseline:
        files = {f"{_BASELINE}/{name}": write for name, write in _files_of(results.baseline).items()} | files
    return Contents(files, RUN_FILES)


def _files_of(results: Results) -> dict[str, Writer]:
    files: dict[str, Writer] = {
        f"{name}.csv": partial(_write_table, table, results.district_names)
        for name in TABLES
        if (table := getattr(results, name)) is not None
    }
    # The file must repeat the replicates that were run, which may not be the ones first asked for.
    scenario = results.scenario.model_copy(update={"replicates": int(results.daily["replicate"].max()) + 1})
    files[_SCENARIO] = text_writer(to_toml(scenario))
    files[_SUMMARY] = json_writer(_summary_of(results), allow_nan=False)
    return files


def _write_table(table: pd.DataFrame, names: pd.Series, path: Path) -> None:
    if "deprivation" in table or "name" in table:  # A row is about one district.
        table = table.drop(columns="name", errors="ignore")
        at = list(table).index("district") + 1 if "day" in table else len(table.columns)
        table.insert(at, "name", table["district"].map(kept_from_formulas(names)))
    table.to_csv(path, index=False, lineterminator="\n", encoding="utf-8")


def _summary_of(results: Results) -> dict[str, Any]:
    def by_outcome(table: pd.DataFrame) -> Any:
        return table.astype(object).where(table.notna(), None).to_dict("index")

    return {
        "name": results.scenario.name,
        "population": results.scenario.city.population,
        "days": int(results.daily["day"].max()) + 1,
        "replicates": results.replicates,
        "transmissibility": results.transmissibility,
        "outcomes": by_outcome(results.summary),
        "averted": by_outcome(results.averted) if results.baseline else None,
        "runs": results.outcomes.to_dict("records"),
        "tables": {
            name: _shape_of(table) for name in TABLES if (table := getattr(results, name)) is not None
        },
        "remarks": list(results.remarks),
        "warnings": results.warnings,
    }


def load_results(folder: str | os.PathLike[str]) -> Results:
    """Read a run folder back.

    Raises:
        InputError: If it is no run folder, is damaged, or is from a later format.
    """
    return _load(Path(folder), with_baseline=True)


def _load(folder: Path, with_baseline: bool) -> Results:
    path = folder / _SUMMARY
    if not path.is_file():
        raise InputError(
            msg("{folder} is not a finished run folder: it has no {file}.", folder=folder, file=_SUMMARY)
        )
    text = read_text(path, limit_mb=500)
    try:
        summary = revived(json.loads(text))
        newer = summary["format"] > FORMAT
        if not newer:
            stored = [name for name in TABLES if name not in OPTIONAL_TABLES or name in summary["tables"]]
            shapes = {name: _checked_shape(summary["tables"][name]) for name in stored}
            transmissibility = float(summary["transmissibility"])
            remarks = tuple(map(str, summary["remarks"]))
            has_baseline = with_baseline and summary["averted"] is not None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError) as error:
        raise InputError(
            msg("{path} is damaged, or was not written by abm run ({error!r}).", path=path, error=error)
        ) from None
    if newer:
        raise later_format(folder, summary["format"], FORMAT)
    return Results(
        scenario=read_scenario(folder / _SCENARIO),
        transmissibility=transmissibility,
        remarks=remarks,
        baseline=_load(folder / _BASELINE, with_baseline=False) if has_baseline else None,
        **{name: _read_table(folder / f"{name}.csv", *shape) for name, shape in shapes.items()},
    )


def _shape_of(table: pd.DataFrame) -> dict[str, Any]:
    return {"rows": len(table), "columns": table.dtypes.astype(str).to_dict()}


def _checked_shape(shape: Any) -> tuple[int, dict[str, str]]:
    if unknown := set(shape["columns"].values()) - _COLUMN_TYPES:
        raise ValueError(f"unknown column type {unknown.pop()}")  # untranslated: shown only as a repr
    return int(shape["rows"]), shape["columns"]


def _last_row_is_cut(path: Path, columns: int) -> bool:
    """Its missing cells would pass for empty ones."""
    with path.open("rb") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - _LONGEST_ROW_BYTES, 0))
        return file.read().rstrip().splitlines()[-1].count(b",") < columns - 1


def _read_table(path: Path, rows: int, columns: dict[str, str]) -> pd.DataFrame:
    mend = msg("To make the results again: abm run {folder} --out ANOTHER_FOLDER", folder=path.parent)
    types = {name: "object" if kind == _DATE else kind for name, kind in columns.items()}
    try:
        # Only an empty cell is missing, since a district may be called NA.
        blanks = {"keep_default_na": False, "na_values": [""]} if "name" in types else {}
        table = pd.read_csv(path, dtype=types, usecols=list(types), encoding="utf-8-sig", **blanks)
        if blanks:
            table["name"] = as_text_again(table["name"]).astype(object)
        for name in (name for name, kind in columns.items() if kind == _DATE):
            table[name] = pd.to_datetime(table[name], format="%Y-%m-%d").astype(_DATE)
    except (OSError, ValueError, TypeError, OverflowError) as error:
        raise InputError(
            msg("{path} is missing or was altered ({cause}).", path=path, cause=briefly(error, 80))
            + " "
            + mend
        ) from None
    if len(table) != rows or _last_row_is_cut(path, len(columns)):
        raise InputError(
            msg("{path} was altered: it should have {rows:,} whole rows.", path=path, rows=rows) + " " + mend
        )
    return table[list(columns)]
