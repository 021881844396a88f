"""An experiment's folder. `experiment.json` says whose it is, and `result.json` vouches for its tables.

An experiment that is to replace another works in a subfolder, and takes the other's place only when finished.
"""

import hashlib
import json
import shutil
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm.errors import InputError, briefly, later_format
from abm.execution.cells import as_json
from abm.execution.locks import locked
from abm.execution.run_tables import ROWS_AT_ONCE
from abm.kernels.columns import Array
from abm.results.folder import REPORT
from abm.results.replacement import UNFINISHED, NotReplacedError, move_in, require_replaceable
from abm.results.spreadsheets import texts_of, write_csv
from abm.results.storage import (
    Contents,
    Writer,
    json_writer,
    keep_as,
    prepare_folder,
    text_writer,
    write_together,
)
from abm.scenario.files import read_scenario
from abm.scenario.settings import Scenario, flatten
from abm.text import read_text
from abm.translation import msg
from abm.translation.stored import revived
from abm.version import FORMAT

_TABLES = (
    "runs",
    "failures",
    "summary",
    "combinations",
    "credit",
    "pairs",
    "comparison",
    "districts",
    "indices",
    "variance",
    "frontier",
    "policies",
    "parameters",
    "draws",
    "curves",
    "scores",
    "assumptions",
    *("implied", "averted", "rules", "levels"),
    *("forecast", "not_acting", "effect", "earlier_forecasts", "scores_by_horizon", "scored"),
)
MANIFEST, RESULT, DAILY, LOG = "experiment.json", "result.json", "daily.parquet", "runs.log"
WINNERS = "winners"
BEST, ENSEMBLE, ACTING, STARTED_FROM = "best.toml", "ensemble.toml", "acting.toml", "started_from.toml"
_SCENARIOS = (BEST, ENSEMBLE, ACTING, STARTED_FROM)
_OUTPUTS = (RESULT, REPORT, DAILY, *_SCENARIOS, *(f"{name}.csv" for name in _TABLES))
_NO_PART_OF_A_RUN = ("replicates", "name", "description", "baseline_without")


def read_json(path: Path) -> dict[str, Any]:
    """One of an experiment's two JSON files."""
    try:
        content = json.loads(read_text(path, limit_mb=100))
        newer = content["format"] > FORMAT
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise InputError(msg("{path} is damaged ({cause}).", path=path, cause=briefly(error, 80))) from None
    if newer:
        raise later_format(path, content["format"], FORMAT)
    return revived(content)


def stored_format(folder: Path, name: str) -> int | None:
    """That of a scenario whose runs a folder holds, if it holds any."""
    try:
        return int(read_json(folder / MANIFEST)["scenarios"][name]["format"])
    except (InputError, LookupError, TypeError, ValueError):  # `claim` says what is wrong with the folder.
        return None


def stored_terms(folder: Path, kind: str) -> dict[str, Any]:
    """Those of the experiment in a folder, if it holds one of this kind."""
    try:
        manifest = read_json(folder / MANIFEST)
        return dict(manifest["terms"]) if manifest["kind"] == kind else {}
    except (InputError, LookupError, TypeError, ValueError):
        return {}


@contextmanager
def claim(
    folder: Path, kind: str, scenarios: Mapping[str, Scenario], terms: dict[str, Any], overwrite: bool
) -> Iterator[Path]:
    """Hold a folder for an experiment, unless it is in use or holds another. It gives where to work."""
    prepare_folder(folder, (), overwrite, mark=MANIFEST)
    with locked(folder):
        work = _place_to_work(folder, kind, scenarios, terms, overwrite)
        stored = {
            name: json.loads(as_json(own.model_dump(exclude_none=True))) for name, own in scenarios.items()
        }
        if (work / MANIFEST).exists():
            stored = read_json(work / MANIFEST)["scenarios"] | stored
        manifest = {"kind": kind, "terms": terms, "scenarios": stored}
        write_together(work, {MANIFEST: json_writer(manifest)}, keep=False)
        for left_over in work.glob(".writing-*"):
            shutil.rmtree(left_over, ignore_errors=True)
        yield work
        if work != folder and (work / RESULT).exists():
            _replace_with(work, folder)


def _place_to_work(
    folder: Path, kind: str, scenarios: Mapping[str, Scenario], terms: dict[str, Any], overwrite: bool
) -> Path:
    def difference_from(place: Path) -> str:
        return _difference(read_json(place / MANIFEST), kind, scenarios, terms)

    aside = folder / UNFINISHED
    is_begun = (aside / MANIFEST).exists()
    if overwrite:
        prepare_folder(folder, _files_in(folder), overwrite)
        for place in (folder, aside):
            require_replaceable(place, _files_in(place))
        for name in _files_in(aside):
            (aside / name).unlink()
        work = aside if _files_in(folder) else folder
        work.mkdir(exist_ok=True)
        return work
    if is_begun and not difference_from(aside):
        work = aside
    elif (folder / MANIFEST).exists():
        if difference := difference_from(folder):
            raise InputError(
                msg(
                    "{folder} holds another experiment: {difference}. Choose another folder, or replace it "
                    "with --overwrite (in Python, overwrite=True).",
                    folder=folder,
                    difference=difference,
                )
            )
        _refuse_if_edited(folder)
        work = folder
    else:
        prepare_folder(folder, _files_in(folder), overwrite)
        work = folder
    require_replaceable(folder, _files_in(folder))
    if is_begun and work == folder:  # Else going on with it later would replace these runs, unasked.
        spare = keep_as(aside, folder.resolve(), folder / "new")
        warnings.warn(
            msg("The unfinished experiment that was to replace this one is now in {folder}", folder=spare),
            stacklevel=1,
        )
    return work


def _replace_with(work: Path, folder: Path) -> None:
    try:
        move_in(work, folder, _files_in(work)[::-1], replacing=_files_in(folder))
    except NotReplacedError as error:
        kept = error.keeping(work)
        kept.add_note(msg("To put it in place, start it again without overwrite. No run is repeated."))
        raise kept from error.__cause__
    for emptied in (work / WINNERS, work):
        with suppress(OSError):
            emptied.rmdir()


def _files_in(folder: Path) -> list[str]:
    """Those of an experiment, starting with the one that vouches for the rest."""
    return [name for name in (*_OUTPUTS, *_winners_in(folder), LOG, MANIFEST) if (folder / name).exists()]


def _difference(
    earlier: dict[str, Any], kind: str, scenarios: Mapping[str, Scenario], terms: dict[str, Any]
) -> str:
    try:
        if earlier["kind"] != kind:
            return msg("it is from abm {command}", command=earlier["kind"])
        for term, value in terms.items():
            if earlier["terms"].get(term) != value:
                stored = earlier["terms"].get(term)
                if term == "setup" and stored and value:
                    return msg(
                        "its runs were made by another setup, or before that code or its values changed"
                    )
                return msg("its {term} is {value}", term=term, value=stored)
        for name in scenarios.keys() & earlier["scenarios"].keys():
            # It is read again, so that settings which a later version adds have their defaults.
            old, new = (
                flatten(own.model_dump())
                for own in (read_scenario(earlier["scenarios"][name]), scenarios[name])
            )
            for key in {**old, **new}:
                matters = key not in (*_NO_PART_OF_A_RUN, *terms.get("varied", ()))
                if matters and as_json(old.get(key)) != as_json(new.get(key)):
                    return msg("its {key} is {value}", key=key, value=as_json(old.get(key))[:60])
    except (LookupError, TypeError, AttributeError):
        return msg("its {file} is damaged", file=MANIFEST)
    return ""


def _digest(text: str) -> str:
    return hashlib.sha256("\n".join(text.splitlines()).encode(errors="replace")).hexdigest()[:16]


def _refuse_if_edited(folder: Path) -> None:
    """Going on writes the folder's scenarios anew, and users build on them."""
    try:
        digests = dict(read_json(folder / RESULT)["scenarios"])
    except (InputError, LookupError, TypeError, ValueError):  # Unfinished or damaged, which going on mends.
        return
    for name in digests.keys() & {*_SCENARIOS, *_winners_in(folder)}:
        path = folder / name
        if path.exists() and _digest(read_text(path, limit_mb=100)) != digests[name]:
            raise InputError(
                msg("{path} was edited, and going on would replace it. Rename it to keep it.", path=path)
            )


def _winners_in(folder: Path) -> list[str]:
    return [f"{WINNERS}/{path.name}" for path in folder.glob(f"{WINNERS}/policy-*.toml")]


def write_experiment(
    folder: Path,
    about: dict[str, Any],
    tables: Mapping[str, pd.DataFrame],
    daily: Iterator[dict[str, Any]],
    texts: Mapping[str, str],
) -> None:
    """Write all but the report. `daily` gives the runs' columns, and `texts` more files by name."""
    files: dict[str, Writer] = {f"{name}.csv": partial(write_csv, table) for name, table in tables.items()}
    files |= {name: text_writer(text) for name, text in texts.items()}
    files[DAILY] = partial(_write_daily, daily)
    shapes = {name: {"rows": len(table), "texts": texts_of(table)} for name, table in tables.items()}
    digests = {name: _digest(text) for name, text in texts.items()}
    files[RESULT] = json_writer({**about, "tables": shapes, "scenarios": digests})
    write_together(folder, files, replacing=(*_OUTPUTS, *_winners_in(folder)), keep=False)


def write_failures(folder: Path, failures: pd.DataFrame) -> None:
    """For an experiment that they left unfinished."""
    write_together(
        folder, {"failures.csv": partial(write_csv, failures)}, replacing=(RESULT, REPORT), keep=False
    )


def experiment_contents(source: Path, folder: Path, overwrite: bool) -> Contents:
    """A copy of all but the report, so that it can be continued there too, unless the folder is refused."""
    if folder.exists() and folder.samefile(source):
        return Contents({}, ())
    prepare_folder(folder, (MANIFEST, LOG, *_OUTPUTS), overwrite, mark=MANIFEST)
    names = [name for name in _files_in(source)[::-1] if name != REPORT]
    files: dict[str, Writer] = {name: partial(shutil.copyfile, source / name) for name in names}
    return Contents(files, _files_in(folder))


def _write_daily(runs: Iterator[dict[str, Any]], path: Path) -> None:
    """A few runs at a time. The first must have every column that any has."""
    import pyarrow
    import pyarrow.parquet

    first = next(runs)
    # A count that an old run lacks has no values to show its type.
    fields = pyarrow.table(first).schema
    schema = pyarrow.schema([own.with_type(pyarrow.int64()) if own.type == "null" else own for own in fields])
    # Dictionaries and statistics of the figures would take much of the time, and hardly shrink the file.
    labels = schema.names[: schema.names.index("date") + 1]
    with pyarrow.parquet.ParquetWriter(
        path, schema, compression="zstd", use_dictionary=labels, write_statistics=labels
    ) as writer:
        for group in _row_groups(chain([first], runs)):
            writer.write_table(pyarrow.table({name: _joined(group, name) for name in first}).cast(schema))


def _row_groups(runs: Iterable[dict[str, Any]]) -> Iterator[list[dict[str, Any]]]:
    group, rows = [], 0
    for own in runs:
        group.append(own)
        if (rows := rows + len(own["day"])) > ROWS_AT_ONCE // 2:
            yield group
            group, rows = [], 0
    if group:
        yield group


def _joined(runs: Iterable[dict[str, Any]], name: str) -> Array:
    return np.concatenate(
        [run[name] if name in run else np.zeros(len(run["day"]), dtype=np.int64) for run in runs]
    )
