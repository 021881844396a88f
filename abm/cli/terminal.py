"""Printing. Users' text is shown as it is, never read as markup or as terminal codes."""

import re
import signal
import textwrap
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    import pandas as pd

    from abm.reports.sections import Section
    from abm.results.results import Results

_ROWS_PRINTED = 36
_NARROWEST = 11


def console(stderr: bool = False) -> Console:
    """Results go to standard output; progress, warnings and errors do not."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def printable(text: str) -> str:
    """The text without control characters."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def say(text: str, style: str | None = None) -> None:
    """Print a line unbroken, so that a path in it can be copied."""
    console().print(printable(text), style=style, soft_wrap=True)


def complain(kind: str, *messages: str) -> None:
    """Print errors or warnings, a line each."""
    label = (f"{kind}: ", "bold red" if kind == "Error" else "bold yellow")
    for message in messages:
        console(stderr=True).print(Text.assemble(label, printable(message)), soft_wrap=True)


def print_frame(frame: "pd.DataFrame") -> None:
    """Print a table of text, with its index as the first column."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    table.add_column(printable(str(frame.index.name)), overflow="fold")
    # Where a row would not fit, the headings are broken before the cells are.
    widths = [max(map(len, [str(name), *own])) for name, own in frame.reset_index().items()]
    crowded = sum(widths) + 3 * len(widths) > console().width and max(map(len, frame.stack()), default=0) > 20
    for heading in frame.columns:
        widest = max(map(len, [*frame[heading], *heading.split()]))
        table.add_column(
            textwrap.fill(heading, max(widest, _NARROWEST)) if crowded else heading,
            justify="left" if heading in ("Meaning", "Caution") else "right",
            overflow="fold",
        )
    for row in frame.itertuples():
        table.add_row(*map(printable, row))
    console().print(table)


def print_sections(sections: "list[Section]") -> None:
    """Print the parts of a report that are meant for the terminal too."""
    for section in sections:
        if section.lead:
            console().print(printable(section.lead))
        if section.table is not None and section.in_terminal != ():
            say(f"\n{section.heading}", "bold")
            table = section.table[list(section.in_terminal or section.table)]
            print_frame(table[:_ROWS_PRINTED])
            if len(table) > _ROWS_PRINTED:
                say("The report and the CSV files have the rest.", "dim")


def print_outcomes(results: "Results") -> None:
    """Print the tables of outcomes that end a run."""
    from abm.reports.tables import outcome_tables

    for outcomes in outcome_tables(results):
        table = Table(outcomes.title, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
        for heading in outcomes.headings:
            table.add_column(heading, justify="right", overflow="fold")
        for label, cells in outcomes.rows.items():
            table.add_row(label, *(_text(*cell) for cell in cells))
        console().print(table)
        if outcomes.caption:
            console().print(outcomes.caption, style="dim")


def _text(figure: str, notes: tuple[str, ...]) -> Text:
    if not figure:
        return Text("\n".join(note.replace(": ", ":\n") for note in notes))
    return Text.assemble((figure, "bold"), *((f"\n{note}", "dim") for note in notes))


def progress_bar() -> Progress:
    """A bar with the time left. Where it cannot redraw, as in a log, it prints once when done."""
    return Progress(
        TextColumn("{task.description}"),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(elapsed_when_finished=True),
        console=console(stderr=True),
    )


@contextmanager
def interrupt_flag() -> Iterator[threading.Event]:
    """Make Ctrl-C set a flag, so that work stops at a clean point. A second Ctrl-C stops it at once."""
    asked = threading.Event()

    def ask(*_: object) -> None:
        if asked.is_set():
            raise KeyboardInterrupt
        asked.set()

    if threading.current_thread() is not threading.main_thread():
        yield asked
        return
    previous = signal.signal(signal.SIGINT, ask)
    try:
        yield asked
    finally:
        signal.signal(signal.SIGINT, previous)
