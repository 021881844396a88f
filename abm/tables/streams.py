"""Reads a large table a piece at a time through Arrow, and keeps only the wanted rows and columns."""

import codecs
import csv
import io
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv
from pyarrow import parquet

from abm.errors import InputError
from abm.tables.cells import as_text, grid_of_rows, trimmed
from abm.tables.files import File, Progress
from abm.text import encoding_of
from abm.translation import msg

MOST_ROWS, MOST_CELLS = 30_000_000, 100_000_000
"""Of what is kept."""
_MOST_DIFFERENT = 10_000_000
_SAMPLE_ROWS = 5000
_LONGEST_LINE = 64_000_000
_LINES_SEARCHED = 200
_MOST_THREADS = 4

Batch = dict[int, pa.Array]
"""The position of a column in the file → its values in some rows."""


class Stream(NamedTuple):
    """A large table.

    Attributes:
        sample: The grid of its first rows.
        batches: Takes the number of the row to begin with, and the positions of the columns to read.
        text: Turns one of its values into a cell.
    """

    sample: pd.DataFrame
    batches: Callable[[int, list[int]], Iterator[Batch]]
    text: Callable[[Any], str]


class Sieve:
    """Lets a row pass if any of some columns has a cell that passes a test. It remembers what it has seen."""

    def __init__(self, columns: Sequence[int], test: Callable[[str], bool]) -> None:
        self.columns, self._test = list(columns), test
        self._known: dict[Any, bool] = {}
        self.seen: dict[str, None] = {}

    def passing(self, batch: Batch, text: Callable[[Any], str]) -> np.ndarray:
        """Whether each row passes."""
        found = []
        for column in self.columns:
            values, codes = _encoded(batch[column])
            if len(self._known) > _MOST_DIFFERENT // 10:
                self._known.clear()
            for value in (own for own in values if own not in self._known):
                self._known[value] = self._test(cell := text(value))
                if len(self.seen) < _SAMPLE_ROWS:
                    self.seen[cell] = None
            found.append(np.array([self._known[own] for own in values], dtype=bool)[codes])
        return np.asarray(np.logical_or.reduce(found))


def gather(
    stream: Stream, first_row: int, columns: list[int], sieves: Sequence[Sieve], name: str
) -> tuple[pd.DataFrame, int]:
    """The grid of the rows that pass every sieve, and the number of rows that there were."""
    cells: dict[int, dict[Any, int]] = {own: {} for own in columns}
    codes: dict[int, list[np.ndarray]] = {own: [np.empty(0, np.int32)] for own in columns}
    numbers, row, count = [np.empty(0, np.int64)], first_row, 0
    for batch in stream.batches(first_row, sorted({*columns, *(at for own in sieves for at in own.columns)})):
        size = len(batch[columns[0]])
        kept = np.flatnonzero(
            np.logical_and.reduce([np.ones(size, bool), *(own.passing(batch, stream.text) for own in sieves)])
        )
        for column in columns:
            values, own = _encoded(batch[column].take(kept) if sieves else batch[column])
            known = cells[column]
            codes[column].append(
                np.array([known.setdefault(value, len(known)) for value in values], np.int32)[own]
            )
        numbers.append(kept + row)
        row, count = row + size, count + len(kept)
        if (
            count > MOST_ROWS
            or count * len(columns) > MOST_CELLS
            or sum(map(len, cells.values())) > _MOST_DIFFERENT
        ):
            raise InputError(
                msg(
                    "{file}: its first {rows:,} rows already hold more than can be kept, which is "
                    "{most_rows:,} rows, {most_cells:,} cells and {most_values:,} different values. Choose "
                    "your city's rows with the option where; abm inspect lists the columns.",
                    file=name,
                    rows=row,
                    most_rows=MOST_ROWS,
                    most_cells=MOST_CELLS,
                    most_values=_MOST_DIFFERENT,
                )
            )
    grid = {}
    for column in columns:
        same, texts = pd.factorize(np.array([stream.text(own) for own in cells.pop(column)], dtype=object))
        grid[column] = pd.Categorical.from_codes(
            same.astype(np.int32)[np.concatenate(codes.pop(column))], texts
        )
    return pd.DataFrame(grid, index=np.concatenate(numbers)), row - first_row


def _encoded(values: pa.Array) -> tuple[list[Any], np.ndarray]:
    """The different values, and each row's position among them."""
    encoded = pc.dictionary_encode(values, null_encoding="encode")
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()


def of_text(
    file: File, start: bytes, head: str, sample: pd.DataFrame, separator: str, notes: list[str]
) -> Stream:
    """`start` is the file's first bytes, `head` their whole lines as text, and `sample` the grid of those."""
    encoding = encoding_of(start, file.path)
    records = csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True)
    lines_before = [0]
    widths = Counter[int]()
    for record in islice(records, _SAMPLE_ROWS):
        lines_before.append(records.line_num)
        widths[len(record)] += len(record) > 1

    def text(value: bytes) -> str:
        try:
            return trimmed(value.decode())
        except UnicodeDecodeError:  # A file's first accent may come late.
            return trimmed(value.decode("cp1252" if encoding.startswith("utf") else encoding, "replace"))

    def batches(first_row: int, columns: list[int]) -> Iterator[Batch]:
        names, left_out = [str(at) for at in range(widths.most_common(1)[0][0])], list[str]()

        def on_odd_row(row: Any) -> str:
            left_out.append(row.text)
            return "skip" if row.actual_columns == 1 and len(left_out) < _LINES_SEARCHED else "error"

        def parsed(piece: pa.Buffer, quoted: bool, skipped: int) -> Batch:
            try:
                read = arrow_csv.read_csv(
                    pa.BufferReader(piece),
                    arrow_csv.ReadOptions(
                        column_names=names, skip_rows=skipped, block_size=len(piece) + 1, use_threads=False
                    ),
                    arrow_csv.ParseOptions(
                        delimiter=separator, newlines_in_values=quoted, invalid_row_handler=on_odd_row
                    ),
                    arrow_csv.ConvertOptions(
                        include_columns=list(map(str, columns)),
                        column_types=dict.fromkeys(names, pa.binary()),
                    ),
                )
            except pa.ArrowException as error:
                # untranslated: the library's own words
                raise RaggedError(
                    msg(
                        "{file} is not a regular table: {cause}. Look for a stray quote or separator.",
                        file=file.path,
                        cause=str(error).removeprefix("CSV parse error: ")[:200],
                    )
                ) from None
            return {own: read[str(own)].combine_chunks() for own in columns}

        yield from _in_order(
            partial(parsed, piece, quoted, 0 if at else lines_before[first_row - 1])
            for at, (piece, quoted) in enumerate(_whole_rows(file, encoding))
        )
        if left_out:
            notes.append(
                msg(
                    "{count} lines with only one cell are left out, such as {example!r}.",
                    count=len(left_out),
                    example=left_out[0][:40],
                )
            )

    return Stream(sample, batches, text)


def _in_order(jobs: Iterator[Callable[[], Batch]]) -> Iterator[Batch]:
    """Does a few of the jobs at a time, on other threads, while the next pieces are read and unpacked."""
    threads = min(pa.cpu_count(), _MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        begun = deque[Future[Batch]]()
        for job in jobs:
            begun.append(pool.submit(job))
            if len(begun) > threads:
                yield begun.popleft().result()
        yield from (own.result() for own in begun)


class RaggedError(InputError):
    """A row has another number of cells than the rest."""


def _whole_rows(file: File, encoding: str) -> Iterator[tuple[pa.Buffer, bool]]:
    """Pieces that end where a row does, and whether each has quotes. Wide encodings become UTF-8."""
    pieces: Iterator[bytes] = file.pieces()
    if encoding.startswith(("utf-16", "utf-32")):
        pieces = (own.encode() for own in codecs.iterdecode(pieces, encoding, "replace"))
    rest = b""
    for piece in pieces:
        piece = rest + piece
        end = cut = piece.rfind(b"\n") + 1 or piece.rfind(b"\r") + 1
        # A line that ends within quotes is no end of a row.
        # After a stray quote all lines seem to, and then the last will do.
        quotes = piece.count(b'"', 0, end) if (quoted := b'"' in piece) else 0
        for _ in range(_LINES_SEARCHED):
            if quotes % 2 == 0 or not cut:
                break
            before = piece.rfind(b"\n", 0, cut - 1) + 1
            quotes, cut = quotes - piece.count(b'"', before, cut), before
        end = cut if quotes % 2 == 0 and cut else end
        rest = piece[end:]
        if len(rest) > _LONGEST_LINE:
            raise InputError(
                msg(
                    "{file} has a line of over {size} MB. Is it a table?",
                    file=file.path,
                    size=_LONGEST_LINE // 10**6,
                )
            )
        if end and not piece.isspace():
            yield pa.py_buffer(piece).slice(0, end), quoted
    if rest.strip(b"\x1a \r\n"):
        yield pa.py_buffer(rest + b"\n"), b'"' in rest


def of_parquet(file: File) -> Stream:
    """Columns of lists or of records are left out."""
    source = (
        str(file.path) if file.is_plain else pa.BufferReader(file.whole(msg("Unpack it, and read that.")))
    )

    def batches(first_row: int, columns: list[int], size: int = 250_000) -> Iterator[Batch]:
        progress, done = Progress(file.path), 0
        try:
            for batch in opened.iter_batches(size, columns=[names[at] for at in columns]):
                done += batch.num_rows
                progress.show(done / opened.metadata.num_rows)
                read = [batch[names[at]] for at in columns]
                plain = [own.dictionary_decode() if pa.types.is_dictionary(own.type) else own for own in read]
                yield dict(zip(columns, plain, strict=True))
        except (pa.ArrowException, OSError, ValueError, KeyError) as error:
            raise _damaged(file, error) from None

    try:
        opened = parquet.ParquetFile(source)
        names = [own.name for own in opened.schema_arrow if not pa.types.is_nested(own.type)]
    except (pa.ArrowException, OSError, ValueError) as error:
        raise _damaged(file, error) from None
    first = next(batches(2, list(range(len(names))), _SAMPLE_ROWS), {})
    rows = zip(*(own.to_pylist() for own in first.values()), strict=True)
    return Stream(grid_of_rows([names, *rows]), batches, lambda value: trimmed(as_text(value)))


def _damaged(file: File, error: Exception) -> InputError:
    return InputError(
        msg(
            "{file} is a damaged Parquet file ({cause}). Download it again.",
            file=file.path,
            cause=str(error)[:80],
        )
    )
