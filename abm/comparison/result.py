"""What a fit returns."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from abm.comparison.errors import joint_error
from abm.translation import msg


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit:
    """An equation model fitted to a run or to a table. Of several models it is the best, and holds the rest.

    Attributes:
        model, source: Their names.
        parameters: Every value, fitted or not.
        errors: The relative error of each fitted series.
        checks: That of the series which were only compared.
        estimates: A row for each fitted parameter, and for R0 if there is one: `value`, its interval from
            `low` to `high`, `lower_bound`, `upper_bound`, `on_bound`, `determined`, `city` and `meaning`.
        curves: A row for each series and day, as in `curves.csv`.
        details: What else follows from the parameters, such as a verdict of stability.
        backtest: With a horizon, a row for each origin and series: `error` and `last_value_error`.
        findings: Where the equations miss, and what not to trust, in plain words.
        notes: How the source was understood.
        ranking: Of several models, a row for each, the best first.
        fits: Of several models, each one's fit by name.
    """

    model: str
    source: str
    parameters: dict[str, Any]
    errors: dict[str, float]
    checks: dict[str, float]
    estimates: pd.DataFrame
    curves: pd.DataFrame
    details: dict[str, Any]
    backtest: pd.DataFrame | None = None
    horizon: int = 0
    findings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    ranking: pd.DataFrame | None = None
    fits: dict[str, "Fit"] = field(default_factory=dict)

    def __repr__(self) -> str:
        # untranslated: a repr is for programmers
        return f"<Fit of {self.model} to {self.source!r}: joint error {self.error:.4f}>"

    @property
    def error(self) -> float:
        """The joint error: the root mean square of `errors`, whatever the weights were."""
        return joint_error(list(self.errors.values()))

    @property
    def interval(self) -> str:
        """What the intervals are: against a run, the values whose joint error is at most a tenth higher."""
        return msg("Fits nearly as well") if "observed_low" in self.curves else msg("95 % interval")

    @property
    def r0(self) -> float | None:
        """The fitted basic reproduction number, if the model has one."""
        return float(self.estimates.loc["R0", "value"]) if "R0" in self.estimates.index else None
