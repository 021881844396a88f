"""The summary that ends a run in the terminal."""

from typing import TYPE_CHECKING

from rich import box
from rich.table import Table
from rich.text import Text

from abm.cli.terminal import console

if TYPE_CHECKING:
    from abm.results.results import Results


def print_outcomes(results: "Results") -> None:
    """Print the table of outcomes."""
    from abm.reports.tables import outcome_table
    from abm.results.outcomes import COSTS

    outcomes = outcome_table(results)
    table = Table("Outcome", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading in outcomes.headings:
        table.add_column(heading, justify="right", overflow="fold")
    for label, cells in outcomes.rows.items():
        if label in COSTS.values():  # Their intervals would not fit, and are in the report.
            cells = [cell._replace(interval="") for cell in cells]
        table.add_row(
            label,
            *(
                Text.assemble((cell.mean, "bold"), (cell.interval and f"\n{cell.interval}", "dim"))
                for cell in cells
            ),
        )
    console().print(table)
    console().print(outcomes.caption, style="dim")
