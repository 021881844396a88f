"""One city from a made-up national list of cases of 2 GB, beside pandas; and how soon too much is refused.

python -m benchmarks.large_tables

It runs on Linux, and needs 3 GB of free disk, in the folder for temporary files.
"""

import gzip
import multiprocessing
import os
import resource
import shutil
import statistics
import tempfile
import time
import zipfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from abm.errors import InputError
from abm.tables.cases import read_cases
from abm.tables.files import MAX_TEXT_GB

LIST_BYTES, ROWS_AT_ONCE, ROUNDS = 2e9, 500_000, 3
CITY, PLACE, ONSET, DEATH = "Municipio 1", "Nombre municipio", "Fecha de síntomas", "Fecha de muerte"


def write_list(path: Path) -> int:
    """Rows of 23 columns in no order, for 1,100 towns, an eighth of them in one. Returns their number."""
    rng, rows = np.random.default_rng(1), 0
    days = pa.array(pd.date_range("2020-03-01", periods=760).strftime("%Y-%m-%d"))
    towns = pa.array([f"Municipio {own}" for own in range(1, 1101)])
    shares = 1 / np.arange(1, len(towns) + 1)

    def one_of(*cells: str) -> pa.Array:
        return pa.array(cells).take(rng.integers(len(cells), size=ROWS_AT_ONCE))

    with path.open("wb") as file:
        while file.tell() < LIST_BYTES:
            town = rng.choice(len(towns), ROWS_AT_ONCE, p=shares / shares.sum())
            onset = rng.integers(700, size=ROWS_AT_ONCE)
            lived = rng.random(ROWS_AT_ONCE) > 0.02
            columns = {
                "ID de caso": rows + np.arange(ROWS_AT_ONCE),
                "Código municipio": 5000 + town,
                PLACE: towns.take(town),
                "Edad": rng.integers(100, size=ROWS_AT_ONCE),
                "Sexo": one_of("F", "M"),
                "Tipo de contagio": one_of("Comunitaria", "Relacionado", "Importado"),
                "Ubicación": one_of("Casa", "Hospital", "Sin información"),
                ONSET: days.take(onset),
                "Fecha de diagnóstico": days.take(onset + 5),
                "Fecha de notificación": days.take(onset + 7),
                DEATH: days.take(pa.array(onset + 20, mask=lived)),
                **{f"Antecedente {own}": one_of("Sí", "No", "No consta") for own in range(12)},
            }
            options = csv.WriteOptions(include_header=not rows, quoting_style="none")
            csv.write_csv(pa.table(columns), file, options)
            rows += ROWS_AT_ONCE
    return rows


def with_abm(path: Path) -> list[list[int]]:
    """The city's cases and deaths on each date that has any."""
    series = read_cases(path, where=f"{PLACE}={CITY}", date_column=ONSET).series
    return [series[own][series[own] > 0].astype(int).tolist() for own in ("new_cases", "new_deaths")]


def with_abm_on_one_core(path: Path) -> list[list[int]]:
    """As pandas uses."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    pa.set_cpu_count(1)
    return with_abm(path)


def with_pandas(path: Path) -> list[list[int]]:
    """The same, from the three columns that it takes."""
    rows = pd.read_csv(path, usecols=[PLACE, ONSET, DEATH])
    rows = rows[rows[PLACE] == CITY]
    last = rows[ONSET].max()
    return [rows[own].value_counts().sort_index().loc[:last].tolist() for own in (ONSET, DEATH)]


def refusal(path: Path) -> str:
    """What is said of a file that is too large."""
    try:
        read_cases(path)
    except InputError as error:
        return str(error).replace(str(path.parent), "")
    raise AssertionError(f"{path} was not refused.")


def _measured(work: Callable[[Path], Any], path: Path) -> tuple[float, float, Any]:
    began = time.perf_counter()
    found = work(path)
    return time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3, found


def measured(work: Callable[[Path], Any], path: Path) -> tuple[float, float, Any]:
    """In a fresh process: its seconds, the whole process's peak memory in MB, and the result."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, work, path).result()


def compare(path: Path, readers: list[Callable[[Path], Any]], rounds: int) -> None:
    """They take turns, and must all give the first one's counts."""
    runs = [[measured(own, path) for own in readers] for _ in range(rounds)]
    assert all(own[2] == runs[0][0][2] for turn in runs for own in turn), "The counts differ."
    print(f"{path.name}: {path.stat().st_size / 1e9:.2f} GB; the city has {sum(runs[0][0][2][0]):,} cases")
    for at, reader in enumerate(readers):
        seconds = statistics.median(turn[at][0] for turn in runs)
        ratio = statistics.median(turn[at][0] / turn[0][0] for turn in runs)
        memory = max(turn[at][1] for turn in runs)
        print(f"  {reader.__name__}: {seconds:.1f} s, {ratio:.2f} of the first, {memory:,.0f} MB", flush=True)


def write_too_large(folder: Path) -> list[Path]:
    """Small archives that would unpack beyond the limits. A plain file is refused by its size alone."""
    text, workbook = folder / "huge.csv.gz", folder / "huge.xlsx"
    header, rows = b"fecha,edad\n", b"2020-03-01,30\n2020-03-02,41\n2020-03-03,52\n" * 500_000
    text.write_bytes(gzip.compress(header) + gzip.compress(rows) * int(1.5e9 * MAX_TEXT_GB / len(rows)))
    with zipfile.ZipFile(workbook, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", rows * 20)
    return [text, workbook]


def main() -> None:
    """Print the times and the memory."""
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "casos.csv"
        print(f"{measured(write_list, path)[2]:,} rows")
        compare(path, [with_pandas, with_abm, with_abm_on_one_core], ROUNDS)
        with path.open("rb") as plain, gzip.open(path.with_suffix(".csv.gz"), "wb", 1) as packed:
            shutil.copyfileobj(plain, packed)
        compare(path.with_suffix(".csv.gz"), [with_pandas, with_abm], 1)
        for own in measured(write_too_large, Path(name))[2]:
            seconds, memory, message = measured(refusal, own)
            print(f"Refused in {seconds:.1f} s and {memory:,.0f} MB: {message}")


if __name__ == "__main__":
    main()
