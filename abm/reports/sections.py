"""What a report is made of. The page and the terminal both show these, so that they say the same."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from abm.experiments.result import Experiment
from abm.translation import msg, tr

GROUPS_FOR_A_MEAN = msg("Where a mean would lie between two groups of runs, the groups are given instead.")


class Picture(NamedTuple):
    """A figure that is drawn only for the page. `name` is that of its file, if the reader saves it."""

    name: str
    draw: Callable[[Figure], Figure]
    kind: str = "svg"
    """PNG suits a figure of thousands of marks."""


class Section(NamedTuple):
    """A part of a report's detail. A table is of text, and its index is its first column."""

    heading: str
    note: str = ""
    table: pd.DataFrame | None = None
    lead: str = ""
    in_terminal: tuple[str, ...] | None = ()
    """The columns that fit there; None for all."""
    picture: Picture | None = None
    points: Sequence[str] = ()
    code: str = ""
    folded: bool = False
    """A folded one is opened by a click, and is printed only if it is open."""


class Brief(NamedTuple):
    """A report's first page, for the person who decides.

    Attributes:
        finding: A few plain sentences.
        policies: Each one's name, which may be empty, and what it is.
        costs: Likewise, what each costs and who bears that.
        limits: Those that bear on these figures.
    """

    finding: Sequence[str]
    picture: Picture
    caption: str
    policies: Sequence[tuple[str, str]] = ()
    costs: Sequence[tuple[str, str]] = ()
    limits: Sequence[str] = ()

    def parts(self) -> list[tuple[str, Sequence[tuple[str, str]]]]:
        """What follows the picture, under its headings."""
        found = [
            (tr("The policies") if len(self.policies) > 1 else tr("The policy"), self.policies),
            (tr("Costs, and who bears them"), self.costs),
            (tr("Limits of these figures"), [("", own) for own in self.limits]),
        ]
        return [own for own in found if own[1]]


class Report(NamedTuple):
    """A whole report, in the language in which it was made."""

    title: str
    about: str
    brief: Brief
    warnings: Sequence[str]
    sections: Sequence[Section]


def about_intervals(experiment: Experiment) -> str:
    """How to read an experiment's means."""
    brackets = tr("Brackets are 95 % intervals of the mean, and cover chance alone.")
    if experiment.facts.get("ensemble"):
        brackets = tr(
            "Brackets hold 95 % of the ensemble's runs: chance, and doubt about the settings that differ "
            "between them."
        )
    return sentences(brackets, tr(GROUPS_FOR_A_MEAN))


def sentences(*texts: str) -> str:
    """A paragraph of those that are not empty."""
    return " ".join(filter(None, texts))


def table_of(rows: dict[str, dict[str, str]], heading: str) -> pd.DataFrame:
    """From each row's cells by column."""
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(heading)
