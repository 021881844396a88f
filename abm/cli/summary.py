"""The summary that ends a run in the terminal."""

from typing import TYPE_CHECKING

from rich import box
from rich.table import Table
from rich.text import Text

from abm.cli.terminal import console

if TYPE_CHECKING:
    from abm.results.results import Results


def print_outcomes(results: "Results") -> None:
    """Print the tables of outcomes."""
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
