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

from abm.translation import Message, msg, tr

if TYPE_CHECKING:
    import pandas as pd

    from abm.reports.sections import Report

_ROWS_PRINTED = 36
_NARROWEST = 11
_KINDS: dict[str, str] = {
    own: own
    for own in (msg("Error"), msg("Warning"), msg("Read"), msg("Upgrade"), msg("Stopped"), msg("Interrupted"))
}


class Listener:
    """Hears what the commands say beside their results. This one lets it pass."""

    def hear(self, kind: str, text: str, about: str = "") -> None:
        """A note, a warning or an error, and the file that it is about."""

    def progress(self, done: int, total: int) -> None:
        """Of an experiment's runs."""


listener = Listener()
"""The analyst's dashboard puts its own here."""


def console(stderr: bool = False) -> Console:
    """Results go to standard output; progress, warnings and errors do not."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def printable(text: str) -> str:
    """The text without control characters. A message is in the reader's language."""
    text = tr(text) if isinstance(text, Message) else text
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def say(text: str, style: str | None = None) -> None:
    """Print a line unbroken, so that a path in it can be copied."""
    console().print(printable(text), style=style, soft_wrap=True)


def complain(kind: str, *messages: str, heard: bool = True) -> None:
    """Print errors or warnings, a line each. Unless they are `heard`, the listener has had their parts."""
    label = (f"{tr(_KINDS[kind])}: ", "bold " + ("red" if kind == "Error" else "yellow"))
    for message in messages:
        if heard:
            listener.hear(kind, message)
        console(stderr=True).print(Text.assemble(label, printable(message)), soft_wrap=True)


def print_frame(frame: "pd.DataFrame") -> None:
    """Print a table of text, with its index as the first column."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    table.add_column(printable(str(frame.index.name)), overflow="fold")
    # Where a row would not fit, the headings are broken before the cells are.
    widths = [
        max(map(len, [str(name), *own])) for name, own in frame.reset_index(allow_duplicates=True).items()
    ]
    crowded = sum(widths) + 3 * len(widths) > console().width and max(map(len, frame.stack()), default=0) > 20
    if sum(widths) + 3 * len(widths) > console().width:  # A figure and its range each keep a whole line.
        frame = frame.map(lambda cell: cell.replace(" (", "\n(").replace("; ", ";\n"))
    for heading in frame.columns:
        widest = max(map(len, [*"\n".join(frame[heading]).split("\n"), *heading.split()]))
        table.add_column(
            printable(textwrap.fill(heading, max(widest, _NARROWEST)) if crowded else heading),
            justify="left" if heading in (tr("Meaning"), tr("Caution")) else "right",
            overflow="fold",
        )
    for row in frame.itertuples():
        table.add_row(*map(printable, row))
    console().print(table)


def print_report(report: "Report") -> None:
    """Print the tables that are meant for the terminal, and last the brief, where the eye comes to rest."""
    for section in report.sections:
        if section.table is not None and section.in_terminal != ():
            say(f"\n{section.heading}", "bold")
            if section.lead:
                _paragraph(section.lead)
            table = section.table[list(section.in_terminal or section.table)]
            print_frame(table[:_ROWS_PRINTED])
            if len(table) > _ROWS_PRINTED:
                say(tr("The report and the CSV files have the rest."), "dim")
            if section.note and section.in_terminal is None:
                _paragraph(section.note, style="dim")
        elif section.lead and section.in_terminal is None:
            _paragraph(section.lead)
    say("\n" + tr("In brief"), "bold")
    for finding in report.brief.finding:
        _paragraph(finding)
    for heading, lines in report.brief.parts():
        say(f"\n{heading}", "bold")
        for name, text in lines:
            _paragraph(f"{name}: {text}" if name else text, "- ")
    say("")


def _paragraph(text: str, mark: str = "", style: str | None = None) -> None:
    width = max(console().width, 20)
    say(
        textwrap.fill(
            text, width, initial_indent=mark, subsequent_indent=" " * len(mark), break_on_hyphens=False
        ),
        style,
    )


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
